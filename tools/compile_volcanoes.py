"""Compile the table of volcanoes from JMA's PointVolcano code table, as CSV without headings.

python tools/compile_volcanoes.py PointVolcano.csv [OUTPUT_FILE]
"""

import csv
import sys
from pathlib import Path

HEADING = "# 出典：気象庁ホームページ. Selected by tools/compile_volcanoes.py; do not edit.\n# code, name, kana\n"
TABLE = Path(__file__).parent.parent / "bot/families/volcanoes/volcanoes.tsv"


def main(source: Path, output: Path = TABLE) -> None:
    with source.open(encoding="utf-8-sig", newline="") as file:
        rows = [row[:3] for row in csv.reader(file) if row and not row[0].startswith("9")]  # 900 is all Japan.
    output.write_text(HEADING + "".join("\t".join(row) + "\n" for row in rows), encoding="utf-8", newline="\n")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
