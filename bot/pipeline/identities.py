"""Teams, rules and reports keep their ids through edits, so that what is stored under an id never has to move.

The files hold no ids. Each time they are loaded, what is in them is paired with what was there before.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar
from uuid import uuid4

from bot.model.destinations import Destination
from bot.pipeline.ledger import Ledger, Owner, Shelf
from bot.rules.teams import DailyReport, Rule, Team

T = TypeVar("T")


@dataclass(frozen=True)
class RuleTraits:
    name: str
    fingerprint: str


@dataclass(frozen=True)
class ReportTraits:
    rule: str  # This is the id of its rule, or empty if it is the whole team's.
    times: tuple[str, ...]
    destinations: tuple[str, ...]


@dataclass(frozen=True)
class TeamTraits:
    """What a team is recognised by. One that was stored by an earlier release has only its name and destinations."""

    name: str
    destinations: tuple[str, ...]
    path: str = ""
    hazards: tuple[str, ...] = ()
    towns: tuple[str, ...] = ()  # An empty tuple stands for all Japan.


@dataclass(frozen=True)
class Known:
    team: TeamTraits
    rules: dict[str, RuleTraits] = field(default_factory=dict)
    reports: dict[str, ReportTraits] = field(default_factory=dict)


TEAMS: Shelf[Known] = Shelf("teams", Known, Owner.KEIHO)


@dataclass
class Identities:
    """The ids of one rulebook. A team that has just been deleted can still be looked up by its last name."""

    teams: dict[str, str] = field(default_factory=dict)  # The key is the team's name.
    rules: dict[Rule, str] = field(default_factory=dict)
    reports: dict[DailyReport, str] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)  # The key is the team's id.
    renamed: dict[str, str] = field(default_factory=dict)  # This maps each earlier name to the present one.

    def team(self, name: str) -> str:
        return self.teams.get(name, name)

    def reader(self, team_name: str, to: Destination) -> str:
        return reader_id(self.team(team_name), to)


def reader_id(team_id: str, to: Destination) -> str:
    return f"{team_id}\t{to}"


def identify(ledger: Ledger, teams: Sequence[Team]) -> Identities:
    """Pair the teams with those that are stored, and store them in their place."""
    earlier = dict(ledger.items(TEAMS))
    traits = [_traits_of(team) for team in teams]
    old_traits = {id_: known.team for id_, known in earlier.items()}
    ids = _pair(old_traits, traits, [team.name for team in teams], _same_name, _same_file, _same_watch)
    found = Identities()
    for id_, team, own in zip(ids, teams, traits, strict=True):
        known = earlier.pop(id_, Known(own))
        if known.team.name != team.name:
            found.renamed[known.team.name] = team.name
        found.teams[team.name], found.names[id_] = id_, team.name
        rules = _identify_rules(found, known, team)
        ledger.put(TEAMS, id_, Known(own, rules, _identify_reports(found, known, team)))
    for id_, gone in earlier.items():
        found.teams[gone.team.name], found.names[id_] = id_, gone.team.name
        ledger.remove(TEAMS, id_)
    return found


def _traits_of(team: Team) -> TeamTraits:
    sights = [rule.in_sight for rule in team.rules]
    watches_all_japan = None in sights
    towns = [] if watches_all_japan else sorted({town for sight in sights for town in sight or ()})
    hazards = sorted({hazard for rule in team.rules for hazard in rule.hazards})
    return TeamTraits(team.name, tuple(map(str, team.destinations)), str(team.path), tuple(hazards), tuple(towns))


def _identify_rules(found: Identities, known: Known, team: Team) -> dict[str, RuleTraits]:
    """A rule with no name is called by its position, so what it selects says more than its name does."""
    traits = [RuleTraits(rule.name, rule.fingerprint) for rule in team.rules]
    ids = _pair(known.rules, traits, [rule.name for rule in team.rules], _equal, _same_selection, _same_name)
    found.rules.update(zip(team.rules, ids, strict=True))
    found.rules.update((share, found.rules[share.whole]) for share in team.shares if share.whole)
    return dict(zip(ids, traits, strict=True))


def _identify_reports(found: Identities, known: Known, team: Team) -> dict[str, ReportTraits]:
    traits = [
        ReportTraits(
            found.rules[report.rules[0]] if report.rule_name else "",
            report.times_of_day,
            tuple(str(target.destination) for target in report.targets),
        )
        for report in team.reports
    ]
    ids = _pair(known.reports, traits, ["report"] * len(traits), _equal, _same_rule_and_readers, _same_readers)
    team_id = found.teams[team.name]
    found.reports.update((report, f"{team_id}\t{id_}") for report, id_ in zip(team.reports, ids, strict=True))
    return dict(zip(ids, traits, strict=True))


def _pair(
    earlier: Mapping[str, T], present: Sequence[T], names: Sequence[str], *likenesses: Callable[[T, T], bool]
) -> list[str]:
    """Return an id for each present thing. The likenesses are tried in turn, and a new thing is called by its name."""
    unpaired = dict(earlier)
    ids: dict[int, str] = {}
    for is_like in likenesses:
        for position, thing in enumerate(present):
            if position in ids:
                continue
            match = next((id_ for id_, old in unpaired.items() if is_like(old, thing)), None)
            if match is not None:
                ids[position] = match
                del unpaired[match]
    taken = set(earlier)
    for position, name in enumerate(names):
        if position not in ids:
            ids[position] = f"{name} {uuid4().hex[:8]}" if name in taken else name
            taken.add(ids[position])
    return [ids[position] for position in range(len(present))]


def _equal(old: object, new: object) -> bool:
    return old == new


def _same_name(old: TeamTraits | RuleTraits, new: TeamTraits | RuleTraits) -> bool:
    return old.name == new.name


def _same_file(old: TeamTraits, new: TeamTraits) -> bool:
    return old.path == new.path


def _same_watch(old: TeamTraits, new: TeamTraits) -> bool:
    """A team in a new file is an old one if it tells the same people of mostly the same places."""
    if set(old.destinations).isdisjoint(new.destinations):
        return False
    if not old.path:
        return True
    were, are = set(old.towns), set(new.towns)
    same_places = were == are or 2 * len(were & are) > len(were | are)
    return same_places and not set(old.hazards).isdisjoint(new.hazards)


def _same_selection(old: RuleTraits, new: RuleTraits) -> bool:
    return old.fingerprint == new.fingerprint


def _same_readers(old: ReportTraits, new: ReportTraits) -> bool:
    return not (set(old.times).isdisjoint(new.times) or set(old.destinations).isdisjoint(new.destinations))


def _same_rule_and_readers(old: ReportTraits, new: ReportTraits) -> bool:
    return old.rule == new.rule and _same_readers(old, new)
