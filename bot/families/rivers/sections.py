"""The river sections that get flood forecasts (指定河川洪水予報の予報区域)."""

from dataclasses import dataclass
from functools import cache

from bot.jma import areas, tables


@dataclass(frozen=True, slots=True)
class Section:
    code: str
    name: str
    rivers: dict[str, str]  # code -> name
    cities: tuple[str, ...]  # municipalities that its flooding can reach


@cache
def sections() -> dict[str, Section]:
    return {
        code: Section(code, name, dict(river.split(":") for river in rivers.split()), tuple(cities.split()))
        for code, name, rivers, cities in tables.rows("rivers", __package__)
    }


def towns_along(codes: frozenset[str]) -> frozenset[str]:
    known = (sections()[code] for code in codes if code in sections())
    return frozenset().union(*(areas.reach(city) for section in known for city in section.cities))
