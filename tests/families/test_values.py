"""The values that each family's reader takes from JMA's own files."""

from datetime import datetime

import pytest

from bot.families.outlooks.kinds import chances_of, outlook_for
from bot.families.tornadoes.kinds import sighted, sighted_here
from bot.families.warnings.kinds import Weather
from bot.jma import areas
from bot.model.clock import JST
from bot.model.kinds import Severity
from tests.support.shared import needs_jma, report

pytestmark = needs_jma


def jst(*parts):
    return datetime(*parts, tzinfo=JST)


def row(chart, label, part=""):
    [(table, found)] = [(t, r) for t in chart.tables for r in t.rows if (r.label, r.part) == (label, part)]
    return table, found


def test_a_warning_has_its_two_times_office_and_headline():
    source = report("20260728074354*").source
    assert (source.sent_at, source.issued_at) == (jst(2026, 7, 28, 16, 43, 54), jst(2026, 7, 28, 16, 43))
    assert (source.office, source.title) == ("宮崎地方気象台", "宮崎県大雨警報・注意報")
    assert source.headline == "北部平野部、北部山沿いでは、低い土地の浸水や河川の増水に注意してください。"


def test_a_level_4_landslide_warning_has_its_level_last_kind_and_period():
    read = report("15_16_01*")
    alert = read.alerts[0]
    assert (alert.kind.hazard, alert.kind.severity, alert.kind.level) == (Weather.LANDSLIDE, Severity.DANGER, 4)
    assert alert.previous.code == "09"
    assert read.details(alert).periods == ("２３日１時から５時まで、警戒レベル４相当",)


def test_wind_has_a_severity_but_no_level_and_keeps_land_and_sea_apart():
    read = report("15_16_04*")
    assert (read.alerts[0].kind.severity, read.alerts[0].kind.level) == (Severity.WARNING, None)
    assert {"陸上 最大風速 １３メートル", "宗谷海峡 最大風速 ２５メートル"} <= set(read.details(read.alerts[0]).amounts)


def test_vpww53_gives_periods_amounts_notes_and_notices():
    read = report("15_12_01*53.xml")
    assert read.details(read.alerts[0]).periods == ("土砂災害 注意期間 １３日昼過ぎまで", "浸水 注意期間 １３日朝まで")
    assert read.details(read.alerts[0]).amounts == ("３時間最大雨量 ６０ミリ",)
    assert read.alerts[0].conditions == ("土砂災害注意", "浸水注意")
    typhoon = report("15_12_03*53.xml")
    notices = {notice for alert in typhoon.alerts for notice in typhoon.details(alert).notices}
    assert "１６日明け方までに暴風特別警報に切り替える可能性が高い" in notices


def test_fixed_text_about_special_warnings_raises_nothing():
    assert max(alert.kind.severity for alert in report("20260728094436*").alerts) is Severity.WARNING


@pytest.mark.parametrize("name", ["19_10_04*", "19_10_03*"])
def test_both_tornado_formats_place_the_sighting_in_the_same_region(name):
    alerts = report(name).alerts
    assert all(sighted(alert) for alert in alerts)
    assert {alert.area_code for alert in alerts if sighted_here(alert)} == areas.reach("110010")


def test_the_title_of_vphw51_is_no_sighting():
    read = report("19_08_04*")
    assert not any(sighted(alert) for alert in read.alerts)
    assert read.source.valid_until == jst(2015, 7, 17, 10, 30)


def test_a_tokyo_tornado_advisory_says_nothing_of_the_islands():
    assert areas.reach("130020").isdisjoint(report("19_05_01*").areas)


def test_a_river_has_its_name_level_and_towns():
    [alert] = report("20260729165015*").alerts
    assert (alert.area_code, alert.subject, alert.topic) == ("0520100", "太平川", "820209000400")
    assert (alert.kind.code, alert.kind.level, alert.previous.level) == ("30", 3, 2)


def test_a_river_with_an_empty_body_takes_its_towns_from_jmas_list():
    towns = {alert.area_name for alert in report("16_13_01*").alerts}
    assert len(towns) == 24
    assert {"取手市", "我孫子市"} <= towns


def test_a_level_5_flood_with_another_layout_alerts_the_whole_section():
    alerts = report("16_11_02*").alerts
    assert {(alert.kind.level, alert.conditions) for alert in alerts} == {(5, ("氾濫発生",))}
    assert len(alerts) == 7
    assert alerts[0].area_name == "戸沢村"


@pytest.mark.parametrize(
    ("name", "kind", "region"),
    [
        ("82_01_01*", "線状降水帯発生", "120000"),
        ("82_03_01*", "線状降水帯直前予測", "400010"),
        ("20260727102401*", "記録的短時間大雨", "200030"),
        ("82_01_03*", "短時間大雪", "250020"),
        ("18_01_01*", "記録的短時間大雨", "270000"),
    ],
)
def test_a_bulletin_has_its_kind_and_the_towns_of_its_regions(name, kind, region):
    alerts = report(name).alerts
    assert {alert.kind.name for alert in alerts} == {kind}
    assert {alert.area_code for alert in alerts} == areas.reach(region)


def test_an_outlook_has_its_possibilities_by_period():
    [rain] = [a for a in report("69_01_01*").alerts if (a.area_name, outlook_for(a)) == ("高松市", Weather.RAIN)]
    assert [(chance.start.day, chance.high) for chance in chances_of(rain)][:2] == [(16, True), (18, True)]


def test_ref_ids_join_within_their_own_series():
    [chart] = report("68_01_01*").charts
    ranks, possibility = row(chart, "雨の警報級の可能性")
    amounts, waves = row(chart, "波")
    assert (possibility.values, ranks.periods[1].end) == (("高", "中", ""), jst(2014, 10, 21, 6))
    assert (waves.values[2], amounts.periods[1].end) == ("５メートル", jst(2014, 10, 21, 0))
    assert row(chart, "２４時間最大雨量")[1].values == ("１５０から２００ミリ",)


def test_a_timeline_is_no_warning_and_keeps_land_and_sea_apart():
    read = report("81_01_04*")
    assert read.alerts == ()
    table, land = row(read.charts[0], "最大風速", "陸上")
    assert (table.periods[0], land.values[0], land.unit) == ((jst(2023, 6, 23, 0), jst(2023, 6, 23, 3)), "15", "m/s")
    assert row(read.charts[0], "風危険度", "宗谷海峡")[1].hazard is Weather.WIND


def test_the_timeline_in_vpww54_has_grades_amounts_and_the_peak():
    toyama = report("15_11_02*").charts[0]
    land, sea = (row(toyama, "風危険度", part)[1] for part in ("陸上", "海上"))
    assert (land.grades[:5], sea.grades[:3], land.peak) == ((2, 3, 3, 3, 5), (2, 3, 3), 4)
    assert row(toyama, "高潮危険度")[1].peak_time == "９日２１時頃"
    assert row(toyama, "１時間最大雨量")[1].values[0] == "50"
