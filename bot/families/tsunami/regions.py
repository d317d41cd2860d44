"""JMA's 66 tsunami regions, 津波予報区, and the towns along each. No telegram names a town, so that part is ours."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cache

from bot.jma import tables


@dataclass(frozen=True, slots=True, eq=False)
class Region:
    code: str
    name: str
    towns: frozenset[str]  # on its coast, or within 2 km of it
    behind: frozenset[str]  # 2 to 5 km from it
    near: frozenset[str]  # 2 to 10 km from it


def _words(cell: str) -> tuple[str, ...]:
    return () if cell == "-" else tuple(cell.split())


@cache
def regions() -> dict[str, Region]:
    return {
        code: Region(
            code, name, frozenset(_words(towns)), frozenset(_words(behind)), frozenset(_words(behind) + _words(further))
        )
        for code, name, towns, behind, further in tables.rows("coasts", __package__)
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


def near(towns: frozenset[str]) -> list[Region]:
    return [region for region in regions().values() if not region.near.isdisjoint(towns)]


@cache
def _stations() -> dict[tuple[str, str], tuple[tuple[str, ...], tuple[str, ...]]]:
    rows = tables.rows("stations", __package__)
    return {(region, town): (_words(inside), _words(others)) for region, town, inside, others in rows}


def stations_of(town: str, region: str, listed: Collection[str]) -> list[str]:
    """Choose from the stations that a telegram lists for a region: those in the town, or else the nearest."""
    inside, others = _stations().get((region, town), ((), ()))
    own = [name for name in inside if name in listed]
    return own or [name for name in (*others, *listed) if name in listed][:1]


def standing_for(region: Region) -> frozenset[str]:
    """The towns whose grade is always this region's, having no second coast. 愛知県外海 has none, so all of its."""
    return frozenset(town for town in region.towns if len(_by_town()[town]) == 1) or region.towns
