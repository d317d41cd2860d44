"""The 188 regions of quake telegrams. Their codes collide with those of tsunami regions and volcanoes."""

from dataclasses import dataclass
from functools import cache

from bot.jma import areas, tables
from bot.jma.areas import Level, Place

# 浜松's wards until 2023, which telegrams still had on the day of Noto.
_FORMER_WARDS = {f"2213{ward}00": "2213001" for ward in range(1, 7)} | {"2213700": "2213002"}


@dataclass(frozen=True, slots=True)
class Region:
    name: str
    towns: tuple[str, ...]


@cache
def regions() -> dict[str, Region]:
    return {
        code: Region(name, tuple(sorted({town for city in cities.split() for town in towns_of(city)})))
        for code, name, cities in tables.rows("regions", __package__)
    }


def towns_of(city: str) -> frozenset[str]:
    """The warning areas of a municipality or ward; none if we do not know it."""
    place = areas.places().get(_FORMER_WARDS.get(city, city))
    return place.towns if place else frozenset()


def code_today(city: str, name: str, region: str) -> str:
    """A town that becomes a city gets a new code, and keeps its name and its region."""
    if towns_of(city) or region not in regions():
        return city
    wholes = {areas.city_of(town) or areas.places()[town] for town in regions()[region].towns}
    namesakes = [place.code for place in wholes if name[:-1] in _spellings(place)]
    return namesakes[0] if len(namesakes) == 1 else city


def _spellings(place: Place) -> tuple[str, str]:
    """Without 市, 町 or 村. Quake telegrams put the prefecture before a name that is not unique."""
    return place.name[:-1], place.prefecture.name[:-1] + place.name[:-1]


def is_split(city: str) -> bool:
    place = areas.places().get(city)
    return place is not None and place.level is Level.CITY and len(place.towns) > 1


@cache
def name_around(town: str) -> str:
    return next((region.name for region in regions().values() if town in region.towns), "")
