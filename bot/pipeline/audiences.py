"""An audience is the destinations that are told the same. A team's 500 recipients cost the work of one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from bot.model.destinations import Destination
from bot.pipeline.identities import Identities, reader_id
from bot.rules.matching import Rulebook
from bot.rules.teams import Rule, Team


@dataclass(frozen=True, eq=False)
class Audience:
    id: str  # Its beliefs are kept under this id, whatever the team and its rules are called.
    team: Team
    team_id: str
    rules: tuple[Rule, ...]
    destinations: tuple[Destination, ...]

    def reader(self, to: Destination) -> str:
        """Return the id under which the records of one of its destinations are kept."""
        return reader_id(self.team_id, to)

    @cached_property
    def news_rules(self) -> tuple[Rule, ...]:
        return tuple(rule for rule in self.rules if rule.tells_news)

    def is_near(self, office: str) -> bool:
        return None in self.prefectures or office[:2] in self.prefectures

    @cached_property
    def prefectures(self) -> frozenset[str | None]:
        return frozenset(prefecture for rule in self.rules for _, prefecture in rule.interest)


class Audiences:
    """The audiences of one rulebook, and the work that is due for each. After a restart, all of it is due."""

    def __init__(
        self, rulebook: Rulebook | None = None, audiences: Iterable[Audience] = (), ids: Identities | None = None
    ) -> None:
        self.rulebook = rulebook
        self.ids = ids or Identities()
        self._all = list(audiences)
        self._by_prefecture: dict[str | None, list[Audience]] = defaultdict(list)
        self._by_destination = {(a.team.name, to): a for a in self._all for to in a.destinations}
        self._position = {audience: position for position, audience in enumerate(self._all)}
        for audience in self._all:
            for prefecture in audience.prefectures:
                self._by_prefecture[prefecture].append(audience)
        # This holds the holds that were in effect when each audience's beliefs were last checked in full.
        self.reviewed: dict[Audience, object] = {}
        self.boards_due: set[Audience] = set(self._all)

    def __iter__(self) -> Iterator[Audience]:
        return iter(self._all)

    def in_order(self, some: Iterable[Audience]) -> list[Audience]:
        return sorted(some, key=self._position.__getitem__)

    def in_prefectures(self, prefectures: Iterable[str]) -> list[Audience]:
        return self.in_order({one for code in (None, *prefectures) for one in self._by_prefecture.get(code, ())})

    def at(self, team: str, destination: Destination) -> Audience | None:
        return self._by_destination.get((team, destination))
