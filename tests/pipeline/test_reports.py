"""What came and went, corrections, and reports and reminders on the command line."""

from datetime import timedelta

import pytest

from bot.insight.status import status
from tests.support.forecasts import winds
from tests.support.story import NOON, rain, wind, write_yaml
from tests.support.world import json_lines

WARNINGS = {"match": {"areas": "千代田区", "min_severity": "warning"}, "message": "休校"}
UNSURE = "把握できていない場合があります"


def reports(bot):
    return [message for message in bot.messages if message.purpose == "report"]


def test_a_report_leads_with_what_came_and_went_and_has_no_message_for_it(bot):
    bot.team(report={"at": "14:00", "since": "11:00"}, rules=[WARNINGS])
    bot.receive(rain(千代田区="03"), rain(千代田区="33"), rain(千代田区="03"), rain(千代田区=""))
    bot.wait(hours=2)
    [report] = reports(bot)
    assert report.subject == "【定時報告】🔸 レベル５大雨特別警報が出ていました（解除済み）：千代田区"
    assert "[7月1日 11:00以降に出ていたもの]" in report.text
    assert "（7月1日 12:15に終了）" in report.text
    assert "休校" not in report.text
    assert "/bosai/warning/" in report.text
    assert [change["previous_kind_code"] for change in report.as_json()["came_and_went"]] == ["33"]


def test_what_is_in_force_leads_and_carries_the_message(bot):
    bot.team(report={"at": "14:00", "since": "3h"}, rules=[WARNINGS])
    bot.receive(rain(千代田区="33"), rain(千代田区="03"))
    bot.wait(hours=2)
    [report] = reports(bot)
    assert report.subject.startswith(
        "【定時報告】🟥 レベル３大雨警報 発表中：千代田区 / レベル５大雨特別警報が出ていました"
    )
    assert report.messages == ("休校",)


def test_by_default_it_looks_back_to_the_previous_report(bot):
    bot.team(report={"at": ["13:00", "14:00"], "when_clear": True}, rules=[WARNINGS])
    bot.receive(rain(千代田区="03"), rain(千代田区=""))
    bot.wait(minutes=50)
    bot.wait(hours=1)
    assert ["出ていました" in report.text for report in reports(bot)] == [True, False]


def test_a_telegram_that_its_lifting_overtook_still_counts(bot):
    bot.team(report={"at": "14:00", "since": "3h"}, rules=[WARNINGS])
    bot.receive(wind(千代田区=""), wind(千代田区="35")(NOON))
    bot.wait(hours=2)
    assert "暴風特別警報が出ていました（解除済み）：東京都：千代田区（終了時刻は不明）" in reports(bot)[0].text


def test_a_report_shows_the_forecast_that_a_rule_asks_for(bot):
    bot.team(
        report={"at": "14:00"}, rules=[{"match": {"areas": "千代田区", "forecast": {"wind": 10}}, "message": "中止"}]
    )
    bot.receive(winds(陸上=[12]))
    bot.wait(hours=2)
    [report] = reports(bot)
    assert ("12m/s" in report.subject, report.messages) == (True, ("中止",))


@pytest.mark.parametrize(("issued", "corrected"), [(59, True), (60, True), (61, False)])
def test_a_warning_issued_by_the_reports_time_corrects_it_once(bot, issued, corrected):
    bot.team(report={"at": "13:00", "when_clear": True}, rules=[WARNINGS])
    bot.wait(minutes=1)
    bot.wait(minutes=59)
    bot.receive(wind(千代田区="05")(NOON + timedelta(minutes=issued)))
    bot.wait(minutes=1)
    later = [(report.subject, report.messages) for report in reports(bot)[1:]]
    assert later == [("【定時報告の訂正】🟥 暴風警報 発表：千代田区", ("休校",))] * corrected


def test_a_late_lifting_corrects_it_too(bot):
    bot.team(report={"at": "13:00"}, rules=[WARNINGS])
    bot.receive(wind(千代田区="05"))
    bot.wait(minutes=55)
    bot.receive(wind(千代田区="")(NOON + timedelta(minutes=58)))
    assert reports(bot)[1].subject == "【定時報告の訂正】⬜ 暴風警報 解除：千代田区"


def posted(world):
    return [str(post["blocks"]) for post in world.slack.posts if "定時報告" in post["text"]]


def test_it_survives_a_restart_and_has_no_doubt_after_an_unbroken_watch(world):
    world.team(report={"at": "13:00", "since": "50m"})
    world.start()
    world.poll(wind(千代田区="35"), minutes=15)
    world.poll(wind(千代田区="", before={"千代田区": "35"}), minutes=15)
    world.start()
    world.poll(minutes=15)
    world.poll(minutes=15)
    [report] = posted(world)
    assert ("暴風特別警報が出ていました" in report, UNSURE in report) == (True, False)


