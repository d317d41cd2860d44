"""JMA's areas, from prefectures down to the 1,805 warning areas, which we call towns."""

from collections import defaultdict
from dataclasses import dataclass
from enum import StrEnum
from functools import cache, lru_cache

from bot.jma import tables


class Level(StrEnum):
    PREFECTURE = "prefecture"
    OFFICE = "office"  # an issuing area, 府県予報区
    REGION = "region"  # 一次細分区域
    DISTRICT = "district"  # 市町村等をまとめた地域
    TOWN = "town"  # a warning area, 市町村等
    UNION = "union"  # regions that some forecasts join
    CITY = "city"  # a municipality split into several towns
    WARD = "ward"  # of a city that JMA does not warn by ward


@dataclass(frozen=True, slots=True, eq=False)
class Place:
    code: str
    level: Level
    name: str
    kana: str
    english: str
    parent: str
    marine_hazards: frozenset[str]
    towns: frozenset[str]

    @property
    def prefecture(self) -> "Place":
        return places()[self.code[:2]]

    @property
    def full_name(self) -> str:
        prefix = self.prefecture.name
        return self.name if self.name.startswith(prefix) else prefix + self.name

    def lineage(self) -> list["Place"]:
        """This place and those that hold it, up to the prefecture."""
        return [self, *places()[self.parent].lineage()] if self.parent else [self]


@cache
def places() -> dict[str, Place]:
    rows = tables.rows("areas")
    parents = {row[0]: row[5] for row in rows}
    towns: dict[str, set[str]] = defaultdict(set)
    for town in (row[0] for row in rows if row[1] == Level.TOWN):
        holder = town
        while holder:
            towns[holder].add(town)
            holder = parents[holder]
    return {
        code: Place(
            code,
            Level(level),
            name,
            kana,
            english,
            parent,
            frozenset(marine.split()),
            frozenset(towns[code].union(*(towns[member] for member in members.split()))),
        )
        for code, level, name, kana, english, parent, marine, members in rows
    }


@cache
def at_level(level: Level) -> tuple[Place, ...]:
    return tuple(place for place in places().values() if place.level is level)


@lru_cache(maxsize=8192)
def reach(code: str) -> frozenset[str]:
    """The towns that a telegram's area code stands for.

    A code that we lack (older or newer than our table) reaches the towns of its city. Failing that it reaches
    the two-digit prefecture code, which rules that watch the whole prefecture hold beside their towns.
    """
    place = places().get(code) or (places().get(code[:5] + "00") if len(code) == 7 else None)
    return place.towns if place else frozenset({code[:2]})


@lru_cache(maxsize=8192)
def office_of(code: str) -> str:
    town = places().get(min(reach(code)))
    lineage = town.lineage() if town else []
    return next((place.code for place in lineage if place.level is Level.OFFICE), code[:2] + "0000")


def towns_in(code: str, name: str) -> list[tuple[str, str]]:
    """The codes and names of a region's towns, or the region itself if we do not know it."""
    if place := places().get(code):
        return [(town, places()[town].name) for town in sorted(place.towns)]
    return [(code, name)]


def city_of(code: str) -> Place | None:
    """The municipality of which a town is one part."""
    city = places().get(code[:5] + "00")
    return city if city and city.level is Level.CITY and city.code != code and len(code) == 7 else None


def page_of(area_codes: frozenset[str], *, english: bool) -> str:
    """The fragment that takes one of JMA's pages to the town, or else to the issuing area, if there is just one."""
    towns = frozenset[str]().union(*map(reach, area_codes))
    offices = set(map(office_of, area_codes))
    language = "&lang=en" if english else ""
    if len(towns) == 1 and len(min(towns)) == 7:
        return f"#area_type=class20s&area_code={min(towns)}{language}"
    if len(offices) == 1 and min(offices) in places():
        return f"#area_type=offices&area_code={min(offices)}{language}"
    return ""
