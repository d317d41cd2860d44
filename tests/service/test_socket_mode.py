"""`/keiho` and the acknowledgement button, over a loopback Socket Mode server."""

import pytest

from bot.service.slack_commands import SlackCommands
from tests.record.reading import episodes
from tests.support.chain import stores
from tests.support.servers import eventually
from tests.support.slack import APP_TOKEN, texts
from tests.support.story import rain, snapshot, wind

ASKING = [
    {
        "match": {"min_severity": "warning"},
        "acknowledge": {"within": "10m", "then": [{"slack": "#general", "mention": "@here"}]},
    }
]


@pytest.fixture
def connect(world):
    opened = []

    def start():
        world.configure(slack={"app_token": APP_TOKEN})
        opened.append(SlackCommands(world.start().bot))
        opened[-1].keep_connected()
        eventually(lambda: world.slack.socket)
        return world

    yield start
    for commands in opened:
        commands.close()


def words_of(answer):
    return "\n".join(texts(answer.get("blocks", [])) or [answer["text"]])


def test_each_command_is_limited_to_the_teams_that_post_in_the_channel(world, connect):
    world.team(notify=[{"slack": "#bosai"}, {"email": "soumu@example.com"}])
    world.team("okinawa", areas="那覇市", notify=[{"slack": "#general"}])
    connect().poll(rain(千代田区="03"), rain(那覇市="43"))
    for command in ("status", "why", ""):
        answer = words_of(world.slack.command(command))
        assert ("千代田区" in answer, "那覇市" in answer, "soumu@" in answer) == (True, False, False)
    assert "min_severity" in words_of(world.slack.command("why"))
    assert "那覇市" in words_of(world.slack.command("status", "#general", name="privategroup"))
    assert "No team posts" in words_of(world.slack.command("mute 2h", "#random"))

    assert world.slack.command("mute ２h")["response_type"] == "in_channel"
    world.poll(wind(千代田区="05"), wind(那覇市="05"))
    assert [len(world.slack.to(name)) for name in ("#bosai", "#general")] == [1, 2]
    world.slack.command("unmute")
    world.poll()
    assert world.slack.titles()[1].startswith("【まとめ】")


def test_a_channel_that_a_cell_names_learns_only_of_its_rows_and_cannot_mute_the_team(world, connect):
    stores(world.folder / "rules", "新宿店,新宿区,bosai", "那覇店,那覇市,general", headings="名称,住所,担当")
    world.team(areas_from="stores.csv", notify={"slack": {"column": "担当"}})
    connect().poll(rain(新宿区="03"), rain(那覇市="43"))
    for command in ("status", "why"):
        answer = words_of(world.slack.command(command))
        assert ("新宿" in answer, "那覇" in answer, "#general" in answer) == (True, False, False)
    assert "操作できません" in words_of(world.slack.command("mute 2h"))
    world.poll(wind(那覇市="05"))
    assert len(world.slack.to("#general")) == 2


def test_status_does_not_vouch_for_stale_data_and_nonsense_gets_help(world, connect):
    assert "確認できません" in words_of(connect().slack.command("status"))
    world.poll(snapshot())
    assert "発表されていません" in words_of(world.slack.command("status"))
    assert world.slack.command("mute soon") == world.slack.command("what")


def test_pressing_the_button_shows_who_did_and_nobody_else_is_told(world, connect):
    world.team(rules=ASKING)
    connect().poll(rain(千代田区="03"))
    [post] = world.slack.posts
    world.slack.press(post, "U777", username="aoki")
    world.slack.press(post, "U888")
    assert episodes(world, "Acknowledged by") == [("U777 aoki",)]
    world.poll(minutes=20)
    assert "✅ <@U777> が確認しました（7月1日 12:01）" in texts(world.slack.as_it_reads_now(post)["blocks"])
    world.poll(rain(千代田区=""))
    board = texts(world.slack.as_it_reads_now(post)["blocks"])
    assert ("すべて解除" in board[0], "<@U777>" in board[-2]) == (True, True)
    world.poll(minutes=20)
    assert world.slack.to("#general") == []


def test_pressing_on_the_latest_message_answers_the_earlier_ones_too(world, connect):
    world.team(rules=ASKING)
    connect().poll(rain(千代田区="03"))
    world.poll(rain(千代田区="43"))
    world.slack.press(world.slack.posts[1])
    world.poll(minutes=20)
    assert world.slack.to("#general") == []


def test_a_press_does_not_undo_the_live_board(world, connect):
    world.team(rules=ASKING)
    connect().poll(rain(千代田区="03"))
    world.poll(rain(千代田区=""))
    post = world.slack.posts[0]
    world.slack.press(world.slack.as_it_reads_now(post))
    world.poll()
    assert "すべて解除" in texts(world.slack.as_it_reads_now(post)["blocks"])[0]


def test_if_nobody_presses_the_others_are_told_once_across_restarts(each_database):
    world = each_database
    world.team(rules=ASKING)
    world.start().poll(rain(千代田区="03"))
    world.start().poll(minutes=9)
    assert world.slack.to("#general") == []
    for _ in range(3):
        world.start().poll()
    assert world.slack.titles("#general") == ["<!here> 【未確認】🟥 レベル３大雨警報 発表：千代田区"]


def test_the_real_process_answers_and_connects_again_when_slack_hangs_up(live):
    live.configure(slack={"app_token": APP_TOKEN})
    live.team(rules=ASKING)
    live.spawn()
    first = eventually(lambda: live.slack.socket)
    first.close()
    eventually(lambda: live.slack.socket is not first)
    live.publish(rain(千代田区="03"))
    [post] = eventually(lambda: live.slack.to("#bosai"))
    assert "千代田区" in words_of(live.slack.command("status"))
    live.slack.press(post)
    eventually(lambda: "U777" in "".join(texts(live.slack.as_it_reads_now(post)["blocks"])))
