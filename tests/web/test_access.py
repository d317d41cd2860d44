"""Every route of the page, against everyone who might ask for it."""

import re
from urllib.parse import urljoin

import pytest
from lxml import html

from bot.web.access import Need, access_to
from bot.web.app import create_app
from bot.web.gate import Gate
from tests.support.accounts import add_accounts, csrf_token, sign_in
from tests.support.story import rain

TOKEN = "made-up-web-token"
ASKERS = ("stranger", "token", "viewer", "editor", "admin")
LET_IN = {
    Need.NOTHING: ASKERS,
    Need.GUEST: ASKERS,
    Need.READER: ASKERS[1:],
    Need.OVERSEER: ("token", "admin"),
    Need.ACCOUNT: ASKERS[2:],
    Need.EDITOR: ASKERS[3:],
    Need.ADMIN: ASKERS[4:],
}
REACHED = 299


@pytest.fixture
def app(world):
    """Each view is replaced by one that only says that it was reached, and keeps the real one's declaration."""
    world.team()
    world.team("osaka")
    world.configure(web={"token": TOKEN})
    app = create_app(world.start(poll=False).bot.engine)
    app.before_request_funcs.pop("setup")  # Once set up, it leads on to the overview whoever was let in.
    for endpoint, view in app.view_functions.items():

        def stand_in(real=view, **values):
            return real(**values) if app.config.get("REAL_VIEWS") else ("", REACHED)

        stand_in.access = access_to(view)
        app.view_functions[endpoint] = stand_in
    return app


def routes(app, team="tokyo"):
    """Each method of each route, with a path that leads to it and what it needs."""
    for rule in app.url_map.iter_rules():
        if rule.endpoint != "static":
            path = re.sub(r"<any\(['\"]?(\w+)[^>]*>", r"\1", rule.rule)
            path = re.sub("<[^>]*>", "1", re.sub(r"<(\w+:)?team>", team, path))
            yield from ((method, path, app.view_functions[rule.endpoint].access.need) for method in rule.methods)


def client_of(app, asker):
    client, app.config["REAL_VIEWS"] = app.test_client(), True
    if asker in ("stranger", "token"):
        client.environ_base["HTTP_X_CSRFTOKEN"] = csrf_token(client.get("/login"))
        client.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {TOKEN if asker == 'token' else 'wrong'}"
    else:
        sign_in(client, asker)
    app.config["REAL_VIEWS"] = False
    return client


def reaches(client, method, path, **options):
    return client.open(path, method=method, **options).status_code == REACHED


def test_every_route_declares_who_may_use_it(app):
    assert [endpoint for endpoint, view in app.view_functions.items() if not view.access] == ["static"]


def test_a_route_that_declares_nothing_is_refused_even_to_an_admin(world, app):
    add_accounts(world.folder)
    app.add_url_rule("/forgotten", view_func=lambda: "reached")
    assert client_of(app, "admin").get("/forgotten").status_code == 403


def test_only_these_are_open_to_strangers_and_only_accounts_can_post_elsewhere(app):
    def first_parts(wanted):
        return {path.split("/")[1] for method, path, need in routes(app) if wanted(method, need)}

    assert first_parts(lambda _, need: need is Need.NOTHING) == {"healthz"}
    assert first_parts(lambda _, need: need is Need.GUEST) <= {"login", "setup"}
    assert first_parts(lambda method, need: method == "POST" and need in (Need.READER, Need.OVERSEER)) == set()
    assert first_parts(lambda _, need: need not in (Need.EDITOR, Need.ADMIN)).isdisjoint({"teams", "settings"})
    assert "settings" not in first_parts(lambda _, need: need is Need.EDITOR)


@pytest.mark.parametrize("asker", ASKERS)
def test_each_route_lets_in_exactly_those_whom_it_declares(world, app, asker):
    add_accounts(world.folder)
    client = client_of(app, asker)
    found = {(method, path): reaches(client, method, path) for method, path, _ in routes(app)}
    assert found == {(method, path): asker in LET_IN[need] for method, path, need in routes(app)}


