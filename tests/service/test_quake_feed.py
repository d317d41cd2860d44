"""The third feed, which is read only for the hazards that come on it."""

import threading
from datetime import timedelta

import pytest

from tests.support import tsunami
from tests.support.quakes import Quake
from tests.support.servers import eventually
from tests.support.story import rain, snapshot
from tests.support.world import json_lines

QUAKES = {"name": "quakes", "match": {"min_intensity": 4}}
WARNINGS = {"name": "warnings", "match": {"min_severity": "warning"}}


def shake(world, value="4", **ago):
    ago = timedelta(**ago)
    world.publish(Quake(world.clock() - ago, minutes=-3).towns(千代田区=value), ago=ago)


def quakes_told(world):
    return [title for title in world.slack.titles() if "震度" in title]


def minutes_pass(world, minutes):
    for _ in range(minutes // 5):
        world.poll(snapshot(), minutes=5)


@pytest.fixture
def following(world):
    world.team(rules=[WARNINGS, QUAKES])
    world.publish(snapshot())
    return world


def test_rules_for_weather_alone_never_read_it(world):
    world.start()
    world.poll()
    assert [path for path, _ in world.jma.requests if "eqvol" in path] == []


def test_a_first_start_tells_of_no_old_quake_nor_of_its_update(following):
    world, quake = following, Quake(following.now, minutes=-4)
    shake(world, "6+", hours=2)
    world.publish(quake.towns(千代田区="5-"), ago=timedelta(minutes=1))
    world.start()
    world.poll(quake.hypocentre("VXSE61", magnitude="7.0"))
    minutes_pass(world, 70)
    assert quakes_told(world) == []
    shake(world)
    world.poll()
    assert len(quakes_told(world)) == 1


def test_a_new_rule_tells_of_no_old_quake(world):
    world.start()
    minutes_pass(world, 30)
    shake(world, "6+", minutes=20)
    world.team(rules=[WARNINGS, QUAKES])
    world.reload()
    shake(world)
    world.poll()
    assert [title.split("：")[0] for title in quakes_told(world)] == ["🟥 地震 震度4"]


@pytest.mark.parametrize("hours", [0.4, 5, 50])
def test_a_quake_during_downtime_is_told_once_and_marked_late(each_database, hours):
    world = each_database
    world.team(rules=[QUAKES])
    world.start().stop()
    quake = Quake(world.now, minutes=1)
    for maker in (quake.first_report(江東区="6-"), quake.towns(千代田区="5+")):
        world.now += timedelta(minutes=3)
        world.publish(maker)
    world.jma.scrolled_off = len(world.jma.listings)
    world.now += timedelta(hours=hours)
    world.start()
    world.start()
    minutes_pass(world, 10)
    assert quakes_told(world) == ["【遅延】🟪 地震 震度5強：千代田区（7月1日 12:01ころ）"]


@pytest.mark.parametrize("fault", ["unreachable", "frozen"])
def test_its_loss_is_told_to_the_operator_and_to_the_teams_that_rely_on_it(following, fault):
    world = following
    del world.settings["operator"]["blind_after"]
    world.team("osaka", notify=[{"slack": "#osaka"}])
    world.start()
    world.jma.faults["eqvol"] = 503 if fault == "unreachable" else world.jma.atom("eqvol")
    for _ in range(8 if fault == "unreachable" else 40):
        world.poll(snapshot(), minutes=5 if fault == "unreachable" else 20)
    assert world.slack.titles("#ops") == [f"⚠️ Keiho trouble: JMA's eqvol feed is {fault}."]
    assert world.slack.titles()[1:] == ["⚠️ 気象庁の地震の情報を受信できていません"]
    with world.bot.engine.step() as (step, connection):
        assert not world.bot.health(step, connection).sound
    world.jma.faults.clear()
    minutes_pass(world, 10)
    assert [title[:6] for title in world.slack.titles()[2:]] == ["【受信再開】"]
    assert world.slack.titles("#osaka")[1:] == []


def test_its_loss_casts_no_doubt_on_the_end_of_a_storm(following):
    following.jma.faults["eqvol"] = 503
    following.start()
    following.poll(rain(千代田区="03"))
    following.poll(rain({"千代田区": "03"}, 千代田区=""))
    assert "すべて解除" in str(following.slack.to("#bosai")[-1])


def test_a_report_and_the_status_recall_the_days_quakes(world):
    world.team(rules=[QUAKES], report={"at": "13:00", "when_clear": True})
    world.publish(snapshot())
    world.start()
    minutes_pass(world, 10)
    shake(world, "2", minutes=5)
    shake(world)
    minutes_pass(world, 55)
    report = str(world.slack.to("#bosai")[-1])
    assert ("定時報告" in report, "震度4：東京都：千代田区（7月1日 12:07ころ）" in report, "震度2" in report) == (
        True,
        True,
        False,
    )


def test_a_quake_does_not_wait_for_a_weather_feed_that_hangs(live):
    live.team(rules=[WARNINGS, QUAKES])
    live.configure(feed={"timeout": 120})
    live.spawn()
    hanging, release = threading.Event(), threading.Event()
    live.jma.faults["/feed/extra"] = lambda _: hanging.set() or not release.wait(120)

    try:
        eventually(hanging.is_set)
        shake(live, "3")
        live.publish(Quake(live.clock()).towns(千代田区="4"))
        eventually(lambda: quakes_told(live))
        [team] = json_lines(live.cli("status", "--json").stdout.replace("\n", ""))[0]["teams"]
    finally:
        release.set()
    assert [column["name"][:3] for column in team["columns"]] == ["震度4"]


def test_an_unanswered_quake_and_tsunami_are_both_escalated_with_the_tsunami_first(world):
    ask = {"within": "5m", "then": [{"slack": "#boss"}]}
    world.team(areas="江東区", rules=[{"match": {"hazards": ["earthquake", "tsunami"]}, "acknowledge": ask}])
    world.start()
    world.poll(Quake(world.now).towns(江東区="6-"), tsunami.grades({"東京湾内湾": "00>51 ３ｍ"}))
    minutes_pass(world, 10)
    first, second = world.slack.titles("#boss")
    assert ("津波警報" in first, "震度6弱" in second, "津波警報" in second) == (True, True, True)


def test_without_it_nobody_is_told_that_no_tsunami_is_in_force(world):
    world.team(areas="江東区", rules=[{"match": {"hazards": "tsunami"}}])
    world.publish(snapshot())
    world.jma.faults["eqvol"] = 503
    world.start()
    minutes_pass(world, 10)
    assert world.slack.titles() == []
    world.jma.faults.clear()
    minutes_pass(world, 10)
    assert ["発表されていません" in title for title in world.slack.titles()] == [True]
