"""Compile the regions of quake telegrams, each with its municipalities, from the code table that JMA publishes.

    python tools/compile_quake_regions.py AreaForecastLocalE_AreaInformationCity_PointSeismicIntensity.csv [OUTPUT]

The table has no headings, and a row for each station: code, name and kana of its region, its municipality and itself.
"""

import csv
import sys
from collections import defaultdict
from pathlib import Path

HEADING = (
    "# 出典：気象庁ホームページ. Selected and rearranged by tools/compile_quake_regions.py; do not edit.",
    "# region code, name, municipalities and wards",
)
OUTPUT = Path(__file__).parent.parent / "bot/families/earthquakes/regions.tsv"


def main(table: Path, output: Path = OUTPUT) -> None:
    cities: dict[tuple[str, str], set[str]] = defaultdict(set)
    for region, name, _, city, *_ in csv.reader(table.read_text("utf-8-sig").splitlines()):
        cities[region, name].add(city)
    rows = ("\t".join((*region, " ".join(sorted(codes)))) for region, codes in sorted(cities.items()))
    output.write_text("\n".join((*HEADING, *rows)) + "\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
