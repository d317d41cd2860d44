"""What is told as in force on old data says as of when. Each feed counts for the hazards that it carries."""

from datetime import timedelta

import pytest

from bot.insight.status import status
from tests.support.quakes import Quake
from tests.support.story import rain, snapshot, wind
from tests.support.tsunami import grades

NOTO = "石川県能登"
STORM = {"match": {"hazards": "wind", "min_severity": "warning"}, "message": "本日は休校"}
TSUNAMI = {"match": {"hazards": "tsunami"}, "message": "高台へ"}


def start(world, **team):
    world.team(areas="輪島市", **team)
    world.publish(snapshot())
    return world.start()


def titled(world, tag):
    return [title for title in world.slack.titles() if tag in title]


def test_a_summary_written_before_the_network_is_back_says_as_of_when(world):
    start(world, quiet_hours="12:00-18:00", rules=[STORM])
    world.poll(wind(輪島市="05"))
    world.poll(minutes=9)
    world.now += timedelta(hours=1)
    world.publish(wind(輪島市=""))
    world.jma.faults["/"] = 503
    world.poll(hours=5)
    assert titled(world, "まとめ") == ["【まとめ】🟥 暴風警報 発表（7月1日 12:07時点・現在は未確認）：輪島市"]
    world.jma.faults.clear()
    world.poll(snapshot())
    assert titled(world, "暴風警報 解除")


def test_a_report_dates_only_what_the_lost_feed_carries(world):
    start(world, report={"at": "12:20"}, rules=[STORM, TSUNAMI])
    world.poll(grades({NOTO: "00>62"}), wind(輪島市="05"))
    world.poll(minutes=9)
    world.jma.faults["eqvol"] = 503
    world.poll(minutes=10)
    [title] = titled(world, "定時報告")
    assert "7月1日 12:07時点" in title
    body = str(world.slack.to("#bosai")[-1]["blocks"])
    assert "*津波注意報 発表中（7月1日 12:07時点・現在は未確認）*" in body
    assert "*暴風警報 発表中*" in body


def test_a_first_line_says_that_something_below_it_is_unconfirmed(world):
    start(world, report={"at": "12:20"}, rules=[{"match": {"hazards": ["rain", "wind", "tsunami"]}}])
    world.poll(grades({NOTO: "00>62"}), rain(輪島市="33"), wind(輪島市="05"))
    world.jma.faults["eqvol"] = 503
    world.poll(minutes=19)
    assert titled(world, "定時報告")[0].endswith("（一部は7月1日 12:01時点・現在は未確認）")


def test_a_warning_is_dated_while_a_later_telegram_of_its_own_cannot_be_read(world):
    start(world, report={"at": "12:20"}, rules=[STORM])
    world.poll(wind(輪島市="05"))
    world.jma.faults["VPWW58"] = 404
    world.poll(wind(輪島市=""), minutes=14)
    world.poll(minutes=5)
    assert titled(world, "定時報告") == ["【定時報告】🟥 暴風警報 発表中（7月1日 12:14時点・現在は未確認）：輪島市"]


def test_fresh_news_dates_the_graver_alert_that_it_names(world):
    start(world, rules=[{"match": {"min_level": 4}}, {"match": {"min_intensity": 4}}])
    world.poll(rain(輪島市="43"))
    world.jma.faults["extra"] = 503
    world.poll(Quake(minutes=8).towns(輪島市="4"), minutes=10)
    assert titled(world, "震度4")[0].endswith("（レベル４大雨危険警報は7月1日 12:01時点で発表中）")


@pytest.mark.parametrize(("lost", "reminded"), [("eqvol", "暴風警報"), ("extra", "大津波警報")])
def test_no_reminder_comes_of_what_a_lost_feed_carries(world, lost, reminded):
    start(world, remind="30m", rules=[STORM, TSUNAMI])
    world.poll(grades({NOTO: "00>53"}), wind(輪島市="05"))
    world.jma.faults[lost] = 503
    world.poll(snapshot(輪島市="05"), minutes=30)
    [title] = titled(world, "再通知")
    assert f"{reminded} 発表中：" in title
    world.jma.faults.clear()
    world.poll(snapshot(輪島市="05"))
    assert len(titled(world, "再通知")) == 2


def test_a_tsunami_warning_from_before_the_long_feed_begins_is_not_told_as_in_force(world):
    del world.settings["operator"]["blind_after"]
    start(world, remind="1h", rules=[TSUNAMI])
    world.poll(grades({NOTO: "00>53"}))
    world.stop()
    world.jma.listings.clear()
    world.now += timedelta(days=7.5)
    world.publish(snapshot(), Quake(world.now).towns(千代田区="1"))
    world.start()
    world.poll(snapshot(), minutes=5)
    assert "大津波警報 発表中（7月1日 12:01時点・現在は未確認）" in titled(world, "受信再開")[0]
    assert titled(world, "再通知") == []


def test_a_board_is_dated_while_the_feed_is_lost_and_not_afterwards(world):
    del world.settings["operator"]["blind_after"]
    start(world, rules=[STORM])
    world.poll(wind(輪島市="05"))
    board = world.slack.to("#bosai")[-1]
    world.jma.faults["/"] = 503
    world.poll(minutes=31)
    assert "12:01時点・現在は未確認" in str(world.slack.as_it_reads_now(board))
    world.jma.faults.clear()
    world.poll(snapshot(輪島市="05"))
    assert "未確認" not in str(world.slack.as_it_reads_now(board))


def test_the_status_dates_old_data_and_has_the_gravest_words_first(world):
    start(world, rules=[STORM, {"match": {"min_intensity": "5弱"}, "message": "安否を報告"}, TSUNAMI])
    world.poll(grades({NOTO: "00>51"}), wind(輪島市="05"), Quake().towns(輪島市="6+"))
    world.jma.faults["eqvol"] = 503
    world.poll()
    with world.bot.database.visit() as connection:
        [team] = status(connection, world.bot.engine.rulebook.teams.values(), world.now, 60).teams
    assert [line.partition("連絡：")[2][:3] for line in team.own_words] == ["高台へ", "安否を", "本日は"]
    [line] = team.unconfirmed
    assert line.startswith("津波警報 発表中（7月1日 12:01時点・現在は未確認）：輪島市")


def test_a_machine_that_has_just_woken_gives_its_network_a_few_polls_before_it_sends_a_summary(world):
    start(world, quiet_hours="12:00-18:00", rules=[STORM])
    world.poll(wind(輪島市="05"))
    world.now += timedelta(hours=6)
    world.jma.faults["/"] = 503
    summaries = []
    for _ in range(3):
        for feed in world.bot.pollers:
            world.bot.poll(feed)
        world.bot.tick()
        world.bot.courier.flush()
        summaries.append(len(titled(world, "まとめ")))
        world.now += timedelta(minutes=1)
    assert summaries == [0, 0, 1]
