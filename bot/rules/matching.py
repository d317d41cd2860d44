"""All teams' rules together: who watches a place, who sends to a destination, and what must be downloaded."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

from bot.families import FAMILIES
from bot.jma import areas
from bot.model.asking import Gauge
from bot.model.destinations import Destination
from bot.model.kinds import Severity
from bot.model.watches import Watch
from bot.rules.roster import roster_of
from bot.rules.selection import Selection
from bot.rules.stages import Entry
from bot.rules.teams import Rule, Team


def for_reports(watched: Iterable[Watch]) -> frozenset[Watch]:
    """What the charts of a report or the status page need, in the same prefectures."""
    prefectures = {prefecture for _, prefecture in watched}
    hazards = [hazard.name for family in FAMILIES if family.in_reports for hazard in family.hazards]
    return frozenset((hazard, prefecture) for hazard in hazards for prefecture in prefectures)


@dataclass(frozen=True, slots=True)
class Derivation:
    """How the alerts of one derived topic are made, and where some rule wants them."""

    parts: tuple[Selection, ...]
    gauge: Gauge | None
    offices: frozenset[str] | None  # None for all

    def wanted_in(self, office: str) -> bool:
        return self.offices is None or office in self.offices


class Rulebook:
    def __init__(self, teams: Iterable[Team]) -> None:
        self.teams = {team.name: team for team in teams}
        self.rules = [rule for team in self.teams.values() for rule in team.rules_and_shares]
        self.reporting = [team for team in self.teams.values() if team.reports]
        self.staged = [team for team in self.teams.values() if team.stages]
        self._by_area: dict[str | None, list[Rule]] = defaultdict(list)
        for rule in self.rules:
            for code in rule.selection.in_sight or [None]:
                self._by_area[code].append(rule)

    def prepare(self) -> None:
        """Work out now what the first step with these rules would, since that step holds the database."""
        for rule in self.rules:
            _ = rule.fingerprint, rule.blind_spots
        for team in self.teams.values():
            roster_of(team)
        _ = self.interest, self.derivations, self._teams_at, self._rules_at, self.recalled

    def watches(self, area_code: str) -> bool:
        return any(code in self._by_area for code in (None, *areas.reach(area_code)))

    def watching(self, area_code: str) -> Iterator[Rule]:
        near = (rule for code in (None, *areas.reach(area_code)) for rule in self._by_area.get(code, ()))
        return (rule for rule in near if rule.selection.covers(area_code))

    @cached_property
    def _teams_at(self) -> dict[Destination, frozenset[str]]:
        names: dict[Destination, set[str]] = defaultdict(set)
        for team in self.teams.values():
            for target in team.targets():
                names[target.destination].add(team.name)
        return {destination: frozenset(teams) for destination, teams in names.items()}

    def teams_at(self, destination: Destination) -> frozenset[str]:
        """The teams that send anything there."""
        return self._teams_at.get(destination, frozenset())

    @cached_property
    def _rules_at(self) -> dict[Destination, tuple[Rule, ...]]:
        rules: dict[Destination, list[Rule]] = defaultdict(list)
        for rule in self.rules:
            for destination in rule.destinations:
                rules[destination].append(rule)
        return {destination: tuple(own) for destination, own in rules.items()}

    def rules_at(self, destination: Destination) -> tuple[Rule, ...]:
        """The rules of every team that send news there."""
        return self._rules_at.get(destination, ())

    def company_at(self, destination: Destination) -> object:
        """Equal for destinations whose readers hear from the same teams and rules."""
        return self.teams_at(destination), self.rules_at(destination)

    @cached_property
    def interest(self) -> frozenset[Watch]:
        """What some rule or report can use."""
        return for_reports(self.reported).union(*(rule.lookout for rule in self.rules))

    @cached_property
    def reported(self) -> frozenset[Watch]:
        rules = {rule for team in self.reporting for report in team.reports for rule in report.rules}
        return frozenset(watch for rule in rules for watch in rule.lookout)

    @cached_property
    def derivations(self) -> dict[str, Derivation]:
        """By topic. Rules that ask for the same share one."""
        found: dict[str, Derivation] = {}
        for rule in self.rules:
            gauges = {gauge.topic: gauge for gauge in rule.selection.gauges}
            for topic in sorted(rule.selection.topics):
                earlier = found[topic].offices if topic in found else frozenset()
                offices = None if earlier is None or rule.offices is None else earlier | rule.offices
                found[topic] = Derivation(rule.selection.all_of, gauges.get(topic), offices)
        return found

    @cached_property
    def _remembering(self) -> list[Entry]:
        return [entry for team in self.staged if team.stages for entry in team.stages.entries if entry.remembers]

    @cached_property
    def recalled(self) -> dict[Watch, Severity]:
        """The mildest severity whose past some stage asks about, for each hazard and prefecture."""
        found: dict[Watch, Severity] = {}
        for rule in (rule for entry in self._remembering for rule in entry.rules):
            for kind in rule.kinds:
                for watch in {(kind.hazard, prefecture) for _, prefecture in rule.interest}:
                    found[watch] = min(kind.severity, found.get(watch, kind.severity))
        return found

    def stages_look_back_to(self, now: datetime) -> datetime | None:
        return min((entry.looks_back_to(now) for entry in self._remembering), default=None)

    def looks_back_to(self, now: datetime) -> dict[str | None, datetime]:
        """By prefecture, or None for all: the earliest time that a stage or a coming report can ask about."""
        starts: dict[str | None, datetime] = {}
        for_stages = self.stages_look_back_to(now)
        if for_stages:  # What was in force then began earlier.
            starts = {prefecture: for_stages - timedelta(days=1) for _, prefecture in self.recalled}
        for report in (report for team in self.reporting for report in team.reports if report.since):
            start = report.looks_back_to(now)
            for prefecture in {prefecture for rule in report.rules for _, prefecture in rule.interest}:
                starts[prefecture] = min(start, starts.get(prefecture, start))
        return starts

    def depends_on(self, telegram: str, office: str) -> bool:
        """Whether some rule would miss its news without the charts that such a telegram brings."""
        gauged = (own for own in self.derivations.values() if own.gauge and own.gauge.telegram == telegram)
        return any(own.offices is None or office[:2] in {code[:2] for code in own.offices} for own in gauged)
