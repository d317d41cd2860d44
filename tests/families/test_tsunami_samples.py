"""Tsunami, from JMA's own telegrams."""

import csv
import re
import subprocess
import sys
from collections import defaultdict

import pytest

from bot.families.tsunami.kinds import facts_of, is_nearby
from bot.sources import files
from bot.state.merge import merge
from bot.state.sheets import State
from tests.support.shared import JMA, ROOT, needs_jma

pytestmark = needs_jma

HAZARDS = JMA / "hazards"
GEO = JMA.parent / "geo"
OVERLAY = HAZARDS / "tables/derived_tsunami_region_to_warning_area.csv"
GRADES = {"62": 1, "51": 2, "52": 3, "53": 3}
NOTO = "live/*_noto/*VTSE*"
TOHOKU = "samples/*_11_*VTSE*"


def found(pattern):
    return sorted(HAZARDS.glob(pattern))


def first(pattern, text):
    match = re.search(pattern, text, re.DOTALL)
    return match[1] if match else ""


def items(path, part):
    """By region. Read with patterns, so as to share nothing with the reader."""
    listed = re.findall("<Item>(.*?)</Item>", first(f"<{part}>(.*?)</{part}>", path.read_text("utf-8")), re.DOTALL)
    return {first(r"<Code>(\d+)", item): item for item in listed}


def forecast(item):
    item = item.partition("<Station>")[0]
    arrival = first("<FirstHeight>(.*?)</FirstHeight>", item)
    return (
        first(r"<Kind>.*?<Code>(\d+)", item),
        first('description="(.*?)"', item),
        first("<ArrivalTime>(.*?)<", arrival),
        first("<Condition>(.*?)<", arrival),
    )


def state_after(*paths):
    state = State()
    for path in paths:
        state = state.with_edits(merge(state, files.read(path))[0])
    return [
        slot.alert
        for _, sheet in state.sheets()
        for slot in sheet.slots.values()
        if slot.alert and not is_nearby(slot.alert)
    ]


@pytest.mark.parametrize("path", found("**/*VTSE[45]1.xml"), ids=lambda path: path.stem)
def test_values_agree_with_an_independent_reading(path):
    said = {code: forecast(item) for code, item in items(path, "Forecast").items()}
    said = {code: values for code, values in said.items() if values[0] in GRADES}
    towns = defaultdict(int)
    for row in csv.DictReader(OVERLAY.read_text("utf-8").splitlines()):
        if row["tsunami_region_code"] in said and float(row["distance_km"]) <= 2:
            town = row["warning_area_code"]
            towns[town] = max(towns[town], GRADES[said[row["tsunami_region_code"]][0]])

    alerts = state_after(path)
    coasts = {coast.code: coast for alert in alerts for coast in facts_of(alert).coasts}
    assert files.read(path).unknown == set()
    assert {alert.area_code: GRADES[alert.kind.code] for alert in alerts} == towns
    assert {
        code: (c.kind.code, c.height, c.arrives_at.isoformat() if c.arrives_at else "", c.arrival)
        for code, c in coasts.items()
    } == said
    for code, item in items(path, "Observation").items():
        heights = [wave.height for wave in coasts[code].waves if wave.height] if code in said else None
        assert heights in (None, re.findall('description="(.+?)"', item))


@pytest.mark.parametrize("path", found("**/*VTSE52.xml"), ids=lambda path: path.stem)
def test_offshore_gauges_add_their_estimates_and_change_no_grade(path):
    [opening] = found("samples/32-39_12_02*" if "_12_" in path.name else "samples/32-39_11_02*")
    before, after = state_after(opening), state_after(opening, path)
    assert [alert.kind for alert in after] == [alert.kind for alert in before]
    said = {code: first('description="(.*?)"', item) for code, item in items(path, "Estimation").items()}
    estimates = {coast.code: coast.estimate for alert in after for coast in facts_of(alert).coasts if coast.estimate}
    assert estimates == {code: height for code, height in said.items() if height}


@pytest.mark.parametrize(
    ("table", "tool", "inputs"),
    [
        ("coasts", "compile_coasts", [OVERLAY]),
        (
            "stations",
            "compile_tide_stations",
            [HAZARDS / "tables/PointTsunami.csv", GEO / "places/neighbourhood-points.csv.gz"],
        ),
    ],
)
def test_each_table_is_what_its_tool_writes(tmp_path, table, tool, inputs):
    subprocess.run(
        [sys.executable, "-m", f"tools.{tool}", *inputs, GEO / "map", tmp_path / "out"], check=True, cwd=ROOT
    )
    assert (tmp_path / "out").read_bytes() == (ROOT / f"bot/families/tsunami/{table}.tsv").read_bytes()


