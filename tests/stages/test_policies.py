"""What each key of a stage means, and how a change of stage is told."""

import pytest

from bot.model.letters import Placement, Purpose
from tests.support.quakes import Quake
from tests.support.stages import GALE, LADDER, LEVELS, LIFTED, STORM, clock
from tests.support.story import landslide, others, rain, snapshot, wind
from tests.support.tsunami import grades

LINGER = [{"name": "自宅待機", "match": STORM, "linger": "2h"}, {"name": "始業"}]


def school(day, stages=LADDER, **keys):
    day.team(team="職員室", areas="京都市", stages=stages, **keys)


@pytest.mark.parametrize(
    ("lifted", "told"),
    [
        ("06:59", ["06:59 平常授業"]),
        ("07:00", ["07:00 平常授業"]),
        ("07:01", ["07:01 3校時から"]),
        ("09:00", ["09:00 3校時から"]),
        ("10:59", ["10:59 5校時から"]),
        ("11:01", ["11:00 臨時休業"]),
    ],
)
def test_the_time_of_the_lifting_decides_the_day(day, lifted, told):
    school(day)
    day.at("03:10", GALE)
    day.at(lifted, LIFTED)
    day.until("12:00", day=1)
    assert day.told == ["03:10 自宅待機", *told]


def test_a_change_leads_the_first_line_of_its_cause_and_is_in_the_json(day):
    school(day)
    day.at("03:10", GALE)
    [message] = day.messages
    assert message.subject == "【自宅待機】🟥 暴風警報 発表：京都市"
    assert "📌 職員室 からの連絡：登校しないでください" in message.text
    [stage] = message.as_json()["stages"]
    assert (stage["name"], stage["previous"], stage["sites"]) == ("自宅待機", "平常授業", [])
    day.at("08:20", LIFTED)
    assert day.messages[-1].subject == "【3校時から】⬜ 暴風警報 解除：京都市"
    assert "理由：07:00の時点で出ていた京都市の暴風警報" in day.text
    assert "登校しないで" not in day.text


def test_it_is_told_in_english(day):
    school(day, language="en")
    day.at("03:10", GALE)
    day.until("11:00")
    assert day.messages[-1].subject.startswith("[臨時休業] 🟥 Storm Warning")
    assert "in force at 11:00" in day.text


def test_midnight_ends_the_days_stage_in_silence_and_the_record_has_it(day):
    school(day)
    day.at("06:00", GALE)
    day.at("12:00", LIFTED)
    day.until("06:00", day=1)
    assert day.titles[-1] == "12:00 【臨時休業】⬜ 暴風警報 解除：京都市"
    assert day.moves == [("06:00", "", "自宅待機"), ("11:00", "", "臨時休業"), ("00:00", "", "平常授業")]


def test_a_storm_of_two_days_is_decided_on_each(day):
    school(day)
    day.at("06:00", GALE)
    day.until("12:00", day=1)
    assert day.told == ["06:00 自宅待機", "11:00 臨時休業", "00:00 自宅待機", "11:00 臨時休業"]


@pytest.mark.parametrize(
    ("late", "earlier", "title"),
    [
        (LIFTED, [GALE], "07:03 【平常授業】【判定の訂正】⬜ 暴風警報 解除：京都市"),
        (GALE, [wind(京都市="15")], "07:03 【自宅待機】【判定の訂正】🟥 暴風警報 発表：京都市"),
    ],
)
def test_a_late_telegram_corrects_the_decision_and_says_so_once(day, late, earlier, title):
    school(day)
    day.at("03:10", *earlier)
    day.at("07:03", late, issued="06:58")
    assert day.titles[-1] == title
    assert "07:00時点の判定を訂正します" in day.text
    day.at("07:10", GALE if late is LIFTED else LIFTED)
    assert "訂正" not in day.text


def test_a_telegram_that_comes_after_its_own_lifting_still_counts(day):
    school(day)
    day.at("05:00", wind(京都市="15"))
    day.at("07:20", wind(before={"京都市": "05"}, 京都市="15"))
    day.at("07:25", wind(before={"京都市": "15"}, 京都市="05"), issued="06:30")
    assert day.titles[-1].startswith("07:25 【3校時から】【判定の訂正】🔸")


def test_a_lifting_that_a_snapshot_told_first_counts_from_its_own_time(day):
    school(day)
    day.at("05:00", GALE)
    day.at("07:10", snapshot())
    day.at("07:15", LIFTED, issued="06:55")
    assert day.told == ["05:00 自宅待機", "07:10 3校時から", "07:15 平常授業"]
    assert "【判定の訂正】" in day.titles[-1]


def test_a_lifting_whose_beginning_never_came_leaves_the_day_undecided(day):
    school(day)
    day.at("08:20", LIFTED)
    assert day.titles == ["08:20 【判定できません】⬜ 暴風警報 解除：京都市"]


