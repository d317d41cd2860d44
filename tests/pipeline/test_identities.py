"""Teams, rules and reports keep what is theirs through edits, and leave nothing behind."""

from datetime import timedelta

import pytest

from bot.pipeline.ledger import SHELVES, Owner
from bot.store import memory
from tests.pipeline.test_reports import WARNINGS, reports
from tests.support.quakes import Quake
from tests.support.story import rain, snapshot, wind

QUAKES = {"name": "quakes", "match": {"min_intensity": 4}}
BOTH = [{"slack": "#other"}, {"slack": "#bosai"}]


def started(world, **team):
    world.team(**team)
    world.publish(snapshot())
    return world.start()


def remove(world, name):
    (world.folder / "rules" / f"{name}.yaml").unlink()


def owners(world):
    with world.bot.database.visit() as connection:
        ledger = memory.load_ledger(connection)
    return {(shelf.name, id_) for shelf in SHELVES if shelf.owner is not Owner.KEIHO for id_ in ledger.owners(shelf)}


def test_two_reports_at_one_time_to_one_destination_are_both_sent(bot):
    to_both = {"at": "12:10", "notify": BOTH[::-1]}
    bot.team(areas="千代田区", report=[{"at": "12:10"}, to_both], rules=[WARNINGS])
    bot.receive(wind(千代田区="05"))
    bot.wait(minutes=5)
    bot.wait(minutes=5)
    assert [report.destination.address for report in reports(bot)] == ["#bosai", "#bosai", "#other"]


def test_a_rules_report_is_not_repeated_when_a_rule_is_put_in_above_it(world):
    reporting = {"match": {"hazards": "wind"}, "report": {"at": "12:05", "when_clear": True}}
    other = {"match": {"hazards": "rain"}, "report": {"at": "12:05", "when_clear": True}}
    started(world, rules=[reporting])
    world.poll(wind(千代田区="05"), minutes=5)
    world.team(rules=[other, reporting])
    world.reload()
    told = [title for title in world.slack.titles() if "定時報告" in title]
    assert ["暴風警報 発表中" in title for title in told] == [True, False]


@pytest.mark.parametrize("first", ["#bosai", "#other"])
def test_a_quakes_first_message_is_kept_up_when_an_edit_splits_its_audience(world, first):
    started(world, rules=[QUAKES], notify=BOTH)
    quake = Quake()
    world.poll(quake.first_report(千代田区="5+"))
    world.team(rules=[QUAKES, {**WARNINGS, "notify": [{"slack": first}]}], notify=BOTH)
    world.reload()
    world.poll(quake.towns(千代田区="4"))
    for channel in ("#bosai", "#other"):
        board, reply = (post for post in world.slack.to(channel) if "震度" in post["text"])
        assert reply["thread_ts"] == board["ts"]
        assert "震度4" in str(world.slack.as_it_reads_now(board))


def test_a_drill_does_not_erase_an_all_clear_that_is_owed(world):
    started(world, rules=[{"match": {"min_severity": "warning", "drills": True}}])
    world.poll(wind(千代田区="05"))
    world.jma.faults["VPWW55"] = 404
    world.poll(wind(千代田区=""), rain(千代田区=""))
    world.poll(wind(千代田区="05", change={"mode": "訓練"}))
    world.jma.faults.clear()
    world.poll(minutes=2)
    assert "すべて解除" in world.slack.titles()[-1]


@pytest.mark.parametrize("file", ["tokyo", "honsha"])
def test_a_team_that_is_renamed_stays_muted(each_database, file):
    world = started(each_database)
    with world.bot.database.transaction() as connection:
        memory.mute(connection, "tokyo", world.now + timedelta(minutes=30))
    world.poll(wind(千代田区="05"))
    remove(world, "tokyo")
    world.team(file, team="本社")
    world.reload()
    world.poll(rain(千代田区="03"))
    assert world.slack.titles()[1:] == []
    world.poll(snapshot(千代田区="03 05"), minutes=30)
    assert [title[:5] for title in world.slack.titles()[1:]] == ["【まとめ】"]


@pytest.mark.parametrize("other", [{"areas": "大阪市"}, {"rules": [QUAKES]}])
def test_a_new_team_on_the_channel_of_a_deleted_one_does_not_take_its_place(world, other):
    started(world)
    world.poll(wind(千代田区="05"))
    with world.bot.database.transaction() as connection:
        memory.mute(connection, "tokyo", world.now + timedelta(hours=1))
    remove(world, "tokyo")
    world.team("osaka", **other)
    world.reload()
    assert world.slack.titles()[-1].startswith("【監視終了】")
    with world.bot.database.visit() as connection:
        assert "osaka" not in memory.muted(connection, world.now)


def test_a_deleted_team_leaves_no_record_behind(world):
    world.team("osaka", areas="大阪市", notify=[{"slack": "#osaka"}])
    rules = [WARNINGS | {"quiet_hours": "12:02-13:00"}, QUAKES]
    started(world, rules=rules, report={"at": "12:01"})
    world.poll(wind(千代田区="05"), Quake().towns(千代田区="5+"))
    world.poll(rain(千代田区="03"))
    assert {"threads", "beliefs", "held", "events_shown", "report_runs"} <= {name for name, _ in owners(world)}
    remove(world, "tokyo")
    world.reload()
    assert owners(world) == set()


def test_the_records_of_an_event_are_forgotten_after_a_day(world):
    started(world, rules=[QUAKES])
    world.poll(Quake().towns(千代田区="5+"))
    assert {"threads", "events_shown"} <= {name for name, _ in owners(world)}
    world.poll(snapshot(), hours=25)
    world.bot.prune()
    assert owners(world) == set()


def test_each_letter_says_why_it_was_written(bot):
    bot.team(areas="千代田区", remind="1h", report={"at": "13:30"}, rules=[{"match": {"hazards": "rain"}}])
    bot.receive(rain(千代田区="10"), rain(千代田区="43"), rain(千代田区="03"))
    bot.wait(minutes=75)
    bot.receive(rain(千代田区=""))
    assert [message.as_json()["reason"] for message in bot.messages] == [
        *("began", "worsened", "eased", "still_in_force", "report_due", "all_clear")
    ]
    assert bot.letters[-1].reason == "board_outdated"
