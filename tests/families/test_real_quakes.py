"""JMA's own quake telegrams, against a reading that shares no code and no table with ours."""

import csv
import re
from collections import defaultdict

import pytest

from bot.families.earthquakes.regions import regions
from bot.model.reports import OtherTypeError
from bot.sources import files
from tests.support.shared import JMA, needs_jma

pytestmark = needs_jma

HAZARDS = JMA / "hazards"
ORDER = ["1", "2", "3", "4", "5-", "5+", "6-", "6+", "7"]


def found(pattern):
    paths = sorted(path for path in HAZARDS.glob(pattern) if "VXSE" in path.name)
    assert paths
    return paths


@pytest.fixture(scope="module")
def towns_of():
    towns = defaultdict(set)
    with (HAZARDS / "tables/derived_quake_city_to_warning_area.csv").open(encoding="utf-8") as table:
        for row in csv.DictReader(table):
            towns[row["region_code"]].add(row["warning_area_code"])
            towns[row["city_code"]].add(row["warning_area_code"])
    return dict(towns) | {f"2213{ward}00": {"2213001" if ward < 7 else "2213002"} for ward in range(1, 8)}


def body_of(path):
    return re.sub(r">\s+<", "><", path.read_text("utf-8")).partition("<Body")[2]


def by_pattern(path, towns_of):
    body, values = body_of(path), defaultdict(list)
    if "VXSE53" in path.name:
        for code, rest in re.findall(r"<City><Name>[^<]*</Name><Code>(\d+)</Code>(.*?)</City>", body):
            for town in towns_of.get(code, ()):
                values[town] += ["5-" if "未入電" in value else value for value in re.findall("<Int>(.*?)<", rest)]
    else:
        value = "(?:<MaxInt>..?</MaxInt>)?<MaxLgInt>([1-4])<" if "VXSE62" in path.name else "<MaxInt>(.*?)<"
        for code, found_value in re.findall(r"<Area><Name>[^<]*</Name><Code>(\d+)</Code>" + value, body):
            for town in towns_of[code]:
                values[town].append(found_value)
    return {town: max(own) if "VXSE62" in path.name else max(own, key=ORDER.index) for town, own in values.items()}


def test_every_region_has_the_towns_that_the_derived_table_gives(towns_of):
    assert {code: set(region.towns) for code, region in regions().items()} == {
        code: towns for code, towns in towns_of.items() if len(code) == 3
    }


def test_every_quake_telegram_is_read_or_knowingly_passed_over(towns_of):
    passed_over = set()
    for path in found("**/*.xml"):
        try:
            report = files.read(path)
        except OtherTypeError as other:
            passed_over.add(other.source.telegram)
            continue
        ours = {alert.area_code: alert.kind.code.removeprefix("L") for alert in report.alerts}
        theirs = by_pattern(path, towns_of)
        # The samples name towns that have since changed their codes, which only we follow.
        assert {town: ours.get(town) for town in theirs} == theirs if "samples" in path.parts else ours == theirs, path
        assert len(ours) - len(theirs) < 15, path
        assert not report.unknown, path
        if magnitude := re.search(r'Magnitude [^>]*description="(.*?)"[^>]*>(.*?)<', body_of(path)):
            quake = report.facts.quake
            assert quake.hypocentre.magnitude == magnitude[1 if magnitude[2] == "NaN" else 2], path
            assert quake.at.isoformat() == re.search("<ArrivalTime>(.*?)<", body_of(path))[1], path
            depths = re.findall(r'Coordinate [^>]*description="[^"]*?(?:深さ\s*(\d+)ｋｍ|(ごく浅い))', body_of(path))
            assert quake.hypocentre.depth_km == (int(depths[-1][0] or 0) if depths else None), path
    assert passed_over == {"VXSE56", "VXSE60"}


@pytest.mark.parametrize(
    ("pattern", "areas", "story"),
    [
        ("live/*nara/*", "御所市", ["地域の最大震度4（速報）：奈良県", "震度4：御所市"]),
        ("live/*nara/*", "大阪府", []),
        ("live/*noto/*", "志賀町", ["地域の最大震度6強（速報）：石川県能登", "震度7：志賀町"]),
        ("live/*noto/*", "全国", ["地域の最大震度6強（速報）：石川県能登", "震度7：志賀町"]),
        (
            "samples/32-39_11_*",
            "宮城県",
            ["地域の最大震度6強（速報）：宮城県北部、宮城県中部", "震度7：栗原市東部、栗原市西部"],
        ),
        ("samples/32-39_11_*", "富谷市", ["地域の最大震度6強（速報）：宮城県中部", "震度6弱：富谷市"]),
        ("samples/32-35_04_*", "鹿屋市", ["地域の最大震度4（速報）：鹿児島県大隅", "震度4：鹿屋市"]),
        ("samples/32-35_08_*", "大船渡市", ["地域の最大震度4（速報）：岩手県沿岸南部", "震度3：大船渡市"]),
        ("live/*foreign_eruption/*", "全国", []),
        ("samples/32-39_05_*", "全国", []),
    ],
)
def test_a_real_quake_is_told_as_a_person_would_tell_it(bot, pattern, areas, story):
    bot.follow(areas=areas, hazards="earthquake")
    bot.replay(found(pattern))
    assert [re.search("地震 (.*?)（[0-9]+月", message.subject)[1] for message in bot.messages] == story


@pytest.mark.parametrize("lowest", ["3", "4"])
def test_ordinary_days_give_only_the_quakes_that_reached_the_threshold(bot, lowest):
    paths = found("live/*ordinary_days/*") + found("live/*nara/*")
    texts = (path.read_text("utf-8") for path in paths)
    reached = {re.search("<EventID>(.*?)<", text)[1] for text in texts if re.search(f"<MaxInt>[{lowest}-7]", text)}
    bot.follow(min_intensity=lowest)
    bot.replay(paths)
    assert {change["quake"]["event_id"] for message in bot.messages for change in message.changes} == reached


def test_kumamoto_whose_main_shock_is_here_only_as_long_period_motion(bot):
    bot.follow(areas="熊本県", min_intensity=3, min_long_period=3)
    bot.replay(found("live/*kumamoto/*"))
    assert [re.search("地震 (.*?)：", message.subject)[1] for message in bot.messages] == [
        "長周期地震動階級4（地域の最大）",
        "地域の最大震度3（速報）",
        "震度3",
    ]
