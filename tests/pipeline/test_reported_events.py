"""No report reads as a quiet day after a grave event, or while an inquiry is open."""

from datetime import timedelta

import pytest

from tests.families.test_megaquakes import nankai
from tests.pipeline.test_instructions import words
from tests.pipeline.test_reports import WARNINGS, reports
from tests.support.forecasts import winds
from tests.support.hazard_files import posted
from tests.support.quakes import Quake
from tests.support.story import NOON, landslide, rain, snapshot, wind
from tests.support.tsunami import grades

QUAKES = {"match": {"min_intensity": "5弱"}, "message": "翌日は休業"}
MORNING = {"at": "07:00", "when_clear": True}
QUAKE = "🟪 地震 震度5強：千代田区（7月1日 12:00ころ）"


def until(bot, day, hour, minute=0):
    bot.wait(seconds=(NOON.replace(day=day, hour=hour, minute=minute) - bot.now).total_seconds())


def titles(bot):
    return [report.subject.removeprefix("【定時報告】") for report in reports(bot)]


@pytest.mark.parametrize("since", [{}, {"since": "前日8時"}])
def test_the_morning_after_a_quake_names_it_with_the_site_and_the_words(bot, tmp_path, since):
    (tmp_path / "sites.csv").write_text("名称,住所\n本店,東京都千代田区\n", "utf-8")
    bot.team(areas_from="sites.csv", report=MORNING | since, rules=[WARNINGS, QUAKES])
    bot.receive(Quake().towns(千代田区="5+"))
    until(bot, 2, 7)
    assert "本店" in bot.text
    assert words(bot.text) == ["翌日は休業"]
    until(bot, 3, 7)
    assert titles(bot) == [QUAKE, "⬜ 通知対象の警報等は発表されていません"]


def test_mondays_report_names_a_quake_that_the_state_has_forgotten(bot):
    bot.team(areas="千代田区", report=MORNING | {"days": "mon"}, rules=[QUAKES])
    bot.receive(Quake().towns(千代田区="5+"))
    until(bot, 4, 0)
    until(bot, 6, 7)
    assert titles(bot) == [QUAKE]


def test_of_a_swarm_the_strongest_leads_and_the_rest_are_only_listed(bot):
    bot.team(areas="千代田区", report=MORNING, rules=[QUAKES])
    bot.receive(Quake().towns(千代田区="5+"), Quake(minutes=7).towns(千代田区="5-"))
    until(bot, 2, 7)
    assert titles(bot) == [QUAKE]
    assert "震度5弱" in bot.text.partition("これまでの経過")[2]


def test_a_grave_quake_below_the_rules_threshold_is_named_without_its_words(bot):
    bot.team(areas="千代田区", report=MORNING, rules=[{"match": {"min_intensity": "6弱"}, "message": "休業"}])
    bot.receive(Quake().towns(千代田区="5+"))
    until(bot, 2, 7)
    assert (titles(bot), words(bot.text)) == ([QUAKE], [])


@pytest.mark.parametrize(("since", "mark"), [({}, "⬜"), ({"since": "24h"}, "🟥")])
def test_a_lesser_quake_leads_only_where_the_report_asks_what_came_and_went(bot, since, mark):
    bot.team(areas="千代田区", report=MORNING | since, rules=[{"match": {"min_intensity": 4}}])
    bot.receive(Quake().towns(千代田区="4"))
    until(bot, 2, 7)
    assert titles(bot)[0][0] == mark


def test_a_withdrawn_quake_is_not_named(bot):
    bot.team(areas="千代田区", report=MORNING, rules=[QUAKES])
    bot.receive(Quake().towns(千代田区="5+"), Quake().withdrawal("VXSE53"))
    until(bot, 2, 7)
    assert titles(bot)[0].startswith("⬜")


def test_the_quake_is_named_beside_a_worse_warning_whose_words_lead(bot):
    bot.team(areas="千代田区", report=MORNING, rules=[QUAKES, {"match": {"min_level": 4}, "message": "全員避難"}])
    bot.receive(Quake().towns(千代田区="5+"), rain(千代田区="33"))
    until(bot, 2, 7)
    assert titles(bot)[0].startswith("⬛ レベル５大雨特別警報 発表中")
    assert titles(bot)[0].endswith(f" / {QUAKE[2:]}")
    assert words(bot.text) == ["全員避難", "翌日は休業"]


