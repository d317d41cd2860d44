"""A setting whose variable is unset never falls back on a default that guards less."""

import pytest

from bot.documents.problems import ProblemsError
from bot.service.bot import Bot
from bot.settings.config import load_config
from bot.web.server import WebServer
from tests.support.mail import PASSWORD
from tests.support.story import rain, write_yaml

UNSET = "${KEIHO_NO_SUCH_VARIABLE}"


@pytest.mark.parametrize(
    "settings",
    [
        {"web": {"listen": "127.0.0.1:0", "token": UNSET}},
        {"operator": {"heartbeat_url": UNSET}},
        {"operator": {"notify": [{"slack": UNSET}]}},
        {"database": UNSET},
    ],
    ids=str,
)
def test_the_bot_will_not_start_without_it_though_every_team_file_is_broken(world, settings):
    world.start().stop()
    write_yaml(world.folder / "rules/tokyo.yaml", "rules: [")
    world.configure(**settings)
    with pytest.raises(ProblemsError, match="KEIHO_NO_SUCH_VARIABLE"):
        world.start()


def test_the_page_is_never_served_without_the_token_that_the_config_names(world):
    world.team()
    world.bot = Bot(load_config(world.configure(web={"listen": "127.0.0.1:0", "token": UNSET})))
    with pytest.raises(ProblemsError, match="KEIHO_NO_SUCH_VARIABLE"):
        WebServer(world.bot.engine)


def test_a_command_does_not_take_the_default_database_for_the_one_that_is_named(world):
    world.start().stop()
    world.configure(database=UNSET)
    result = world.cli("mute", "tokyo", "--for", "1h")
    assert (result.returncode, "KEIHO_NO_SUCH_VARIABLE" in result.stderr) == (1, True)


def test_mail_is_not_sent_without_the_sign_in_that_the_config_names_and_is_not_lost(world, monkeypatch):
    world.team()
    world.team("osaka", notify=[{"email": "a@example.com"}])
    world.configure(email={"password": UNSET})
    world.start().poll(rain(千代田区="03"))
    assert (len(world.slack.to("#bosai")), world.mail.mails) == (1, [])
    assert "KEIHO_NO_SUCH_VARIABLE" in world.cli("history", "--undelivered", "--json").stdout
    monkeypatch.setenv("KEIHO_NO_SUCH_VARIABLE", PASSWORD)
    world.start().poll(minutes=20)
    assert any("大雨警報" in mail["Subject"] for mail in world.mail.mails)
