"""The sites and towns that each team watched, put together from the editions of its roster."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from bot.jma import areas
from bot.rules.roster import Scope, site_key
from bot.store.record.alerts import Stay
from bot.store.record.rosters import Edition


class Watching(NamedTuple):
    """A time for which these kinds were asked for in one town."""

    began_at: datetime
    ended_at: datetime | None
    kinds: frozenset[str]

    def takes_in(self, stay: Stay) -> bool:
        over_before = stay.end_seen_at is not None and stay.end_seen_at < self.began_at
        return stay.kind in self.kinds and not over_before and (self.ended_at is None or stay.seen_at < self.ended_at)


@dataclass(eq=False, slots=True)
class Place:
    """A site, or with no key all the towns that a team watched for their own sake."""

    team: str
    key: str = ""
    label: str = ""
    address: str = ""
    towns: dict[str, list[Watching]] = field(default_factory=dict)


def places_in(editions: Iterable[Edition], only_towns: frozenset[str] | None = None) -> dict[tuple[str, str], Place]:
    """Return them by team and key."""
    places: dict[tuple[str, str], Place] = {}
    for edition in editions:
        for scope in edition.scopes:
            watching = Watching(edition.began_at, edition.ended_at, frozenset(scope.kinds))
            for found, towns in _places_of(edition.team, scope):
                place = places.setdefault((found.team, found.key), found)
                for town in towns if only_towns is None else only_towns.intersection(towns):
                    _extend(place.towns.setdefault(town, []), watching)
    return places


def _places_of(team: str, scope: Scope) -> Iterator[tuple[Place, Iterable[str]]]:
    if scope.towns is None:
        yield Place(team), {town.code for town in areas.at_level(areas.Level.TOWN)}.difference(scope.except_towns)
    else:
        yield Place(team), scope.towns
    for site in scope.sites:
        yield Place(team, site_key(site), site.label, site.address), site.towns


def _extend(times: list[Watching], new: Watching) -> None:
    """An edit to one row makes a new edition, in which every other site goes on as it was."""
    for index, old in enumerate(times):
        if old.ended_at == new.began_at and old.kinds == new.kinds:
            times[index] = new._replace(began_at=old.began_at)
            return
    times.append(new)
