"""Compile the table of the tide stations that serve each town by a tsunami region.

    python -m tools.compile_tide_stations PointTsunami.csv POINTS.csv.gz MAP_FOLDER [OUTPUT.tsv]

JMA's table gives a station's name and, in its code, its region, but no position. So a station is put in the town that
its name tells, at the neighbourhoods that its name holds or else in the middle of the town's neighbourhoods. POINTS is
Geolonia's list of those, with the columns jis, city, town, lat and lon. Run tools/compile_coasts.py first.
"""

import csv
import gzip
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from bot.families.tsunami.regions import Region, regions
from bot.jma import areas
from tools.topology import Point, km_between, lines_by_code

_NEAREST = 3  # A telegram may lack the nearest station, so the table names those that come next.
_OFFSHORE = re.compile("沖(.*ｋｍ.?)?$")

# These are model-labelled: the towns of the stations whose names do not begin with their town's.
_TOWNS = {
    "十勝港": "広尾町",
    "苫小牧西港": "苫小牧市",
    "苫小牧東港": "苫小牧市",
    "渡島森港": "森町",
    "石狩湾新港": "石狩市",
    "利尻島沓形港": "利尻町",
    "瀬棚港": "せたな町",
    "奥尻島奥尻港": "奥尻町",
    "奥尻島松江": "奥尻町",
    "竜飛": "外ヶ浜町",
    "むつ小川原港": "六ヶ所村",
    "仙台港": "仙台市東部",
    "飛島": "酒田市",
    "東京晴海": "中央区",
    "横浜": "横浜市南部",
    "伊豆大島岡田": "大島町",
    "三宅島坪田": "三宅村",
    "三宅島阿古": "三宅村",
    "八丈島八重根": "八丈町",
    "八丈島神湊": "八丈町",
    "神津島神津島港": "神津島村",
    "父島二見": "小笠原村",
    "南鳥島": "小笠原村",
    "粟島": "粟島浦村",
    "富山": "富山市平地",
    "伏木富山港新湊": "射水市",
    "清水": "静岡市南部",
    "舞阪": "浜松市南部",
    "大阪天保山": "大阪市",
    "神戸": "神戸市中央区",
    "隠岐西郷": "隠岐の島町",
    "広島": "広島市南区",
    "徳島由岐": "美波町",
    "徳山": "周南市",
    "三田尻中関港": "防府市",
    "下関港長府": "下関市",
    "北九州港青浜": "北九州市",
    "北九州港日明": "北九州市",
    "三角": "宇城市",
    "八代港": "八代市西部",
    "口之津": "南島原市",
    "福江島福江港": "五島市",
    "佐世保": "佐世保市（宇久地域を除く）",
    "長崎港皇后": "長崎市",
    "対馬比田勝": "上対馬",
    "対馬市厳原": "下対馬",
    "壱岐島郷ノ浦港": "壱岐市",
    "種子島西之表": "西之表市",
    "種子島熊野": "中種子町",
    "中之島": "十島村",
    "南大東漁港": "南大東村",
    "西表島": "竹富町",
    "与那国島久部良": "与那国町",
    "石垣島石垣港": "石垣市",
    "宮古島平良": "宮古島市",
    "釧路": "釧路市釧路",
}

HEADING = """\
# Derived, and not official. Stations: 出典：気象庁ホームページ. Positions: Geolonia 住所データ (CC BY 4.0), and
# 気象庁「予報区等GISデータ」、国土交通省「国土数値情報（行政区域データ）」を加工して作成
# The town of a station whose name does not tell it is model-labelled.
# Written by tools/compile_tide_stations.py; do not edit.
# region code, warning area, the region's stations in that area, its nearest other stations
"""


@dataclass(frozen=True)
class Station:
    name: str
    town: str
    point: Point


class Gazetteer:
    def __init__(self, points: Path, maps: Path) -> None:
        self._outlines = lines_by_code(maps / "areas-display.topojson", "areas")
        self._neighbourhoods: dict[str, list[tuple[str, Point]]] = defaultdict(list)
        with gzip.open(points, "rt", encoding="utf-8", newline="") as file:
            for row in csv.DictReader(file):
                if row["lon"]:
                    self._neighbourhoods[row["jis"] + "00"].append(
                        (row["town"], (float(row["lon"]), float(row["lat"])))
                    )

    def locate(self, town: str, name: str = "") -> Point:
        """A city of wards, or a part of a city, has no list of neighbourhoods of its own, so its outline serves."""
        known = self._neighbourhoods.get(town, [])
        rest = name.removeprefix(areas.places()[town].name).removesuffix("港")
        named = [point for neighbourhood, point in known if rest and rest in neighbourhood]
        outline = [point for line in self._outlines[town] for point in line]
        points = named or [point for _, point in known] or outline
        return median(point[0] for point in points), median(point[1] for point in points)


def _town_of(station: str, region: Region) -> str:
    towns = {areas.places()[code].name: code for code in sorted(region.towns | region.near)}
    if station in _TOWNS:
        return towns[_TOWNS[station]]
    for name, code in towns.items():
        if station.startswith(name) or name[:-1] == station.removesuffix("港"):
            return code
    sys.exit(f"The town of {station} in {region.name} is not known. Add it to _TOWNS.")


def _rows(region: Region, names: list[str], gazetteer: Gazetteer) -> Iterator[str]:
    towns = {name: _town_of(name, region) for name in names}
    stations = [Station(name, town, gazetteer.locate(town, name)) for name, town in towns.items()]
    for town in sorted(region.towns | region.near):
        middle = gazetteer.locate(town)
        by_distance = sorted((km_between(middle, station.point), station.name) for station in stations)
        inside = [station.name for station in stations if station.town == town]
        others = [name for _, name in by_distance if name not in inside][:_NEAREST]
        yield "\t".join((region.code, town, " ".join(inside) or "-", " ".join(others) or "-")) + "\n"


def main(
    table: Path,
    points: Path,
    maps: Path,
    output: Path = Path(__file__).parent.parent / "bot/families/tsunami/stations.tsv",
) -> None:
    names = defaultdict(list)
    with table.open(encoding="utf-8-sig", newline="") as file:
        for code, name, *_ in csv.reader(file):
            if len(code) == 5 and not _OFFSHORE.search(name):
                names[code[:3]].append(name)
    gazetteer = Gazetteer(points, maps)
    rows = (row for region in regions().values() for row in _rows(region, names[region.code], gazetteer))
    output.write_text(HEADING + "".join(rows), encoding="utf-8", newline="\n")


if __name__ == "__main__":
    if len(sys.argv) not in (4, 5):
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
