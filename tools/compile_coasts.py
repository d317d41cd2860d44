"""Compile the table of towns along and near each of JMA's tsunami regions.

    python -m tools.compile_coasts OVERLAY.csv MAP_FOLDER [OUTPUT.tsv]

JMA publishes no such table. The CSV is an overlay of its regions' coastlines on municipal boundaries, with a row for
each pair: tsunami_region_code, tsunami_region, warning_area_code and distance_km, which is 0 on the coast and at most
5. Greater distances are measured between tsunami-coasts.topojson and areas-display.topojson in the folder.
"""

import csv
import math
import sys
from collections import defaultdict
from itertools import product
from pathlib import Path

from tools.topology import Line, Point, km_between, lines_by_code, points_along

# Some towns this close have a short shore that the simplified boundaries lose, and water runs inland anyway.
ALONG_KM = 2.0
NEAR_KM = 10.0

_STEP_KM = 0.5  # At 10 km, measuring between points this far apart errs by under 10 m.
_CELL_DEGREES = 0.13  # This is more than NEAR_KM everywhere in Japan.

HEADING = """\
# Derived, and not official.
# 出典：気象庁ホームページ (津波予報区, 2024) and 国土数値情報 行政区域データ (国土交通省, 2021).
# 気象庁「予報区等GISデータ」、国土交通省「国土数値情報（行政区域データ）」を加工して作成
# The coastal parts of six split cities are model-labelled. Written by tools/compile_coasts.py; do not edit.
# region code, name, warning areas on or within 2 km of its coast, those 2 to 5 km from it, those 5 to 10 km from it
"""

Cells = dict[tuple[int, int], list[Point]]


def _by_cell(lines: list[Line]) -> Cells:
    cells: Cells = defaultdict(list)
    for point in points_along(lines, _STEP_KM):
        cells[math.floor(point[0] / _CELL_DEGREES), math.floor(point[1] / _CELL_DEGREES)].append(point)
    return cells


def _are_near(town: Cells, coast: Cells) -> bool:
    for (x, y), points in town.items():
        for cell in product((x - 1, x, x + 1), (y - 1, y, y + 1)):
            if any(km_between(*pair) <= NEAR_KM for pair in product(coast.get(cell, ()), points)):
                return True
    return False


def towns_near_each_coast(maps: Path) -> dict[str, set[str]]:
    towns = {code: _by_cell(lines) for code, lines in lines_by_code(maps / "areas-display.topojson", "areas").items()}
    near = {}
    for region, lines in lines_by_code(maps / "tsunami-coasts.topojson", "tsunami").items():
        coast = _by_cell(lines)
        near[region] = {code for code, town in towns.items() if _are_near(town, coast)}
    return near


def main(
    overlay: Path, maps: Path, output: Path = Path(__file__).parent.parent / "bot/families/tsunami/coasts.tsv"
) -> None:
    along: dict[tuple[str, str], set[str]] = defaultdict(set)
    behind: dict[tuple[str, str], set[str]] = defaultdict(set)
    with overlay.open(encoding="utf-8-sig", newline="") as file:
        for row in csv.DictReader(file):
            towns = along if float(row["distance_km"]) <= ALONG_KM else behind
            towns[row["tsunami_region_code"], row["tsunami_region"]].add(row["warning_area_code"])
    near = towns_near_each_coast(maps)
    rows = []
    for region in sorted(along):
        bands = along[region], behind[region] - along[region], near[region[0]] - behind[region] - along[region]
        rows.append((*region, *(" ".join(sorted(band)) or "-" for band in bands)))
    output.write_text(HEADING + "".join("\t".join(row) + "\n" for row in rows), encoding="utf-8", newline="\n")


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