def test_a_stage_lingers_until_the_time_that_it_gives(day):
    school(day, LINGER)
    day.at("03:10", GALE)
    day.at("08:20", LIFTED)
    day.at("09:00", GALE)
    day.at("22:30", LIFTED)
    day.until("06:00", day=1)
    assert day.titles[1:] == [
        "08:20 【自宅待機】10:20まで｜⬜ 暴風警報 解除：京都市",
        "09:00 【自宅待機】🟥 暴風警報 発表：京都市",
        "22:30 【自宅待機】7月2日 00:30まで｜⬜ 暴風警報 解除：京都市",
        "00:30 【始業】⬜ 通知対象の警報等は発表されていません",
    ]


@pytest.mark.parametrize(("lifted", "stage"), [("16:59", "平常授業"), ("23:20", "臨時休業")])
def test_an_emergency_warning_since_last_evening_closes_the_day(day, lifted, stage):
    school(day, report={"at": "06:00", "when_clear": True})
    day.at("15:00", wind(京都市="35"))
    day.at(lifted, wind(before={"京都市": "35"}, 京都市=""))
    assert ("2日(木)も続きます" in day.text) == (stage == "臨時休業")
    day.until("06:00", day=1)
    assert day.titles[-1].startswith(f"06:00 【{stage}】【定時報告】")
    day.until("06:00", day=2)
    assert day.titles[-1].startswith("06:00 【平常授業】【定時報告】⬜")
    assert day.told == ["15:00 臨時休業"]


def test_a_quake_in_the_night_closes_the_day_and_brings_a_report_that_would_be_silent(day):
    day.team(areas="輪島市", stages=LADDER, report={"at": ["06:00", "08:00"]})
    day.at("02:00", Quake(clock("01:58")).towns(輪島市="5-"))
    day.until("08:00")
    assert [title[:12] for title in day.titles] == ["02:00 【臨時休業】", "06:00 【臨時休業】", "08:00 【臨時休業】"]
    assert "⬜" not in day.titles[-1]
    assert "以降の輪島市の震度5弱" in day.text


def test_a_withdrawn_quake_closes_nothing(day):
    day.team(areas="輪島市", stages=LADDER)
    quake = Quake(clock("01:58"))
    day.at("02:00", quake.towns(輪島市="5-"))
    day.at("02:10", quake.withdrawal("VXSE53"))
    assert day.told == ["02:00 臨時休業", "02:10 平常授業"]


def test_levels_go_up_and_down_one_at_a_time_and_each_has_only_its_own_words(day):
    school(day, LEVELS)
    day.at("10:00", rain(京都市="03"))
    day.at("10:10", landslide(京都市="49"))
    assert ("全員で避難" in day.text, "避難の準備" in day.text) == (True, False)
    day.at("10:20", rain(before={"京都市": "03"}, 京都市="43"))
    day.at("10:30", landslide(before={"京都市": "49"}, 京都市=""))
    day.at("10:40", rain(before={"京都市": "43"}, 京都市="03"))
    day.at("10:50", rain(before={"京都市": "03"}, 京都市="10"))
    assert day.told == ["10:00 警戒体制", "10:10 非常体制", "10:40 警戒体制", "10:50 平常"]
    assert len(day.messages) == 6


def test_a_stage_holds_under_a_worse_kind_but_its_words_do_not(day):
    school(day, [{"name": "待機", "match": {"kinds": "暴風警報"}, "message": "様子を見ます"}, {"name": "平常"}])
    day.at("10:00", GALE)
    day.at("10:10", wind(before={"京都市": "05"}, 京都市="35"))
    assert day.told == ["10:00 待機"]
    assert "様子を見ます" not in day.text


def test_a_second_entry_of_the_same_name_lends_its_words_and_outlasts_a_linger(day):
    school(day, [LINGER[0], {"name": "自宅待機", "match": {"min_level": 3}, "message": "川に近づかない"}, LINGER[1]])
    day.at("06:00", GALE, rain(京都市="03"))
    assert "川に近づかない" in day.text
    day.at("07:00", LIFTED)
    assert "まで" not in day.messages[-1].subject


def test_an_entry_holds_only_in_its_active_hours(day):
    at_school = {"name": "校内待機", "match": STORM, "active": "08:00-16:00"}
    school(day, [at_school, {"name": "自宅待機", "match": STORM}, {"name": "平常"}])
    day.at("06:00", GALE)
    day.until("17:00")
    assert day.told == ["06:00 自宅待機", "08:00 校内待機", "16:00 自宅待機"]


def test_a_combination_can_be_asked_about_at_a_time(day):
    both = {"all_of": [{"kinds": "暴風警報"}, {"hazards": "rain", "min_severity": "警報"}]}
    school(day, [{"name": "休校", "match": both, "at": "07:00"}, {"name": "平常"}])
    day.at("05:00", GALE)
    day.at("06:00", rain(京都市="03"))
    day.at("07:30", LIFTED)
    day.until("12:00")
    assert day.told == ["07:00 休校"]