def test_the_words_for_what_is_in_force_come_before_those_for_a_forecast(bot):
    forecast = {"match": {"forecast": {"wind": 10}}, "message": "クレーンを点検"}
    bot.team(areas="千代田区", report={"at": "13:00"}, rules=[forecast, WARNINGS | {"message": "全員避難"}])
    bot.receive(winds(陸上=[5, 12, 12]), rain(千代田区="03"))
    until(bot, 1, 13)
    assert words(bot.text) == ["全員避難", "クレーンを点検"]
    assert bot.text.index("[現在発表中]") < bot.text.index("全員避難") < bot.text.index("[予想]")


@pytest.mark.parametrize(
    ("telegrams", "title"),
    [
        ((rain(輪島市="43"), rain(輪島市="")), "🔸 レベル４大雨危険警報が出ていました"),
        ((grades({"石川県能登": "00>51"}), grades({"石川県能登": "51>50"})), "🔸 津波警報が出ていました"),
        ((wind(輪島市="05"), wind(輪島市="")), "⬜"),
    ],
)
def test_a_grave_warning_that_came_and_went_leads_even_without_since(bot, telegrams, title):
    bot.team(areas="輪島市", report=MORNING, rules=[{"match": {"hazards": ["rain", "wind", "tsunami"]}}])
    bot.receive(*telegrams)
    until(bot, 2, 7)
    assert titles(bot)[0].startswith(title)


@pytest.mark.parametrize("match", [{"hazards": "megaquake"}, {"kinds": "巨大地震警戒"}])
def test_an_inquiry_is_reported_until_its_outcome(bot, match):
    bot.team(areas="高知市", report={"at": ["13:00", "14:00", "15:00"]}, rules=[{"match": match}])
    bot.receive(nankai("111"))
    until(bot, 1, 13)
    until(bot, 1, 14)
    bot.receive(nankai("190", "2"))
    until(bot, 1, 15)
    assert [title.startswith("🟥 南海トラフ地震臨時情報（調査中）") for title in titles(bot)] == [True, True]


def test_a_quake_that_was_issued_before_the_report_and_came_after_it_corrects_it(bot):
    bot.team(areas="千代田区", report={"at": "12:05", "when_clear": True}, rules=[QUAKES])
    until(bot, 1, 12, 5)
    bot.receive(Quake().towns(千代田区="5+")(NOON + timedelta(minutes=4)))
    assert titles(bot) == ["⬜ 通知対象の警報等は発表されていません", f"【定時報告の訂正】{QUAKE}"]


def test_a_correction_has_the_words_of_its_reports_time(bot):
    before = {"match": {"min_severity": "warning"}, "active": "12:30-12:10", "message": "自宅で待機"}
    after = {"match": {"min_severity": "warning"}, "active": "12:10-12:30", "message": "社内で待機"}
    bot.team(areas="千代田区", report={"at": "12:08", "when_clear": True}, rules=[before, after])
    until(bot, 1, 12, 8)
    bot.receive(wind(千代田区="05")(NOON + timedelta(minutes=7)))
    assert set(words(reports(bot)[1].text)) == {"自宅で待機"}
    assert words(bot.messages[1].text) == ["社内で待機"]


@pytest.mark.parametrize(("codes", "mentions"), [("", 0), ("15", 0), ("05", 1)])
def test_a_report_rings_only_while_a_warning_stands(bot, codes, mentions):
    report = MORNING | {"notify": [{"slack": "#bosai", "mention": "@channel"}]}
    bot.team(areas="千代田区", report=report, rules=[{"match": {"hazards": "wind"}}])
    bot.receive(wind(千代田区=codes))
    until(bot, 2, 7)
    assert len(reports(bot)[0].mentions) == mentions


@pytest.fixture
def coast(world):
    world.team(areas="輪島市", report={"at": "12:10", "when_clear": True}, rules=[WARNINGS, QUAKES])
    world.publish(snapshot())
    return world.start()


