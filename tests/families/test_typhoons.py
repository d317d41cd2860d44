import csv
import random
import re
from datetime import datetime, timedelta

import pytest

from bot.insight.explanation import explain
from bot.made_up.builders import leaf, tag
from bot.model.reports import UnreadableError
from bot.sources import files
from tests.support.hazard_files import HAZARDS, Targeted, hazard_files, posted, status_page
from tests.support.shared import needs_jma
from tests.support.story import NOON, rain, read

WARDS_WEST = "130011"  # 23区西部, which has 千代田区


def _names(number, remark=""):
    return tag(
        "TyphoonNamePart", leaf("NameKana", "ラン" if number else ""), leaf("Number", number), leaf("Remark", remark)
    )


def chance(percent, storm="TC2620", number="2617", slot=0, later=0, **fields):
    def item(*values):
        return tag("Item", *values, tag("Area", leaf("Name", "23区西部"), leaf("Code", WARDS_WEST)))

    def make(at):
        total = item(leaf("FiftyKtWindProbability", percent))
        days = (tag("MeteorologicalInfo", total, type=f"台風の暴風域に入る確率（{day}日積算）") for day in range(1, 6))
        starts = {step: (NOON + timedelta(hours=later + 3 * step)).isoformat() for step in range(1, 5)}
        defines = (tag("TimeDefine", leaf("DateTime", start), timeId=step) for step, start in starts.items())
        steps = item(*(leaf("FiftyKtWindProbability", percent if n in (2, 3) else 0, refID=n) for n in starts))
        body = _names(number) + "".join(days) + tag("TimeSeriesInfo", *defines, steps)
        return Targeted(f"VPTA5{slot}", "010000", at, "台風の暴風域に入る確率", body, event_id=storm, **fields)

    return make


def track(place, storm="TC2620", remark="", slot=0):
    def make(at):
        pressure = leaf("jmx_eb:Pressure", 950, type="中心気圧", unit="hPa")
        parts = leaf("DateTime", at.isoformat(), type="実況"), _names("2617", remark), leaf("Location", place), pressure
        return Targeted(
            f"VPTW6{slot}", "010000", at, "台風解析・予報情報", tag("MeteorologicalInfo", *parts), event_id=storm
        )

    return make


@pytest.fixture
def office(bot):
    bot.follow(areas="千代田区", hazards="typhoon")
    return bot


def told(bot):
    return [change["storm_probability"] if change["kind_code"] else 0 for m in bot.messages for change in m.changes]


@pytest.mark.parametrize(
    ("percents", "expected"),
    [
        ((5, 29, 30), [30]),
        ((5, 29, 12, 0), []),
        ((31, 28, 32, 29, 33), [31]),
        ((30, 40, 49, 50, 60, 70), [30, 50, 70]),
        ((60, 20, 9, 5, 12, 0), [60, 9]),
        ((60, 0, 35), [60, 0, 35]),
        ((60, 5, 35, 35), [60, 5, 35]),
    ],
)
def test_a_chance_is_told_when_it_is_reached_clearly_rises_or_is_gone(office, percents, expected):
    office.receive(*map(chance, percents))
    assert told(office) == expected


def test_the_threshold_implies_the_hazard(bot):
    bot.follow(areas="千代田区", min_storm_probability="70%")
    bot.receive(*map(chance, (50, 72, 30, 20)))
    assert told(bot) == [72, 20]


def test_rules_that_do_not_ask_hear_nothing(bot):
    bot.follow(areas="千代田区")
    bot.receive(chance(100))
    assert bot.messages == []


def test_the_message_has_the_number_and_not_the_event_id_with_peak_and_position(office):
    office.receive(track("八丈島の南"), chance(45))
    assert office.messages[0].subject == "🌀 台風第17号（ラン） 暴風域に入る確率 45％（5日以内）：千代田区"
    assert "ピーク 1日18時～2日0時" in office.text
    assert "八丈島の南、中心気圧950hPa" in office.text


