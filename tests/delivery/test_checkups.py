"""The daily check, the monthly keep-alive, and what `send-test` and `status` say of the same things."""

import json
import threading
from datetime import timedelta

import pytest

from bot.model.clock import JST
from bot.service.checkups import MISSES, Checkups
from bot.service.slack_commands import SlackCommands
from tests.support.servers import eventually, free_port
from tests.support.slack import APP_TOKEN
from tests.support.story import rain
from tests.support.tools import follow, opened


def check(world, patience=60, **length):
    """Returns all that the operator has been told."""
    world.now += timedelta(**length)
    Checkups(world.bot, patience=patience, at_once=False).run()
    world.bot.courier.flush()
    return [post["text"] for post in world.slack.to("#ops")]


def standings(world):
    checks = json.loads(world.cli("status", "--json").stdout)["checks"]
    return {check["subject"]: check["standing"] for check in checks}


@pytest.mark.parametrize("tool", ["email", "chatwork", "lineworks_bot"], indirect=True)
def test_a_credential_that_dies_in_winter_is_told_within_a_day_once_and_without_posting(tool):
    world = follow(tool)
    assert check(world) == []
    tool.revoke()
    assert check(world.start(), hours=23) == []
    [trouble] = check(world, hours=1)
    assert f"The daily check of {tool.channel}" in trouble
    assert len(check(world, hours=1)) == 1
    tool.revoke(False)
    assert "recovered" in check(world, hours=1)[1]
    assert tool.posts("soumu") == []


def test_a_dead_slack_token_is_one_trouble_and_no_recovery_for_a_channel(world):
    with opened("email", world) as mail:
        world.configure(operator={"notify": [mail.connect("it")]})
        world.team(notify=[{"slack": ["#bosai", "#general"]}])
        world.slack.left.add("#general")
        check(world.start())
        world.slack.chaos = lambda method: "token_revoked"
        check(world, days=1)
        channel, token = mail.posts("it")
        assert ("/invite" in channel.text, "Set slack.token" in token.text) == (True, True)


@pytest.mark.parametrize(("state", "fix"), [("left", "/invite"), ("archived", "Unarchive")])
def test_a_slack_channel_that_a_post_would_not_reach_is_told(world, state, fix):
    check(world.start())
    getattr(world.slack, state).add("#bosai")
    [trouble] = check(world, days=1)
    assert ("slack:#bosai" in trouble, fix in trouble) == (True, True)


def test_a_channel_that_was_renamed_before_its_first_message_is_no_trouble(world):
    check(world.start())
    world.slack.renamed["#bosai"] = "#bousai"
    assert check(world.start(), days=1) == []
    world.poll(rain(千代田区="03"))
    assert len(world.slack.to("#bosai")) == 1


def test_a_misspelt_channel_is_found_as_soon_as_the_rule_is_saved(world):
    check(world.start())
    world.team(notify=[{"slack": "#bosia"}])
    world.reload()
    assert "channel's name" in check(world, minutes=1)[0]


def test_an_app_that_may_post_anywhere_or_cannot_list_channels_is_no_trouble(world):
    world.slack.left.add("#bosai")
    world.slack.scopes += ",chat:write.public"
    assert check(world.start()) == []
    world.slack.fail("conversations.list", "missing_scope")
    assert check(world, days=1) == []
    assert standings(world) == {"slack.token": "ok", "slack:#bosai": "unchecked", "slack:#ops": "unchecked"}


@pytest.mark.parametrize("tool", ["chatwork", "lineworks_bot"], indirect=True)
def test_a_room_that_the_account_can_no_longer_post_in_is_told(tool):
    world = follow(tool)
    tool.server.role, tool.server.rooms = "readonly", tool.server.rooms if tool.channel == "chatwork" else set()
    assert "is in the room" in check(world)[0]


