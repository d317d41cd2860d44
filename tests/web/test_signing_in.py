"""Signing in and out, sessions, the host's name, a trusted proxy, and the screens for accounts."""

import socket
from datetime import timedelta

import pytest

from bot.accounts.account import Role
from bot.accounts.book import Accounts
from tests.support import browser
from tests.support.accounts import PASSWORD, add_accounts, csrf_token, press, sign_in, sign_in_browser
from tests.support.servers import fetch

AS_A_BROWSER = {"Accept": "text/html"}
PROXY = {"addresses": "10.0.0.0/24", "user_header": "X-Forwarded-User"}


@pytest.fixture(autouse=True)
def accounts(world):
    add_accounts(world.folder)
    return Accounts(world.folder)


def is_in(client, **options):
    return client.get("/status.json", **options).status_code == 200


def test_a_visitor_is_led_through_signing_in_to_what_they_asked_for(client):
    login = client.get("/?team=tokyo", headers=AS_A_BROWSER).location
    assert not is_in(client)
    assert sign_in(client, "viewer", path=login.lstrip(".")).location == "./?team=tokyo"
    assert is_in(client)


@pytest.mark.parametrize("elsewhere", ["//other.example", "https://other.example", "/%5Cother.example", "/%0Aa"])
def test_signing_in_leads_to_no_other_site(client, elsewhere):
    assert sign_in(client, "viewer", path=f"/login?next={elsewhere}").location == "./"


def test_a_wrong_name_and_a_wrong_password_get_the_same_answer(client, caplog):
    for answer in (sign_in(client, "nobody"), sign_in(client, "admin", "a wrong guess")):
        assert (answer.status_code, "The name or the password is wrong." in answer.text) == (403, True)
    assert not is_in(client)
    assert ("failed" in caplog.text, "nobody" in caplog.text, "guess" in caplog.text) == (True, False, False)


def test_five_wrong_tries_stop_that_address_for_a_while_and_no_colleague(world, client):
    for _ in range(5):
        sign_in(client, "admin", "a wrong guess")
    refused = sign_in(client, "ＡＤＭＩＮ")
    assert (refused.status_code, "Wait 15 minutes." in refused.text) == (429, True)
    colleague = client.application.test_client()
    colleague.environ_base["REMOTE_ADDR"] = "10.0.0.7"
    assert sign_in(colleague, "admin").status_code == 303
    world.now += timedelta(minutes=15)
    assert sign_in(client, "admin").status_code == 303


@pytest.mark.parametrize(("peer", "status"), [("10.0.0.1", 303), ("10.9.9.9", 429)])
def test_only_a_trusted_proxy_can_say_whose_try_it_is(world, make_client, peer, status):
    world.configure(web={"trusted_proxy": PROXY})
    client = make_client()
    client.environ_base |= {"REMOTE_ADDR": peer, "HTTP_X_FORWARDED_FOR": "192.0.2.1"}
    for _ in range(5):
        sign_in(client, "admin", "a wrong guess")
    client.environ_base["HTTP_X_FORWARDED_FOR"] = "192.0.2.1, 192.0.2.2"
    assert sign_in(client, "admin").status_code == status


def test_signing_out_ends_a_copy_of_the_cookie_too(client):
    sign_in(client, "viewer")
    cookie = client.get_cookie("keiho_session")
    assert (cookie.http_only, cookie.same_site, client.get("/logout").status_code) == (True, "Lax", 405)
    client.post("/logout")
    client.set_cookie(cookie.key, cookie.value)
    assert not is_in(client)


@pytest.mark.parametrize("ending", ["removed", "made again", "new password", "a month"])
def test_a_session_ends(world, accounts, client, ending):
    sign_in(client, "viewer")
    if ending in ("removed", "made again"):
        accounts.remove("viewer")
    if ending == "made again":
        accounts.add("viewer", Role.ADMIN, password=PASSWORD)
    if ending == "new password":
        accounts.set_password("viewer", PASSWORD)
    if ending == "a month":
        world.now += timedelta(days=30)
    assert not is_in(client)


def test_a_session_outlives_a_restart_and_follows_a_change_of_role(accounts, client, make_client):
    sign_in(client, "admin")
    later = make_client()
    later.set_cookie("keiho_session", client.get_cookie("keiho_session").value)
    assert later.get("/settings/accounts").status_code == 200
    accounts.set_role("admin", Role.VIEWER, ["osaka"])
    assert (later.get("/settings/accounts").status_code, later.get("/status.json").json["teams"]) == (403, [])