def test_an_old_position_is_left_out(office):
    office.receive(track("八丈島の南"))
    office.wait(hours=8)
    office.receive(chance(45))
    assert "八丈島" not in office.text


def test_a_depression_that_is_named_stays_one_storm(office):
    office.receive(chance(40, number=""), chance(42))
    [message] = office.messages
    assert "熱帯低気圧" in message.subject


def test_a_second_typhoon_is_downloaded_and_has_its_own_position(world):
    world.team(rules=[{"match": {"hazards": "typhoon"}}])
    world.start()
    world.poll(track("八丈島の南"), track("日本の東", "TC2621", slot=5))
    world.poll(chance(0), chance(50, "TC2621", "2618", slot=5))
    text = posted(world)[-1]
    assert ("台風第18号" in text, "日本の東" in text, "八丈島" in text) == (True, True, False)


def test_only_the_newest_of_a_storm_is_downloaded_at_a_start(world):
    world.team(rules=[{"match": {"hazards": "typhoon"}}])
    for hours, percent in ((14, 20), (8, 40), (2, 80)):
        world.publish(chance(percent), ago=timedelta(hours=hours))
    world.start()
    assert sum("VPTA" in path for path, _ in world.jma.requests) == 1
    assert "80％" in posted(world)[0]


def test_the_end_of_the_storm_is_not_told_as_calm(office):
    office.receive(chance(80), track("三陸沖", remark="台風消滅（温帯低気圧化）"))
    assert "発表終了（台風消滅（温帯低気圧化））" in office.messages[1].subject
    assert "収まったという意味ではありません" in office.text
    assert "解除" not in office.text


def test_a_chance_that_is_never_renewed_lapses_in_silence(office):
    office.receive(chance(80))
    office.wait(hours=14)
    assert (len(office.messages), list(office.steps[-1].state.in_force())) == (1, [])


def test_a_correction_and_a_withdrawal_are_told(office):
    office.receive(chance(45, target=NOON), chance(35, target=NOON, info_type="訂正"), chance(35, info_type="取消"))
    assert office.changes == ["issued", "lowered", "cancelled"]
    assert office.messages[1].subject.startswith("【訂正】")


def test_what_is_held_overnight_is_told_as_it_then_stands(bot):
    bot.team(areas="千代田区", quiet_hours="12:00-13:00", rules=[{"match": {"hazards": "typhoon"}}])
    bot.receive(chance(35), chance(44))
    bot.wait(hours=1)
    [message] = bot.messages
    assert "44％" in message.subject


@pytest.mark.parametrize("seed", range(12))
def test_whatever_is_held_nobody_is_left_believing_far_less_or_far_more(bot, seed):
    shuffler = random.Random(seed)
    bot.team(areas="千代田区", quiet_hours="12:20-12:50", rules=[{"match": {"hazards": "typhoon"}}])
    for step in range(1, 16):
        percent = shuffler.choice([0, 4, 15, 28, 33, 41, 60, 72, 95])
        bot.receive(chance(percent))
        believed = [0, *told(bot)][-1]
        if not 4 <= step < 10:
            assert percent < 30 or (believed >= 30 and percent < believed + 20)
            assert percent >= 10 or believed < 30


def test_what_was_told_is_remembered_across_a_restart(world):
    world.team(rules=[{"match": {"hazards": "typhoon"}}])
    world.start()
    for percent in (40, 20, 45):
        world.poll(chance(percent), hours=6)
        world.start()
    assert [text for text in posted(world) if "％" in text] == posted(world)[-1:]
    assert "40％" in posted(world)[-1]


def test_explain_gives_the_chance_and_why_a_small_rise_is_silent(office):
    office.receive(chance(12), chance(35), chance(40))
    [team] = office.rehearsal.pipeline.rulebook.teams.values()
    low, _, creeping = ("\n".join(explain(team, step.journal[0])) for step in office.steps)
    assert "min_storm_probability failed: wants 30%; this is 12%" in low
    assert "no clear rise" in creeping


