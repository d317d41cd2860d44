"""JMA's 66 tsunami regions, 津波予報区, and the towns along each. No telegram names a town, so that part is ours."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from bot.jma import tables


@dataclass(frozen=True, slots=True, eq=False)
class Region:
    code: str
    name: str
    towns: frozenset[str]  # on its coast, or within 2 km of it
    behind: frozenset[str]  # 2 to 5 km from it


@cache
def regions() -> dict[str, Region]:
    return {
        code: Region(code, name, frozenset(towns.split()), frozenset(behind.split()) - {"-"})
        for code, name, towns, behind in tables.rows("coasts", __package__)
    }


@cache
def _by_town() -> dict[str, list[Region]]:
    found = defaultdict(list)
    for region in regions().values():
        for town in region.towns:
            found[town].append(region)
    return dict(found)


def along(towns: Iterable[str]) -> list[Region]:
    found = {region for town in towns for region in _by_town().get(town, ())}
    return sorted(found, key=lambda region: region.code)


def not_far_from(towns: frozenset[str]) -> list[Region]:
    return [region for region in regions().values() if not region.behind.isdisjoint(towns)]


def standing_for(region: Region) -> frozenset[str]:
    """The towns whose grade is always this region's, having no second coast. 愛知県外海 has none, so all of its."""
    return frozenset(town for town in region.towns if len(_by_town()[town]) == 1) or region.towns
