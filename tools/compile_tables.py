"""Compile the tables of areas, rivers and kinds from the code tables that JMA publishes.

    python tools/compile_tables.py FOLDER_OF_JMA_TABLES [OUTPUT_FOLDER]

The folder holds the code tables as CSV without headings, `area*.json` (for English names) and the
river-to-municipality workbook.
"""

import csv
import json
import re
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import openpyxl

Row = Sequence[str]

CREDIT = "# 出典：気象庁ホームページ. Selected and rearranged by tools/compile_tables.py; do not edit."

# Forecast regions that JMA's tables name without listing their members.
UNIONS = {
    "014000": "014010 014020 014030",
    "016100": "016010 016020",
    "020100": "020010 020020",
    "020200": "020020 020030",
    "030100": "030020 030030",
    "070100": "070010 070020",
    "130100": "130020 130030",
    "200100": "200020 200030",
    "420100": "420010 420020 420040",
    "460000": "460100 460040",
}

# Wards of split cities that JMA defines by a regulation and not in the table.
WARDS = {
    "0410200": "0410001",
    "0410300": "0410001",
    "0410500": "0410002",
    "2210200": "2210001",
    "2210300": "2210001",
    "2213800": "2213001",
    "2213900": "2213001",
    "2214000": "2213002",
}

# Prefectures that are not one issuing area.
PREFECTURES = {
    "01": ("北海道", "ほっかいどう", "Hokkaido"),
    "46": ("鹿児島県", "かごしまけん", "Kagoshima"),
    "47": ("沖縄県", "おきなわけん", "Okinawa"),
}


class Source:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.web = json.loads(next(folder.glob("area*.json")).read_text("utf-8"))
        self.english = {code: area["enName"] for level in self.web.values() for code, area in level.items()}
        self.cities = {row[0]: row for row in self.csv("AreaInformationCity")}
        self.towns = {code: row for code, row in self.cities.items() if row[5] == "1"}

    def csv(self, name: str) -> list[list[str]]:
        with (self.folder / f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
            return [row for row in csv.reader(file) if row]


def regions(source: Source) -> Iterator[Row]:
    names = {row[0]: row[1:3] for row in source.csv("AreaForecastLocalM")}
    offices = source.web["offices"]
    for prefecture in sorted({code[:2] for code in offices}):
        office = prefecture + "0000"
        name, kana, english = PREFECTURES.get(prefecture) or (*names[office], source.english[office])
        yield prefecture, "prefecture", name, kana, english, "", "", ""

    # A code that stands at several levels (宗谷地方 is both office and region) keeps its highest.
    tree = {code: ("office", code[:2]) for code in offices}
    for district, _, region, *_ in source.csv("AreaForecastLocalM_WarningTable"):
        tree.setdefault(region, ("region", source.web["class10s"][region]["parent"]))
        tree.setdefault(district, ("district", region))
    for code, (level, parent) in sorted(tree.items()):
        yield code, level, *names[code], source.english.get(code, ""), parent, "", ""
    for code, members in UNIONS.items():
        yield code, "union", *names[code], "", code[:2], "", members


def municipalities(source: Source) -> Iterator[Row]:
    for code, (_, description, name, kana, district, *flags) in source.cities.items():
        english = source.english.get(code, "")
        if code in source.towns:
            marine = [hazard for hazard, flag in zip(("surge", "wave"), flags[2:4], strict=True) if flag == "1"]
            yield code, "town", name, kana, english, district, " ".join(marine), ""
        elif ward := re.fullmatch(r"(?:北海道|京都府|大阪府|.+?県)(.+市)のうち(.{1,4}区)", description):
            city = city_named(source, code, ward[1])
            members = ward_towns(source, code, city, ward[2])
            yield code, "ward", ward[1] + ward[2], kana or flags[9], english, city, "", " ".join(members)
        elif name and code.endswith("00"):
            yield code, "city", name, kana, english, code[:2], "", " ".join(parts(source, code))


def city_named(source: Source, near: str, name: str) -> str:
    return next(c for c, row in source.cities.items() if c[:2] == near[:2] and row[2] == name and c.endswith("00"))


def parts(source: Source, city: str) -> list[str]:
    description = source.cities[city][1]
    return [code for code, row in source.towns.items() if code[:5] == city[:5] or row[1].startswith(description)]


def ward_towns(source: Source, code: str, city: str, ward: str) -> list[str]:
    if code in WARDS:
        return [WARDS[code]]
    candidates = parts(source, city)
    naming = [c for c in candidates if ward in re.split("のうち|、|及び", source.towns[c][1])]
    return naming or candidates


def rivers(source: Source) -> Iterator[Row]:
    names = {row[0]: row[1] for row in source.csv("AreaFloodForecast")}
    river_names = {row[0]: row[2] for row in source.csv("AreaRiver")}
    members: dict[str, set[str]] = defaultdict(set)
    towns: dict[str, set[str]] = defaultdict(set)
    for sheet in openpyxl.load_workbook(next(source.folder.glob("*.xlsx")), read_only=True):
        section = ""
        for values in sheet.iter_rows(values_only=True):
            cells = [str(value or "").strip() for value in values] + [""] * 10
            if re.fullmatch(r"\d{12}", cells[2]):
                section = cells[2]
                names.setdefault(section, "".join(cells[1].split()))
            if re.fullmatch(r"\d{10}", cells[6]):
                members[section].add(cells[6])
                river_names.setdefault(cells[6], "".join(cells[5].split()))
            towns[section].update(cell for cell in cells[9:] if re.fullmatch(r"\d{7}", cell))
    for code, name in sorted(names.items()):
        listed = sorted((members[code] | {code[:10]}) & river_names.keys())
        yield code, name, " ".join(f"{c}:{river_names[c]}" for c in listed), " ".join(sorted(towns[code]))


def kinds(source: Source) -> Iterator[Row]:
    for code, names, _ in source.csv("WeatherWarning"):
        if names and int(code):
            *old, name = (part.strip() for part in names.split("又は"))
            yield code.zfill(2), name, "".join(old)


def write(path: Path, heading: str, rows: Iterable[Row]) -> None:
    lines = [CREDIT, "# " + heading, *("\t".join(row) for row in rows)]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")


def main(folder: Path, output: Path = Path(__file__).parent.parent / "bot") -> None:
    source = Source(folder)
    places = [*regions(source), *municipalities(source)]
    write(
        output / "jma/tables/areas.tsv",
        "code, level, name, kana, English name, parent, marine hazards, members",
        places,
    )
    write(
        output / "families/rivers/rivers.tsv",
        "section code, name, rivers, municipalities that it can flood",
        rivers(source),
    )
    write(output / "families/warnings/kinds.tsv", "code, name, name before May 2026", kinds(source))


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