def test_the_status_has_the_band_and_a_report_the_newest_chance(world):
    world.team(rules=[{"match": {"hazards": "typhoon"}}], report={"at": "12:30"})
    world.start()
    world.poll(chance(45))
    world.poll(chance(52))
    world.poll(minutes=30)
    assert "【定時報告】🌀 台風第17号（ラン） 暴風域に入る確率 52％" in posted(world)[-1]
    assert "暴風域に入る確率 30～69％" in status_page(world)


def test_a_missing_value_is_not_read_as_zero():
    with pytest.raises(UnreadableError):
        read(chance("")(NOON))


@needs_jma
@pytest.mark.parametrize("path", hazard_files("*VPTA5?"), ids=lambda path: path.stem)
def test_jmas_chances_agree_with_an_independent_reading(path):
    totals, _, series = path.read_text("utf-8").partition("5日積算")[2].partition("<TimeSeriesInfo>")
    within = {code: int(value) for value, code in re.findall(r'%">(\d+)<.*?<Code>(\d+)', totals, re.DOTALL)}
    starts = [datetime.fromisoformat(start) for start in re.findall("<DateTime>(.*?)<", series)]
    steps = {
        re.search(r"<Code>(\d+)", item)[1]: re.findall(r'">(\d+)</Fifty', item) for item in series.split("<Item>")[1:]
    }
    with (HAZARDS / "tables/derived_heat_and_typhoon_areas.csv").open(encoding="utf-8") as file:
        districts = {row["warning_area_code"]: row["typhoon_area_code"] for row in csv.DictReader(file)}
    alerts = files.read(path).alerts
    assert len(within) == 375
    assert {a.area_code: a.facts.percent for a in alerts} == {t: within[d] for t, d in districts.items() if within[d]}
    for alert in alerts:
        own = list(map(int, steps[districts[alert.area_code]]))
        assert (alert.facts.peak and alert.facts.peak[0]) == (starts[own.index(max(own))] if max(own) else None)


@needs_jma
@pytest.mark.parametrize("path", hazard_files("*VPTW6?"), ids=lambda path: path.stem)
def test_jmas_tracks_agree_with_an_independent_reading_in_forecasts_too(path):
    moments = path.read_text("utf-8").split("<MeteorologicalInfo>")[1:]
    [chart] = files.read(path).charts
    rows = {row.label: row.values for row in chart.tables[0].rows}
    patterns = {
        "中心位置": r">(\+\d+\.\d[+-]\d+\.\d/)<",
        "中心気圧": r">(\d+)</jmx_eb:Pressure",
        "最大風速": r'最大風速[０-９]+メートル"[^>]*>(\d+)',
        "移動速度": r'毎時[０-９]+キロ"[^>]*>(\d+)',
        "存在地域": "<Location>(.*?)<",
    }
    for label, pattern in patterns.items():
        assert rows[label] == tuple("".join(re.findall(pattern, moment)[:1]) for moment in moments), label
    assert all(rows["中心位置"])


@pytest.mark.parametrize("percent", [45, 50, 55])
def test_a_peak_that_has_come_half_a_day_sooner_than_was_told_is_news_once(office, percent):
    office.receive(chance(50, later=36), *(chance(percent, later=hours) for hours in (30, 24, 21, 48)))
    assert office.changes == ["issued", "raised"]
    assert f"{percent}％（5日以内） ピークが2日18時からに早まりました" in office.messages[1].subject


def test_under_all_of_only_a_new_band_or_a_sooner_peak_is_told(bot):
    bot.follow(areas="千代田区", all_of=[{"hazards": "typhoon"}, {"hazards": "rain"}])
    bot.receive(rain(千代田区="03"), *(chance(percent, later=24) for percent in (40, 41, 42, 41, 70)), chance(70))
    assert bot.changes == ["issued", "raised", "raised"]
