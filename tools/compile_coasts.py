"""Compile the table of towns along each of JMA's tsunami regions.

    python tools/compile_coasts.py OVERLAY.csv [OUTPUT.tsv]

JMA publishes no such table. The CSV is an overlay of its regions' coastlines on municipal boundaries, with a row for
each pair: tsunami_region_code, tsunami_region, warning_area_code and distance_km, which is 0 on the coast.
"""

import csv
import sys
from collections import defaultdict
from pathlib import Path

# Some towns this close have a short shore that the simplified boundaries lose, and water runs inland anyway.
ALONG_KM = 2.0

HEADING = """\
# Derived, and not official.
# 出典：気象庁ホームページ (津波予報区, 2024) and 国土数値情報 行政区域データ (国土交通省, 2021).
# The coastal parts of six split cities are model-labelled. Written by tools/compile_coasts.py; do not edit.
# region code, name, warning areas on or within 2 km of its coast, those 2 to 5 km from it
"""


def main(overlay: Path, output: Path = Path(__file__).parent.parent / "bot/families/tsunami/coasts.tsv") -> None:
    along: dict[tuple[str, str], set[str]] = defaultdict(set)
    behind: dict[tuple[str, str], set[str]] = defaultdict(set)
    with overlay.open(encoding="utf-8-sig", newline="") as file:
        for row in csv.DictReader(file):
            towns = along if float(row["distance_km"]) <= ALONG_KM else behind
            towns[row["tsunami_region_code"], row["tsunami_region"]].add(row["warning_area_code"])
    rows = (
        (*region, " ".join(sorted(along[region])), " ".join(sorted(behind[region] - along[region])) or "-")
        for region in sorted(along)
    )
    output.write_text(HEADING + "".join("\t".join(row) + "\n" for row in rows), encoding="utf-8", newline="\n")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