@pytest.mark.parametrize("asker", ["viewer", "editor"])
def test_no_route_takes_another_teams_name(world, app, asker):
    add_accounts(world.folder)
    client, own = client_of(app, asker), list(routes(app))
    for method, path, need in routes(app, "osaka"):
        if need not in (Need.NOTHING, Need.GUEST):
            assert not reaches(client, method, f"{path}?team=tokyo&team=osaka"), path
            assert method != "POST" or not reaches(client, method, path, data={"team": "osaka"}), path
            assert (method, path, need) in own or not reaches(client, method, path), path


@pytest.mark.parametrize("asker", ["viewer", "editor"])
def test_whatever_an_admin_can_follow_shows_the_others_nothing_of_another_team(world, make_client, asker):
    world.team()
    world.team("osaka", areas="吹田市", notify=[{"slack": "#kansai"}])
    add_accounts(world.folder)
    admin = make_client()
    client = admin.application.test_client()
    world.poll(rain(千代田区="03"), rain(吹田市="03"))
    sign_in(admin, "admin")
    sign_in(client, asker)
    first = [admin.get(path) for path in ("/", "/?team=osaka", "/messages", "/record", "/teams", "/status.json")]
    links = {
        urljoin(page.request.url, to) for page in first[:-1] for to in html.fromstring(page.text).xpath("//a/@href")
    }
    own = {
        "/sites.csv",
        "/sheet",
        "/status.json",
        "/metrics",
        *(to for to in links if to.startswith("http://localhost/")),
    }
    assert ("吹田" in first[-1].text, any("/messages/" in to for to in own)) == (True, True)
    shown = {to: client.get(to) for to in own}
    words = ("吹田", "kansai", "osaka")
    assert [to for to, page in shown.items() if any(word.encode() in page.data for word in words)] == []


def test_no_post_is_taken_without_its_own_sessions_csrf_token(world, app):
    add_accounts(world.folder)
    client, other = client_of(app, "admin"), client_of(app, "editor")
    for offered in ("", other.environ_base["HTTP_X_CSRFTOKEN"]):
        client.environ_base["HTTP_X_CSRFTOKEN"] = offered
        assert {client.post(path).status_code for method, path, _ in routes(app) if method == "POST"} == {400}


def test_a_body_over_its_routes_limit_is_refused(world, app):
    add_accounts(world.folder)
    client, adapter = client_of(app, "admin"), app.url_map.bind("localhost")
    for method, path, _ in routes(app):
        if method == "POST":
            most = app.view_functions[adapter.match(path, method)[0]].access.most_bytes
            assert client.post(path, data={"text": "x" * most}).status_code == 413, path


def test_until_there_is_an_account_all_but_reading_is_not_found(app):
    client = app.test_client()
    for method, path, need in routes(app):
        status = client.open(path, method=method, headers={"Authorization": f"Bearer {TOKEN}"}).status_code
        assert status == (REACHED if need in (Need.NOTHING, Need.READER, Need.OVERSEER) else 404), path


def test_keiho_start_turns_signing_in_on_and_gives_nobody_more_than_reading(world):
    client = create_app(world.start().bot.engine, Gate(world.folder, editing=True)).test_client()
    assert [client.get(path).status_code for path in ("/", "/login", "/settings/accounts")] == [200, 200, 403]


def test_under_an_unknown_host_name_only_the_token_reads(world, app):
    add_accounts(world.folder)
    client = client_of(app, "admin")
    client.set_cookie("keiho_session", client.get_cookie("keiho_session").value, domain="other.example")
    for headers, allowed in (({}, ()), ({"Authorization": f"Bearer {TOKEN}"}, (Need.READER, Need.OVERSEER))):
        for method, path, need in routes(app):
            reached = reaches(client, method, path, base_url="http://other.example", headers=headers)
            assert reached == (need in (Need.NOTHING, *allowed)), path


def test_no_get_changes_a_file(world, app):
    def files():
        kept = (path for path in world.folder.rglob("*") if path.is_file() and not path.name.endswith("-shm"))
        return {path: path.read_bytes() for path in kept}

    add_accounts(world.folder)
    client = client_of(app, "admin")
    app.config["REAL_VIEWS"], before = True, files()
    for method, path, _ in routes(app):
        if method == "GET":
            assert client.get(path, query_string={"team": "tokyo", "name": "editor"}).status_code != 500, path
    assert files() == before
