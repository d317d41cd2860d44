"""/settings changes the files and the running bot together."""

import socket
import ssl
from urllib.parse import urlsplit

import pytest
import trustme
import yaml

from bot.documents.problems import Problem, ProblemsError
from bot.service.bot import Bot
from bot.settings.config import load_config
from bot.settings.secrets_file import SECRETS_FILE, read_secrets
from tests.support.accounts import add_accounts
from tests.support.chats import SECRET
from tests.support.mail import PASSWORD
from tests.support.servers import Receiver, eventually
from tests.support.slack import TOKEN
from tests.support.starting import Visitor
from tests.support.story import rain


@pytest.fixture
def config(live, teams):
    """A config as a person wrote it, with comments and with its secrets in it."""
    live.team(notify=[{"msteams": "hq"}])
    live.settings["operator"]["notify"] = [{"slack": ["#ops", "#it"], "mention": "@here"}]
    path = live.configure(
        msteams={"hq": teams.settings("hq")["url"]}, email=live.mail.settings | {"password": PASSWORD}
    )
    path.write_text("# Ours.\n" + path.read_text("utf-8").replace("\nslack:", "\n# Ask Sato.\nslack:"), "utf-8")
    return path


@pytest.fixture
def admin(live, config, teams, start):
    add_accounts(live.folder)
    visitor = Visitor(start().url).go("/login?lang=en").sign_in("admin")
    eventually(lambda: teams.posts)
    return visitor


def level_4s(teams, name):
    return [post for post in teams.to(name) if "レベル４" in post.text]


def test_a_warning_that_a_dead_url_held_up_arrives_once_when_the_url_is_replaced(live, admin, teams, config):
    teams.used_at["hq"] = teams.used_at["hq"].replace(year=2000)
    live.publish(rain(千代田区="43"))
    eventually(lambda: live.slack.to("#ops"))
    admin.go("/settings/channels/msteams?name=hq").press("Save", msteams_url=teams.settings("new")["url"])
    eventually(lambda: level_4s(teams, "new"))
    live.polls_pass(5)
    assert len(level_4s(teams, "new")) == 1
    text = config.read_text("utf-8")
    assert ("# Ours." in text, "# Ask Sato." in text, SECRET in text) == (True, True, False)


def test_a_warning_issued_between_two_bots_is_told_once_and_nothing_is_told_again(live, admin, teams, monkeypatch):
    def open_late(bot, real=Bot.open):
        live.publish(rain(千代田区="43"))
        real(bot)

    with monkeypatch.context() as patch:
        patch.setattr(Bot, "open", open_late)
        assert "in effect" in admin.go("/settings/troubles").press("Save", to_email_="it@example.com").text
    eventually(lambda: level_4s(teams, "hq"))
    live.polls_pass(3)
    admin.go("/settings/troubles").press("Save", to_email_="")
    live.polls_pass(15)
    assert ["レベル４" in post.text for post in teams.posts] == [False, True]


def test_if_the_new_bot_cannot_open_the_files_are_put_back_and_the_old_config_runs(
    live, admin, teams, config, monkeypatch
):
    def refuse(bot, real=Bot.open):
        if bot.config.file.operator.heartbeat_url:
            raise ProblemsError(Problem(config, None, "made-up failure"))
        real(bot)

    monkeypatch.setattr(Bot, "open", refuse)
    before = config.read_bytes()
    assert "made-up failure" in admin.go("/settings/troubles").press("Save", heartbeat=live.slack.url).text
    assert (config.read_bytes(), (live.folder / SECRETS_FILE).exists()) == (before, False)
    live.publish(rain(千代田区="43"))
    eventually(lambda: level_4s(teams, "hq"))


def test_saving_each_form_as_it_stands_changes_nothing_and_shows_no_secret(admin, config):
    before = config.read_bytes()
    paths = admin.go("/settings").page.xpath("//a[starts-with(., 'Change')][not(contains(@href, 'accounts'))]/@href")
    assert len(paths) == 6
    for path in paths:
        assert "Saved." in admin.go(path.removeprefix(".")).press("Save").text
        assert config.read_text("utf-8") == before.decode(), path
    assert [secret for secret in (SECRET, PASSWORD, TOKEN, "made-up-secret") if secret in admin.seen] == []


def test_a_password_does_not_follow_a_change_of_server(admin, config):
    assert "Enter this again" in admin.go("/settings/channels/email").press("Save", smtp_host="localhost").mistake_at(
        "smtp_password"
    )
    admin.press("Save", smtp_password=" a#b: '${c}'")
    email = load_config(config).file.email
    assert (email.host, email.password) == ("localhost", "a#b: '${c}'")


@pytest.mark.parametrize(
    ("field", "text"), [("smtp_from", "${HOME} <a@example.com>"), ("smtp_password", "a\nOTHER=b"), ("smtp_port", "x")]
)
def test_a_field_cannot_reach_beyond_its_own_value(admin, config, field, text):
    before = config.read_bytes()
    admin.go("/settings/channels/email").press("Save", **{"smtp_password": PASSWORD, field: text})
    assert (bool(admin.mistake_at(field)), config.read_bytes()) == (True, before)