@pytest.mark.parametrize("tool", ["chatwork"], indirect=True)
def test_a_service_that_does_not_answer_is_a_trouble_only_if_that_lasts(tool):
    world = follow(tool)
    tool.server.chaos = lambda: 503
    assert [len(check(world, hours=1)) for _ in range(MISSES)] == [0] * (MISSES - 1) + [1]


@pytest.mark.parametrize("tool", ["chatwork"], indirect=True)
def test_a_check_that_hangs_does_not_keep_cron_from_its_next_poll(tool):
    world, done = follow(tool), threading.Event()
    tool.server.chaos = lambda: done.wait(60) and None
    check(world, patience=0.1)
    done.set()
    assert standings(world)["chatwork"] == "unreached"


@pytest.mark.parametrize("tool", ["msteams"], indirect=True)
def test_a_teams_workflow_outlives_a_quiet_winter_on_a_post_a_month_in_office_hours(tool):
    world, times = follow(tool), []
    for _ in range(100 * 3):
        check(world, hours=8)
        times += [world.now.astimezone(JST)] * (len(tool.posts("soumu")) - len(times))
    assert [(time.weekday() < 5, time.hour) for time in times] == [(True, 12)] * 3
    assert "気象情報ではありません" in tool.posts("soumu")[0].text
    world.poll(rain(千代田区="03"))
    assert any("大雨警報" in post.text for post in tool.posts("soumu"))


@pytest.mark.parametrize("tool", ["msteams"], indirect=True)
def test_a_workflow_that_is_in_use_gets_no_keep_alive(tool):
    world = follow(tool)
    check(world)
    world.poll(rain(千代田区="03"), days=20)
    check(world, minutes=1)
    check(world, days=20)
    assert [post for post in tool.posts("soumu") if "接続確認" in post.text] == []


def test_cron_makes_the_check_once_a_day_and_status_shows_it(live):
    live.configure(slack={"app_token": "xapp-revoked"})
    live.team(notify=[{"slack": "#bosai"}, {"slack_webhook": "osaka"}])
    for _ in range(2):
        live.cli("run", "--once")
    assert [method for method, _ in live.slack.calls].count("auth.test") == 1
    [trouble] = live.slack.posts
    assert "Set slack.app_token" in trouble["text"]
    shown = live.cli("status").stdout
    assert "Check: slack:#bosai: ok at" in shown
    assert "Check: slack.app_token: failed at" in shown
    assert "Check: slack_webhook:osaka: only a message can check it" in shown


def test_the_real_process_checks_as_it_starts(live):
    live.team()
    live.slack.left.add("#bosai")
    live.spawn()
    assert "/invite" in eventually(lambda: live.slack.to("#ops"))[0]["text"]


@pytest.mark.parametrize(
    ("token", "reachable", "said"),
    [
        (APP_TOKEN, True, "ok     slack.app_token"),
        ("xapp-revoked", True, "FAILED slack.app_token: Slack: invalid_auth. Set slack.app_token"),
        (APP_TOKEN, False, "FAILED slack.app_token: Slack: Socket Mode cannot connect"),
    ],
)
def test_send_test_opens_the_socket_mode_connection(world, cli, token, reachable, said):
    world.configure(slack={"app_token": token})
    world.team()
    world.slack.socket_url = None if reachable else f"ws://127.0.0.1:{free_port()}/link"
    result = cli("send-test")
    assert (said in result.stdout, result.exit_code) == (True, said.startswith("FAILED"))


def test_a_socket_that_cannot_connect_is_logged_then_told_and_so_is_its_return(world, caplog):
    world.configure(slack={"app_token": APP_TOKEN})
    world.slack.socket_url = f"ws://127.0.0.1:{free_port()}/link"
    commands = SlackCommands(world.start().bot)
    try:
        commands.keep_connected()
        assert ("the buttons are down" in caplog.text, check(world, minutes=2)) == (True, [])
        commands.keep_connected()
        assert "WebSockets" in check(world)[0]
        world.slack.socket_url = None
        commands.keep_connected()
        assert "recovered" in check(world)[1]
    finally:
        commands.close()