def test_quiet_hours_hold_a_change_as_they_would_its_cause(day):
    school(day, LEVELS, quiet_hours="22:00-06:00")
    day.at("01:00", rain(京都市="03"))
    day.until("06:00")
    day.at("23:00", rain(before={"京都市": "03"}, 京都市="43"))
    assert day.told == ["06:00 警戒体制", "23:00 非常体制"]
    assert len(day.messages) == 2


def test_the_end_of_a_linger_waits_for_the_morning(day):
    school(day, LINGER, quiet_hours="22:00-06:00")
    day.at("18:00", GALE)
    day.at("21:00", LIFTED)
    day.until("07:00", day=1)
    assert day.told[-1] == "06:00 始業"


def test_a_report_at_the_time_of_decision_tells_it_and_the_other_destinations_are_told_apart(day):
    school(day, notify=[{"slack": ["#a", "#b"]}], report={"at": "11:00", "notify": [{"slack": "#a"}]})
    day.at("06:00", GALE)
    day.until("11:30")
    told = [(letter.destination.address, letter.purpose) for letter in day.messages[2:]]
    assert told == [("#a", Purpose.REPORT), ("#b", Purpose.STAGE)]
    assert day.told[2:] == ["11:00 臨時休業"] * 2


def test_an_entrys_own_destination_hears_only_of_entering_and_leaving(day):
    school(day, [{**LEVELS[0], "notify": [{"slack": "#boss"}]}, *LEVELS[1:]])
    day.at("10:00", rain(京都市="03"))
    day.at("10:10", rain(before={"京都市": "03"}, 京都市="43"))
    day.at("10:20", landslide(京都市="49"))
    day.at("10:30", landslide(before={"京都市": "49"}, 京都市=""), rain(before={"京都市": "43"}, 京都市="03"))
    day.at("10:40", rain(before={"京都市": "03"}, 京都市=""))
    to_boss = [letter.subject[:6] for letter in day.messages if letter.destination.address == "#boss"]
    assert to_boss == ["【非常体制】", "【警戒体制】"]


def test_an_entrys_own_destination_is_given_no_calm_under_any_of_the_tables_alerts(day):
    either = [{"hazards": "rain", "min_level": 4}, STORM]
    school(day, [{"name": "非常", "match": either, "notify": [{"slack": "#boss"}]}, *LEVELS[1:]])
    day.at("10:00", GALE, landslide(京都市="09"))
    day.at("10:10", LIFTED)
    assert [letter.subject for letter in day.messages if letter.destination.address == "#boss"] == [
        "【非常】🟥 レベル３土砂災害警報 発表中：京都市（ほか1件）",
        "【警戒体制】🟥 レベル３土砂災害警報 発表中：京都市",
    ]


def test_a_graver_stage_rings_and_no_change_is_left_in_a_thread(day):
    school(day, notify=[{"slack": "#a", "mention": "@channel"}], rules=[{"match": {"hazards": "rain"}}])
    day.at("05:00", rain(京都市="03"), GALE)
    day.at("06:00", LIFTED)
    day.at("06:30", GALE)
    day.until("11:00")
    placed = [(letter.placement, bool(letter.mentions)) for letter in day.messages]
    loud = Placement.TOP, True
    assert placed == [loud, (Placement.BROADCAST, False), loud, loud]


def test_the_board_and_reminders_show_the_present_stage(day):
    school(day, remind="6h")
    day.at("06:00", GALE)
    day.until("12:00")
    [board] = [letter for letter in day.letters if letter.placement is Placement.EDIT]
    assert board.subject.startswith("【臨時休業】【最新の状況】")
    assert day.titles[-1] == "12:00 【臨時休業】【再通知】🟥 暴風警報 発表中：京都市"


def test_the_normal_stage_heads_lesser_news_but_never_a_tsunami_warning(day):
    rules = [{"match": {"hazards": ["thunder", "tsunami"]}, "message": "高台へ"}]
    day.team(areas="輪島市", stages=LEVELS, rules=rules)
    day.at("10:00", others(輪島市="14"))
    assert day.messages[-1].subject.startswith("【平常】🟨")
    day.at("10:10", grades({"石川県能登": "00>53"}))
    assert "平常" not in day.messages[-1].subject
    assert "いつもどおり" not in day.text
    day.at("10:20", rain(輪島市="03"))
    assert day.text.index("高台へ") < day.text.index("避難の準備")


def test_a_teams_own_template_cannot_leave_the_stage_out(day):
    day.template("short.txt.j2", "{{ groups[0].heading }}")
    school(day, template="short")
    day.at("06:00", GALE)
    assert day.messages[0].subject == "【自宅待機】暴風警報 発表"
    assert "登校しないでください" in str(day.messages[0].blocks)
