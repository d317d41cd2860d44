"""Keiho says so when it is broken."""

from datetime import timedelta

import pytest

from bot.made_up import builders
from tests.support.mail import body
from tests.support.servers import Receiver
from tests.support.story import rain, snapshot, write_yaml
from tests.support.world import json_lines


@pytest.fixture(autouse=True)
def _the_default_patience(world):
    del world.settings["operator"]["blind_after"]


def minutes_pass(world, minutes):
    for _ in range(minutes // 5):
        world.poll(minutes=5)


def test_the_operator_hears_once_of_an_unreachable_feed_and_teams_after_30_minutes(world):
    world.team(quiet_hours="00:00-24:00")
    world.publish(snapshot())
    world.start()
    world.jma.faults["/feed/"] = 503
    minutes_pass(world, 25)
    assert (world.slack.titles("#ops"), world.slack.titles()) == (
        ["⚠️ Keiho trouble: JMA's extra feed is unreachable."],
        [],
    )
    world.start()
    minutes_pass(world, 60)
    assert world.slack.titles() == ["⚠️ 気象庁の情報を受信できていません"]
    world.jma.faults.clear()
    world.poll(snapshot(千代田区="03"))
    world.poll()
    assert world.slack.titles("#ops")[1:] == ["✅ Keiho recovered: JMA's extra feed is unreachable."]
    assert world.slack.titles()[1:] == ["【受信再開】🟥 レベル３大雨警報 発表中：千代田区"]


def test_a_feed_that_answers_but_never_moves_is_frozen(world):
    world.publish(snapshot())
    world.start()
    minutes_pass(world, 60)
    assert world.slack.titles("#ops") == ["⚠️ Keiho trouble: JMA's feed is frozen."]
    assert world.slack.titles()[1:] == ["⚠️ 気象庁の情報を受信できていません"]
    world.poll(snapshot())
    assert "recovered" in world.slack.titles("#ops")[1]


def test_a_quiet_urgent_feed_is_no_trouble_until_it_has_been_quiet_far_too_long(world):
    world.team(rules=[{"match": {"hazards": "tornado"}}])
    world.start()
    world.jma.faults["extra.xml"] = world.jma.atom("extra")
    world.poll(hours=2)
    assert world.slack.to("#ops") == []
    world.poll(hours=5)
    assert "extra.xml answers" in world.slack.to("#ops")[0]["text"]


def test_while_warnings_still_arrive_a_frozen_snapshot_troubles_only_the_operator(world):
    world.publish(snapshot())
    world.start()
    for _ in range(6):
        world.poll(rain(さいたま市="03"), minutes=9)
    assert (len(world.slack.to("#ops")), len(world.slack.to("#bosai"))) == (1, 1)


@pytest.mark.parametrize("fault", [403, b"<Report"], ids=["refused", "unreadable"])
def test_feeds_that_answer_while_no_telegram_gets_through_are_blindness_too(world, fault):
    world.start().jma.faults["/data/"] = fault
    for _ in range(9):
        world.poll(snapshot(), minutes=5)
    assert world.slack.titles() == ["⚠️ 気象庁の情報を受信できていません"]


def test_downtime_is_told_afterwards(world):
    world.start().stop()
    world.now += timedelta(hours=8)
    world.publish(snapshot())
    world.start().poll()
    [post] = world.slack.posts
    assert post["text"].startswith("【受信再開】⬜ 通知対象の警報等は発表されていません\n\n7月1日 12:00から")


def test_a_mistyped_channel_stops_being_a_trouble_once_corrected_and_its_message_can_be_discarded(world):
    world.team(notify=[{"slack": "#bosia"}])
    world.slack.fail("#bosia", *["channel_not_found"] * 9)
    world.start().poll(rain(千代田区="03"))
    world.poll()
    world.team()
    world.reload()
    assert ["recovered" in title for title in world.slack.titles("#ops")] == [False, True]
    [stuck] = json_lines(world.cli("history", "--undelivered", "--json").stdout)
    assert world.cli("discard", stuck["id"][:8]).returncode == 0
    assert world.cli("history", "--undelivered", "--json").stdout == ""


def test_unknown_codes_are_told_once_and_still_alert(world):
    world.team(areas="東京都")
    world.start()
    for kind in ("03", "43"):
        world.poll(lambda at, kind=kind: builders.warning("VPWW55", at, {"1399900": [kind], "1399800": [kind]}))
    [trouble] = world.slack.to("#ops")
    assert "area 1399800, area 1399900" in trouble["text"]
    assert len(world.slack.to("#bosai")) == 2


def test_a_download_that_keeps_failing_is_told(world):
    world.start()
    world.jma.faults["/data/"] = 404
    world.poll(rain(千代田区="03"))
    minutes_pass(world, 45)
    assert world.slack.titles("#ops") == ["⚠️ Keiho trouble: Telegrams keep failing to download."]


def test_a_template_that_fails_in_earnest_is_told(world):
    write_yaml(world.folder / "templates/default.txt.j2", "{{ title if '新宿' not in title else 1 / 0 }}")
    world.team(areas="新宿区")
    world.start().poll(rain(新宿区="03"))
    assert "default.txt.j2:1: ZeroDivisionError" in world.slack.to("#ops")[0]["text"]
    assert len(world.slack.to("#bosai")) == 1


def test_the_heartbeat_stops_when_the_data_is_stale(world):
    monitor = Receiver()
    world.configure(operator={"heartbeat_url": f"{monitor.url}/ping/made-up-id"})
    world.start().bot.beat()
    world.now += timedelta(minutes=6)
    world.bot.beat()
    monitor.close()
    assert [path for path, *_ in monitor.received] == ["/ping/made-up-id"]


def test_only_what_holds_jmas_words_credits_jma(world):
    world.configure(email=world.mail.settings, operator={"notify": [{"slack": "#ops"}, {"email": "ops@example.com"}]})
    world.start().poll(rain(千代田区="03"))
    world.jma.faults["/feed/"] = 503
    for _ in range(3):
        world.poll()
    [mail] = world.mail.to("ops@example.com")
    told = [str(world.slack.to("#ops")), body(mail), body(mail, "html"), str(world.slack.to("#bosai"))]
    assert [("unreachable" in text, "出典" in text) for text in told] == [(True, False)] * 3 + [(False, True)]