def test_a_damaged_file_of_accounts_does_not_open_the_page(accounts, client):
    accounts.path.write_text("{")
    assert [client.get(path).status_code for path in ("/", "/login", "/setup", "/healthz")] == [503, 503, 503, 200]


def test_with_accounts_it_may_listen_off_loopback_and_stays_shut_if_they_go(world, accounts, make_client):
    world.team()
    world.configure(web={"listen": "0.0.0.0:0"})
    assert "web.token" not in world.cli("check").stderr
    client = make_client()
    accounts.path.unlink()
    assert (is_in(client), "web.token" in world.cli("check").stderr) == (False, True)


def test_signing_in_works_under_an_address_the_machines_name_and_a_listed_name(world, make_client):
    world.configure(web={"hosts": "Keiho.example.com"})
    client = make_client()
    hosts = (
        "192.0.2.1:8730",
        "[::1]",
        socket.gethostname(),
        "keiho.example.com:443",
        "keiho.example.com.other.example",
    )
    assert [client.get("/login", headers={"Host": host}).status_code for host in hosts] == [200, 200, 200, 200, 403]


def test_a_proxys_header_counts_only_from_the_proxy_and_for_an_account(world, accounts, make_client):
    accounts.add("佐藤", Role.VIEWER, ["tokyo"], password=None)
    world.configure(web={"trusted_proxy": PROXY})
    client = make_client()

    def lets_in(name, peer):
        header = {"X-Forwarded-User": name.encode().decode("latin-1")}
        return is_in(client, headers=header, environ_base={"REMOTE_ADDR": peer})

    assert [lets_in("佐藤", "10.0.0.1"), lets_in("佐藤", "127.0.0.1"), lets_in("x", "10.0.0.1")] == [True, False, False]


def test_behind_a_tls_proxy_the_cookie_is_secure(serve):
    assert "Secure" in fetch(f"{serve().url}login", **{"X-Forwarded-Proto": "https"}).headers["Set-Cookie"]


def test_ones_own_password_changes_only_with_the_present_one(accounts, client):
    sign_in(client, "viewer")
    new = {"password": "snow fog frost 7", "again": "snow fog frost 7"}
    assert client.post("/account", data=new | {"present": "a wrong guess"}).status_code == 403
    assert client.post("/account", data=new | {"present": PASSWORD, "again": "x"}).status_code == 422
    assert client.post("/account", data=new | {"present": PASSWORD}).status_code == 303
    assert accounts.verify("viewer", new["password"])
    assert csrf_token(client.get("/account"))


def test_an_admin_changes_and_removes_others_but_not_themselves(accounts, client):
    sign_in(client, "admin")
    client.set_cookie("keiho_language", "en")
    lacking = client.post(
        "/settings/accounts/change?name=viewer", data={"role": "editor", "password": "snow fog frost 7"}
    )
    assert ("needs at least one team" in lacking.text, bool(accounts.verify("viewer", PASSWORD))) == (True, True)
    client.post("/settings/accounts/change?name=viewer", data={"role": "editor", "all_teams": "on"})
    client.post("/settings/accounts/remove?name=editor")
    assert client.post("/settings/accounts/remove?name=admin").status_code == 403
    assert [(one.name, one.role, one.teams) for one in accounts.all()] == [
        ("viewer", "editor", None),
        ("admin", "admin", None),
    ]


def test_an_admin_adds_an_account_in_a_browser(accounts, serve, chrome):
    server = serve()
    browser.resize(chrome, browser.PHONE)
    sign_in_browser(chrome, server, "admin")
    chrome.get(f"{server.url}settings/accounts/new")
    chrome.find_element("name", "name").send_keys("<b>伊藤</b>")
    chrome.find_element("name", "password").send_keys(PASSWORD)
    chrome.find_element("name", "teams").click()
    assert browser.accessibility_faults(chrome) == []
    press(chrome, chrome.find_element("css selector", "button.primary"))
    assert "<b>伊藤</b>" in chrome.find_element("css selector", ".notice").text
    assert accounts.verify("<b>伊藤</b>", PASSWORD).teams == ("tokyo",)
    for path in ("settings/accounts", "account"):
        chrome.get(server.url + path)
        assert (browser.accessibility_faults(chrome), browser.overflows(chrome)) == ([], False)
    press(chrome, chrome.find_element("css selector", ".heading button"))
    assert (chrome.current_url, browser.accessibility_faults(chrome)) == (f"{server.url}login", [])