def test_after_downtime_it_lists_what_it_could_learn_and_admits_the_gap(world):
    world.team(report={"at": "18:00", "since": "5h"})
    world.start()
    world.stop()
    world.now += timedelta(hours=6)
    world.publish(wind(千代田区="35"), ago=timedelta(hours=4))
    for minutes, (now, before) in enumerate((("05", "35"), ("15", "05"), ("", "15"))):
        world.publish(wind(千代田区=now, before={"千代田区": before}), ago=timedelta(hours=3, minutes=-minutes))
    world.start()
    world.poll()
    [report] = posted(world)
    assert all("定時報告" in post["text"] for post in world.slack.posts if "暴風" in post["text"])
    assert ("暴風特別警報が出ていました" in report, UNSURE in report) == (True, True)


@pytest.fixture
def storm(tmp_path):
    write_yaml(tmp_path / "config.yaml", "")
    both = {"name": "both", "match": {"areas": "千代田区", "all_of": [{"hazards": "wind"}, {"hazards": "rain"}]}}
    team = {"notify": "console", "remind": "2h", "report": {"at": ["13:00", "18:00"], "when_clear": True}}
    write_yaml(tmp_path / "rules/team.yaml", team | {"rules": [WARNINGS, both]})
    (tmp_path / "storm").mkdir()
    for telegram in (wind(千代田区="05")(NOON), wind(千代田区="")(NOON + timedelta(hours=5))):
        (tmp_path / "storm" / telegram.name).write_bytes(bytes(telegram))
    return "storm"


def test_replay_backtest_and_explain_play_reports_and_reminders(cli, storm):
    played = [(line["purpose"], line["time"][11:16]) for line in json_lines(cli("replay", "--json", storm).stdout)]
    assert [purpose for purpose, _ in played] == ["news", "report", "reminder", "reminder", "news", "report"]
    assert json_lines(cli("backtest", "--json", storm).stdout)[0]["messages"] == 6
    explained = cli("explain", storm).stdout
    assert "would be sent: 【定時報告】" in explained
    assert "all_of failed: wants every part at once in one town; this is only part 1 of 2" in explained


def test_a_team_test_fails_on_the_wrong_words(cli, tmp_path):
    write_yaml(tmp_path / "config.yaml", "")
    given = [{"kinds": "05", "areas": "千代田区"}, {"wait": "3h"}]
    tests = [{"given": given, "expect": "console", "says": ["再通知", "登校"], "does_not_say": "休校"}]
    write_yaml(tmp_path / "rules/t.yaml", {"notify": "console", "remind": "2h", "rules": [WARNINGS], "tests": tests})
    result = cli("test")
    assert result.exit_code == 1
    assert [words in result.output for words in ("not say 登校", "it says 休校", "not say 再通知")] == [
        True,
        True,
        False,
    ]


@pytest.mark.parametrize(("timeline_hours_ago", "doubted"), [(None, True), (14, True), (2, False)])
def test_no_report_vouches_for_a_forecast_without_a_recent_timeline(bot, timeline_hours_ago, doubted):
    cranes = {"match": {"areas": "千代田区", "forecast": {"wind": 10}}}
    bot.team(report={"at": "14:00"}, rules=[cranes])
    if timeline_hours_ago:
        bot.receive(winds(陸上=[5] * 8)(NOON + timedelta(hours=2 - timeline_hours_ago)))
    bot.wait(hours=2)
    assert ["予想は確認できません" in report.subject for report in reports(bot)] == [True] * doubted


@pytest.mark.parametrize(("timeline_hours_ago", "doubted"), [(None, True), (14, True), (2, False)])
def test_nor_does_the_status(world, timeline_hours_ago, doubted):
    world.team(rules=[{"match": {"areas": "千代田区", "forecast": {"wind": 10}}, "notify": [{"slack": "#bosai"}]}])
    world.start()
    if timeline_hours_ago:
        world.poll(winds(陸上=[5] * 8))
        world.now += timedelta(hours=timeline_hours_ago)
    world.poll()
    with world.bot.engine.step() as (step, connection):
        [team] = status(connection, step.rulebook.teams.values(), world.now, 60).teams
    assert ["予想は確認できません" in text for text in team.blind_spots] == [True] * doubted


def test_an_advisory_does_not_hide_a_forecast_in_the_first_line_of_a_report(bot):
    rules = [{"match": {"areas": "千代田区", "forecast": {"wind": 10}}}, {"match": {"areas": "千代田区"}}]
    bot.team(report={"at": "14:00"}, rules=rules)
    bot.receive(winds(陸上=[5, 12, 12]), rain(千代田区="10"))
    bot.wait(hours=2)
    [report] = reports(bot)
    assert report.subject.split(" / ") == [
        "【定時報告】🟨 レベル２大雨注意報 発表中：千代田区",
        "最大風速 12m/s（陸上、1日18時〜2日0時）の予想：千代田区",
    ]
