"""Reports that are made, corrected or delivered after their time."""

from datetime import timedelta

import pytest

from tests.pipeline.test_reports import WARNINGS, reports
from tests.support.forecasts import winds
from tests.support.story import NOON, landslide, rain, snapshot, wind

ADDRESS = "a@example.com"
CAME_AND_WENT = "🔸 暴風警報が出ていました（解除済み）：千代田区"


def at(minutes):
    return NOON + timedelta(minutes=minutes)


def mailed(world):
    subjects = (mail["Subject"] for mail in world.mail.to(ADDRESS))
    return [subject.removeprefix("【遅延】") for subject in subjects if "定時報告" in subject]


def refuse(world):
    world.mail.refuse = lambda address: "451 4.3.0 Later"


def accept(world):
    world.mail.refuse = lambda address: None
    world.poll(minutes=20)


def test_a_correction_still_leads_with_what_came_and_went(bot):
    bot.team(report={"at": "13:00", "since": "3h"}, rules=[WARNINGS])
    bot.receive(wind(千代田区="35"), wind(千代田区="05"))
    bot.wait(minutes=50)
    bot.receive(wind(千代田区="")(at(58)))
    assert reports(bot)[1].subject == "【定時報告の訂正】🔸 暴風特別警報が出ていました（解除済み）：千代田区"


def test_a_warning_that_stood_at_the_reports_time_is_not_corrected_under_a_white_mark(bot):
    bot.team(report={"at": "13:00", "when_clear": True}, rules=[WARNINGS])
    bot.wait(minutes=1)
    bot.wait(minutes=59)
    bot.receive([wind(千代田区="05")(at(58)), wind(千代田区="")(at(63))])
    assert reports(bot)[1].subject == f"【定時報告の訂正】{CAME_AND_WENT}"


def test_a_correction_keeps_the_forecast_and_its_message(bot):
    cranes = {"match": {"areas": "千代田区", "forecast": {"wind": 10}}, "message": "中止"}
    bot.team(report={"at": "13:00"}, rules=[WARNINGS, cranes])
    bot.receive(winds(陸上=[12]))
    bot.wait(minutes=55)
    bot.receive(rain(千代田区="03")(at(58)))
    assert reports(bot)[1].subject.startswith("【定時報告の訂正】🟥 レベル３大雨警報 発表")
    assert reports(bot)[1].messages == ("休校", "中止")


def test_a_report_that_is_late_names_a_warning_that_has_ended_since_its_time(world):
    world.team(notify=[{"email": ADDRESS}], report={"at": "13:00"})
    world.start().poll(wind(千代田区="05"), minutes=50)
    world.poll(snapshot(千代田区="05"), minutes=5)
    world.poll(wind(千代田区="", before={"千代田区": "05"}), minutes=20)
    assert mailed(world) == [f"【定時報告】{CAME_AND_WENT}"]


def test_a_long_outage_of_the_feed_does_not_cost_the_correction(world):
    world.team(notify=[{"email": ADDRESS}], report={"at": "13:00", "when_clear": True})
    world.start().poll(minutes=60)
    world.now = at(100)
    world.publish(wind(千代田区="05")(at(58)))
    world.publish(wind(千代田区="35", before={"千代田区": "05"})(at(65)))
    world.poll()
    assert mailed(world)[1:] == ["【定時報告の訂正】⬛ 暴風特別警報 発表：千代田区"]


def test_what_came_and_went_in_an_outage_corrects_a_report_that_asks_for_it(world):
    world.team(notify=[{"email": ADDRESS}], report={"at": "13:00", "since": "1h"})
    world.start().poll(wind(千代田区="05"))
    world.poll(minutes=59)
    world.now = at(100)
    world.publish(wind(千代田区="35", before={"千代田区": "05"})(at(50)))
    world.publish(wind(千代田区="05", before={"千代田区": "35"})(at(55)))
    world.poll()
    [_, correction] = mailed(world)
    assert correction.startswith("【定時報告の訂正】🟥 暴風警報 発表中：千代田区 / 暴風特別警報が出ていました")