STORIES = [
    (
        NOTO,
        "輪島市",
        [
            "⬛ 大津波警報 発表：輪島市（石川県能登）　沿岸部・川沿いはただちに避難　予想される高さ「5m」",
            "⬛ 大津波警報 津波を観測：輪島市",
            "⬜ 大津波警報 解除",
        ],
    ),
    (
        NOTO,
        "小矢部市",
        ["⬛ 近くの沿岸の大津波警報 発表", "⬛ 近くの沿岸の大津波警報 津波を観測", "⬜ 近くの沿岸の大津波警報 解除"],
    ),
    (NOTO, "黒部市", ["🟥 津波警報 発表中：黒部市", "🟥 津波警報 津波を観測：黒部市", "⬜ 津波警報 解除：黒部市"]),
    (NOTO, "全国", ["⬛ 大津波警報 発表：石川県能登", "⬛ 大津波警報 津波を観測", "⬜ 大津波警報 解除：石川県能登"]),
    (NOTO, "長野県", []),
    ("live/*_kumamoto/*VTSE*", "熊本市", ["🟨 津波注意報 発表：熊本市（有明・八代海）", "⬜ 津波注意報 解除：熊本市"]),
    ("live/*_kumamoto/*VTSE*", "熊本県", ["🟨 津波注意報 発表：有明・八代海", "⬜ 津波注意報 解除：有明・八代海"]),
    ("live/*_kumamoto/*VTSE*", "全国", ["🟨 津波注意報 発表：有明・八代海", "⬜ 津波注意報 解除：有明・八代海"]),
    (
        "live/*_taiwan*/*",
        "石垣市",
        ["🟨 津波注意報 発表：石垣市（宮古島・八重山地方）　予想される高さ「1m」、到達予想 9月18日 16:00", "⬜"],
    ),
    (
        "live/*_taiwan*/*",
        "沖縄県",
        ["🟨 津波注意報 発表：宮古島・八重山地方", "⬜ 津波注意報 解除：宮古島・八重山地方"],
    ),
    ("live/*_taiwan*/*", "全国", ["🟨 津波注意報 発表：宮古島・八重山地方", "⬜ 津波注意報 解除：宮古島・八重山地方"]),
    ("live/*_taiwan*/*", "那覇市", []),
    (
        "samples/38-39_02*",
        "鹿児島県",
        ["🟨 津波注意報 発表：", "🟨 津波注意報 津波を観測：奄美", "⬜ 津波注意報 解除："],
    ),
    (
        TOHOKU,
        "石巻市",
        [
            "⬛ 大津波警報 発表：石巻市（宮城県）　沿岸部・川沿いはただちに避難　予想される高さ「巨大」",
            "⬛ 大津波警報 継続・予想",
            "⬛ 大津波警報 津波を観測",
            "⬛ 大津波警報 予想",
            "⬜",
        ],
    ),
    (
        TOHOKU,
        "大洗町",
        ["🟥 津波警報 発表：大洗町", "🟥 津波警報 継続・予想", "⬛ 大津波警報 発表：大洗町", "⬜ 大津波警報 解除"],
    ),
    (
        TOHOKU,
        "全国",
        [
            "⬛ 大津波警報 発表：岩手県、宮城県、福島県",
            "⬛ 大津波警報 発表：青森県太平洋沿岸",
            "⬛ 大津波警報 津波を観測：岩手県",
            "⬛ 大津波警報 継続",
            "⬛ 大津波警報 津波を観測",
            "⬛ 大津波警報 予想",
            "⬜",
        ],
    ),
]


@pytest.mark.parametrize(("pattern", "areas", "beginnings"), STORIES, ids=range(len(STORIES)))
def test_real_tsunami_are_told_as_a_person_would(bot, pattern, areas, beginnings):
    bot.follow(areas=areas, hazards="tsunami")
    bot.replay(found(pattern))
    titles = [message.subject for message in bot.messages]
    assert len(titles) == len(beginnings), titles
    assert [title[: len(beginning)] for title, beginning in zip(titles, beginnings, strict=True)] == beginnings


def test_a_town_gets_the_advice_for_its_own_grade_and_what_is_left_after_the_lifting(bot):
    bot.follow(areas="輪島市", hazards="tsunami")
    bot.replay(found(NOTO))
    assert "大きな津波が襲い甚大な被害が発生します。" in bot.messages[0].text
    assert "海の中や海岸付近は危険です。" not in bot.messages[0].text
    assert "若干の海面変動" in bot.text


def test_a_height_that_is_withheld_or_missing_is_said_to_be(bot):
    bot.follow(areas="釧路市", hazards="tsunami", drills=True)
    bot.replay(found("samples/38_01_01*"))
    assert "釧路 観測中 欠測" in bot.text
