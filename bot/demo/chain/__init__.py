"""A made-up chain of some 200 stores, which gives the page something to show."""

import csv
from bisect import bisect_left
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

from bot.jma import areas
from bot.jma.areas import Level, Place
from bot.jma.positions import Position

_HEADINGS = {
    "ja": ("店舗名", "住所", "エリア", "業態", "エリア担当", "緯度", "経度"),
    "en": ("Name", "Address", "Division", "Format", "Manager", "Latitude", "Longitude"),
}
_FORMATS = {"ja": ("路面店", "駅ビル", "郊外店"), "en": ("High street", "Station", "Roadside")}
# Each division ends with the prefecture of this code.
_DIVISIONS = {
    "07": {"ja": "北日本", "en": "North"},
    "14": {"ja": "関東", "en": "Kanto"},
    "24": {"ja": "中部", "en": "Chubu"},
    "30": {"ja": "関西", "en": "Kansai"},
    "47": {"ja": "西日本", "en": "West"},
}
_DENSE = ("11", "12", "13", "14")  # These are the prefectures around Tokyo, where the chain began.
_ISLANDS = ("4721400", "4622200")  # 宮古島市 and 奄美市
# These share one town, so only their coordinates set them apart on the map.
_FLAGSHIPS = (
    ({"ja": "丸の内本店", "en": "Marunouchi"}, Position(35.681, 139.764)),
    ({"ja": "秋葉原店", "en": "Akihabara"}, Position(35.699, 139.773)),
    ({"ja": "市ケ谷店", "en": "Ichigaya"}, Position(35.691, 139.736)),
)
_FIRST_TOWN = "1310100"  # 千代田区


def towns() -> list[Place]:
    """Choose the first few cities of each prefecture, which JMA's codes put in roughly the order of their size."""
    chosen = []
    for prefecture in areas.at_level(Level.PREFECTURE):
        own = (areas.places()[code] for code in sorted(prefecture.towns))
        cities = [town for town in own if town.english.endswith(" City") and not areas.city_of(town.code)]
        chosen += cities[: 17 if prefecture.code in _DENSE else 3]
    return [*chosen, *(areas.places()[code] for code in _ISLANDS)]


def write(folder: Path, language: str) -> None:
    """Put the chain's team and its list of stores in a folder of rules."""
    (folder / "chain.yaml").write_bytes((files(__name__) / f"{language}.yaml").read_bytes())
    with (folder / "stores.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([_HEADINGS[language], *_rows(language)])


def _rows(language: str) -> Iterator[tuple[object, ...]]:
    for number, town in enumerate(towns()):
        last_prefectures = list(_DIVISIONS)
        division = _DIVISIONS[last_prefectures[bisect_left(last_prefectures, town.code[:2])]]
        manager = f"{division['en'].lower()}@aozora.example"
        cells = (town.full_name, division[language], _FORMATS[language][number % 3], manager)
        if town.code == _FIRST_TOWN:
            yield from ((names[language], *cells, *position) for names, position in _FLAGSHIPS)
        else:
            yield (f"{town.name[:-1]}店" if language == "ja" else town.english.removesuffix(" City"), *cells, "", "")