def reported(world):
    return [title.removeprefix("【定時報告】") for title in world.slack.titles() if "定時報告" in title]


def test_a_team_with_only_a_quake_rule_is_not_told_of_calm_during_a_tsunami_warning(coast):
    coast.poll(grades({"石川県能登": "00>53"}))
    coast.poll(snapshot(), minutes=9)
    [title] = reported(coast)
    assert title.startswith("⬛ 大津波警報 発表中")


def test_no_calm_is_reported_while_a_listed_quake_is_unread(coast):
    coast.jma.faults["VXSE53"] = 404
    coast.poll(Quake().towns(輪島市="6+"), minutes=8)
    coast.poll(snapshot(), minutes=2)
    assert reported(coast) == ["⚠️ 現在の発表状況を確認できません"]
    coast.jma.faults.clear()
    coast.poll(minutes=5)
    assert "震度6強" in reported(coast)[-1]


def test_no_calm_is_reported_while_quakes_cannot_be_received(coast):
    coast.jma.faults["eqvol"] = 503
    coast.poll(snapshot(), minutes=10)
    assert reported(coast) == ["⚠️ 現在の発表状況を確認できません"]
    coast.jma.faults.clear()
    coast.poll()
    assert reported(coast)[-1].startswith("⬜")


def test_a_calm_report_that_waits_for_its_channel_is_written_afresh_after_a_quake(world):
    report = {"at": "12:10", "when_clear": True, "notify": [{"email": "a@example.com"}]}
    world.team(report=report, rules=[QUAKES])
    world.publish(snapshot())
    world.start()
    world.mail.refuse = lambda address: "451 4.3.0 Later"
    world.poll(snapshot(), minutes=10)
    world.poll(Quake(minutes=9).towns(千代田区="5+"), minutes=2)
    world.mail.refuse = lambda address: None
    world.poll(minutes=2)
    [mail] = world.mail.to("a@example.com")
    assert "震度5強" in mail["Subject"]


def test_what_keiho_cannot_see_is_said_in_the_body_and_not_in_the_first_line(bot):
    bot.team(areas="千代田区", report={"at": "13:00", "when_clear": True}, rules=[{"match": {"hazards": "heat"}}])
    bot.wait(hours=1)
    assert titles(bot) == ["⬜ 把握している範囲では、通知対象の警報等はありません"]
    assert "熱中症特別警戒アラートは確認できません" in bot.text


@pytest.mark.parametrize(("intensity", "mark"), [("5+", "🟪"), ("4", "⬜")])
def test_a_short_since_does_not_hide_a_grave_quake_of_the_day_before(bot, intensity, mark):
    bot.team(areas="千代田区", report=MORNING | {"since": "前日17時"}, rules=[{"match": {"min_intensity": 4}}])
    bot.receive(Quake().towns(千代田区=intensity))
    until(bot, 2, 7)
    until(bot, 3, 7)
    assert [title[0] for title in titles(bot)] == [mark, "⬜"]


def test_a_report_names_a_second_alert_and_counts_only_from_a_third(bot):
    bot.team(areas="千代田区", report=MORNING, rules=[{"name": "all"}])
    bot.receive(rain(千代田区="03"), wind(千代田区="05"))
    until(bot, 2, 7)
    bot.receive(landslide(千代田区="09"))
    until(bot, 3, 7)
    assert titles(bot) == [
        "🟥 レベル３大雨警報 発表中：千代田区 / 暴風警報 発表中：千代田区",
        "🟥 レベル３大雨警報 発表中：千代田区（ほか2件）",
    ]


def test_a_confirmation_that_lists_a_quake_does_not_read_as_a_new_one(world):
    world.team(report={"at": "13:00", "when_clear": True}, rules=[{"match": {"hazards": ["rain", "earthquake"]}}])
    world.publish(snapshot())
    world.start().poll(Quake().towns(千代田区="6+"))
    for _ in range(6):
        world.poll(minutes=25)
    world.poll(snapshot())
    [confirmation] = (post for post in posted(world) if "確認できていなかった" in post)
    assert "【現在の状況】⬛ 地震 震度6強" in confirmation
