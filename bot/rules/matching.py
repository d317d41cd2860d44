"""Find the rules that a change concerns, at a cost that does not grow with the rules that it does not."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property, lru_cache

from bot.jma import areas, kinds
from bot.jma.kinds import Hazard, Kind
from bot.rules.teams import Rule, Team
from bot.state.changes import Change


class Rulebook:
    def __init__(self, teams: Iterable[Team]) -> None:
        self.teams = {team.name: team for team in teams}
        self.rules = {rule.key: rule for team in self.teams.values() for rule in team.rules}
        self.reminding = [rule for rule in self.rules.values() if rule.remind]
        self.reporting = [team for team in self.teams.values() if team.reports]
        self._position = {rule: position for position, rule in enumerate(self.rules.values())}
        self._by_area: dict[str | None, list[Rule]] = defaultdict(list)
        for rule in self.rules.values():
            for code in rule.selection.areas or [None]:
                self._by_area[code].append(rule)
        self._candidates = lru_cache(maxsize=4096)(self._find_candidates)  # two changes in every town

    def concerned(self, changes: Iterable[Change]) -> dict[Rule, list[Change]]:
        """The changes that concern each rule, with the rules in the order of their files."""
        found: dict[Rule, list[Change]] = defaultdict(list)
        for change in changes:
            before, after = (alert.kind if alert else None for alert in (change.before, change.after))
            for rule in self._candidates(change.alert.area_code, before, after):
                if rule.selection.concerns(change):
                    found[rule].append(change)
        return dict(sorted(found.items(), key=lambda item: self._position[item[0]]))

    def _find_candidates(self, area_code: str, *sides: Kind | None) -> tuple[Rule, ...]:
        near = {rule for code in (None, *areas.reach(area_code)) for rule in self._by_area.get(code, ())}
        return tuple(rule for rule in near if any(kind and rule.selection.admits(kind) for kind in sides))

    def watches(self, area_code: str) -> bool:
        return any(code in self._by_area for code in (None, *areas.reach(area_code)))

    @cached_property
    def interest(self) -> frozenset[tuple[Hazard, str | None]]:
        """The hazards that some rule or report can use, each with a prefecture, or None for all Japan."""
        reported = {rule for team in self.reporting for report in team.reports for rule in report.rules}
        wanted: set[tuple[Hazard, str | None]] = set()
        for rule in self.rules.values():
            hazards = {kind.hazard for kind in kinds.ALL if rule.selection.admits(kind)}
            hazards.update([Hazard.OUTLOOK] if rule in reported else [])
            prefectures = [None] if rule.offices is None else [office[:2] for office in rule.offices]
            wanted.update((hazard, prefecture) for hazard in hazards for prefecture in prefectures)
        return frozenset(wanted)