def test_a_correction_that_is_written_afresh_is_still_one(world):
    world.team(notify=[{"email": ADDRESS}], report={"at": "13:00"})
    world.start().poll(wind(千代田区="05"))
    world.poll(snapshot(千代田区="05"), minutes=55)
    world.poll(minutes=4)
    refuse(world)
    world.poll(wind(千代田区="", before={"千代田区": "05"})(at(58)))
    world.poll(rain(千代田区="03"))
    accept(world)
    assert mailed(world)[1:] == ["【定時報告の訂正】🟥 暴風警報 解除：千代田区（レベル３大雨警報は発表中）"]


def test_a_report_keeps_its_span_however_often_it_is_written_afresh(world):
    world.team(notify=[{"email": ADDRESS}], report={"at": "13:00", "since": "50m"})
    world.start().poll(wind(千代田区="35"), minutes=15)
    world.poll(wind(千代田区="", before={"千代田区": "35"}), minutes=15)
    refuse(world)
    world.poll(snapshot(), minutes=30)
    rules = [{"name": "warnings", "match": {"hazards": "wind"}}, {"name": "more", "match": {"hazards": "landslide"}}]
    world.team(notify=[{"email": ADDRESS}], report={"at": "13:00", "since": "50m"}, rules=rules)
    world.reload()
    world.poll(landslide(千代田区="09"), minutes=70)
    accept(world)
    [subject] = mailed(world)
    assert subject.startswith("【定時報告】🟥 暴風特別警報が出ていました（解除済み）")


def test_an_edit_within_the_hour_does_not_repeat_the_report(world):
    def edit(name, *before):
        rule = {"name": name, "match": {"min_severity": "warning"}, "report": {"at": "13:00", "when_clear": True}}
        world.team(notify=[*before, {"email": ADDRESS}], rules=[rule])

    edit("warnings")
    world.start().poll(minutes=60)
    counts = []
    for changed in (("warnings", {"slack": "#bosai"}), ("renamed", {"slack": "#bosai"})):
        edit(*changed)
        world.reload()
        counts.append(len(mailed(world)))
    assert counts == [1, 1]


def test_two_reports_that_are_overdue_together_are_one_over_both_spans(world):
    world.team(notify=[{"email": ADDRESS}], report={"at": ["12:30", "13:00"], "when_clear": True})
    world.start().poll(wind(千代田区="05"))
    world.poll(wind(千代田区="", before={"千代田区": "05"}))
    world.poll(minutes=60)
    assert len(mailed(world)) == 1
    assert "暴風警報が出ていました" in world.mail.to(ADDRESS)[-1].get_body(("plain",)).get_content()


def test_a_letter_that_waits_past_its_rules_hours_has_the_words_for_the_time_it_arrives(world):
    hours = {"00:00-12:10": "自宅で待機", "12:10-24:00": "帰宅"}
    rules = [{"match": {"hazards": "wind"}, "active": span, "message": words} for span, words in hours.items()]
    world.team(notify=[{"email": ADDRESS}], rules=rules)
    world.start()
    refuse(world)
    world.poll(wind(千代田区="05"))
    accept(world)
    [text] = (mail.get_body(("plain",)).get_content() for mail in world.mail.to(ADDRESS) if "暴風" in mail["Subject"])
    assert [words in text for words in hours.values()] == [False, True]


@pytest.mark.parametrize("news_to", [{"email": ADDRESS}, {"slack": "#general"}], ids=["with news", "reports alone"])
def test_a_calm_report_that_is_withdrawn_in_doubt_is_followed_by_the_calm(world, news_to):
    readers = [{"email": ADDRESS}, {"slack": "#bosai"}]
    world.team(notify=[news_to], report={"at": "12:10", "when_clear": True, "notify": readers})
    world.start().poll(snapshot())
    refuse(world)
    world.poll(snapshot(), minutes=10)
    world.jma.faults["/feed/"] = 503
    world.poll()
    accept(world)
    world.jma.faults.clear()
    world.poll(snapshot())
    world.poll(snapshot())
    *_, doubt, calm = (mail["Subject"] for mail in world.mail.to(ADDRESS))
    assert doubt.endswith("【定時報告】⚠️ 現在の発表状況を確認できません")
    assert calm.endswith("⬜ 通知対象の警報等は発表されていません")
    assert len(world.slack.to("#bosai")) == 1


def test_a_correction_has_the_teams_words_once(bot):
    bot.team(report={"at": "13:00"}, rules=[WARNINGS])
    bot.wait(minutes=60)
    bot.receive(rain(千代田区="03")(at(58)))
    assert "定時報告の訂正" in bot.text
    assert bot.text.count("休校") == 1