def test_mail_goes_over_to_oauth_and_back_and_leaves_no_secret_behind(live, admin, config):
    app = {"smtp_tenant": "t", "smtp_client_id": "c", "smtp_client_secret": "made-up-client-secret"}
    admin.go("/settings/channels/email").press("Save", smtp_oauth_provider="microsoft", **app)
    assert load_config(config).file.email.oauth.client_secret == "made-up-client-secret"
    admin.go("/settings/channels/email").press("Save", smtp_oauth_provider="")
    assert (load_config(config).file.email.oauth, read_secrets(live.folder)) == (None, {})


def test_a_connection_is_removed_with_its_secret_but_not_while_it_is_used(live, admin, teams, config):
    before = config.read_bytes()
    assert "still used for tokyo" in admin.go("/settings/channels/msteams?name=hq").press("Remove").text
    assert "still used for Keiho's own" in admin.go("/settings/channels/slack").press("Remove").text
    admin.go("/settings/channels/msteams").press("Save", name="ＨＱ", msteams_url=teams.url)
    assert "already one called hq" in admin.mistake_at("name")
    admin.go("/settings/channels/google_chat").press("Save", name="大阪", google_chat_url=teams.url)
    assert read_secrets(live.folder) == {"GOOGLE_CHAT_URL": teams.url}
    admin.go("/settings/channels/google_chat?name=%E5%A4%A7%E9%98%AA").press("Remove")
    assert (config.read_bytes(), read_secrets(live.folder)) == (before, {})


def test_a_new_secret_is_not_hidden_by_a_variable_of_the_same_name(admin, teams, config, monkeypatch):
    monkeypatch.setenv("MSTEAMS_URL", "http://127.0.0.1:9/old")
    admin.go("/settings/channels/msteams?name=hq").press("Save", msteams_url=teams.url)
    assert load_config(config).file.msteams["hq"].url == teams.url


def test_troubles_need_somewhere_to_go_and_keep_their_mentions(admin, config):
    assert "Choose at least one" in admin.go("/settings/troubles").press("Save", to_slack_="").text
    admin.press("Save", to_slack_="#ops", to_msteams_hq="on")
    written = yaml.safe_load(config.read_text("utf-8"))["operator"]["notify"]
    assert written == [{"slack": "#ops", "mention": ["@here"]}, {"msteams": "hq"}]


def test_the_proxy_is_used_at_once_with_its_password_and_can_be_dropped(live, admin, config):
    proxy = Receiver()
    try:
        admin.go("/settings/network")
        admin.press("Save", proxy=proxy.url.removeprefix("http://"), proxy_user="a b", proxy_password="p@ss:word")
        url, headers, _ = eventually(lambda: proxy.received)[0]
        assert (url.startswith(live.jma.base_url), headers["Proxy-Authorization"]) == (
            True,
            "Basic YSBiOnBAc3M6d29yZA==",
        )
        assert "cannot be reached" in admin.go("/settings/network").press("Save, and try to reach JMA").text
        assert "word" not in config.read_text("utf-8").split("proxy:")[1].replace("PASSWORD", "")
        assert "p%40ss" not in admin.seen
        assert "feed was read" in admin.press("Save, and try to reach JMA", proxy="").text
        assert read_secrets(live.folder) == {}
    finally:
        proxy.close()


def test_a_certificate_is_taken_as_windows_exports_it_and_a_key_is_left_behind(admin, config):
    authority = trustme.CA()
    pem = authority.cert_pem.bytes()
    for content in (ssl.PEM_cert_to_DER_cert(pem.decode()), authority.private_key_pem.bytes() + pem):
        admin.go("/settings/network").press("Save", certificate=("ca.cer", content))
        assert (config.parent / load_config(config).file.ca_file).read_bytes() == pem
    admin.go("/settings/network").press("Save", certificate=("ca.cer", b"nothing"))
    assert "no certificate" in admin.mistake_at("certificate")


@pytest.mark.skipif(not hasattr(socket, "SO_BINDTODEVICE"), reason="Only Linux answers on all of 127.0.0.0/8.")
def test_the_page_moves_to_the_address_that_is_shared_and_back(admin, monkeypatch):
    monkeypatch.setattr("bot.web.configuring.settings._EVERY_ADDRESS", "127.0.0.2")
    port = urlsplit(admin.url).port
    token = admin.go("/settings").page.forms[-1].fields["csrf_token"]
    with pytest.raises(OSError, match="refused"):  # The answer sends the visitor back to the address that was left.
        admin.go("/settings", f"csrf_token={token}&share=on".encode())
    colleague = Visitor(f"http://127.0.0.2:{port}/").go("/login?lang=en").sign_in("admin").go("/settings")
    with pytest.raises(OSError, match="refused"):
        colleague.go("/settings", f"csrf_token={colleague.page.forms[-1].fields['csrf_token']}&share=".encode())
    assert "Only this computer" in admin.go("/settings").text


def test_an_edit_by_hand_is_offered_and_a_broken_one_is_shown_and_left_alone(live, admin, config):
    config.write_text(config.read_text("utf-8").replace("Example Inc.", "Other Inc."), "utf-8")
    assert "Other Inc." in admin.go("/settings").press("Put it to work").text
    admin.go("/settings/troubles")
    config.write_text("slak: {}\n")
    assert "config.yaml:1" in admin.press("Save").text
    assert config.read_text() == "slak: {}\n"
    live.polls_pass()
