"""The operator hears when an edit changes drastically what a team watches, as a file that is cut short does."""

from collections.abc import Collection
from dataclasses import dataclass

from bot.documents.problems import display_path
from bot.language import later, speaking, tr
from bot.pipeline import troubles
from bot.pipeline.ledger import Owner, Shelf
from bot.pipeline.step import Step
from bot.rules.teams import Team

_WIDER_BY_FACTOR, _WIDER_BY_TOWNS = 4, 50
_FEWEST_TOWNS_LOST, _FEWEST_OTHERS_LOST = 5, 2


@dataclass(frozen=True, slots=True)
class Reach:
    """How much a team watches, and how many hear of it."""

    towns: int  # These are the towns of the rules that name areas, or of all Japan if none does.
    destinations: int
    local_rules: frozenset[str]  # These are the rules' names.
    nationwide_rules: frozenset[str]

    @property
    def rules(self) -> int:
        return len(self.local_rules) + len(self.nationwide_rules)


@dataclass(frozen=True, slots=True)
class _Record:
    present: Reach
    before_the_change: Reach | None = None  # This is the reach before the last change that the operator was told of.


_RECORDS: Shelf[_Record] = Shelf("reach", _Record, Owner.KEIHO)  # The key is the path of the team's file.


def reach_of(team: Team) -> Reach:
    local = [rule for rule in team.rules if rule.selection.areas is not None]
    nationwide = [rule for rule in team.rules if rule.selection.areas is None]
    # Many rules share one set of areas, whose towns need to be listed only once.
    distinct = {(rule.selection.areas, rule.selection.except_areas): rule for rule in local or nationwide}
    towns = frozenset[str]().union(*(rule.selection.every_town for rule in distinct.values()))
    return Reach(
        len(towns),
        len(team.destinations),
        frozenset(rule.name for rule in local),
        frozenset(rule.name for rule in nationwide),
    )


def watch(step: Step, teams: Collection[Team]) -> None:
    """Compare each team with what it was. Call this when the rules have been loaded."""
    for team in teams:
        _watch_team(step, team)
    for path in set(step.ledger.keys(_RECORDS)) - {str(team.path) for team in teams}:
        step.ledger.remove(_RECORDS, path)


def _watch_team(step: Step, team: Team) -> None:
    path, present = str(team.path), reach_of(team)
    record = step.ledger.get(_RECORDS, path) or _Record(present)
    key = f"reach {path}"
    before_the_change = record.before_the_change if step.ledger.has(troubles.TROUBLES, key) else None
    if _is_drastic(record.present, present):
        if before_the_change and not _is_drastic(before_the_change, present):
            troubles.resolve(step, key)
            before_the_change = None
        else:
            _report(step, key, team, record.present, present)
            before_the_change = record.present
    elif present == before_the_change:
        troubles.resolve(step, key)
        before_the_change = None
    step.ledger.put(_RECORDS, path, _Record(present, before_the_change))


def _is_drastic(old: Reach, new: Reach) -> bool:
    went_nationwide = bool(old.local_rules & new.nationwide_rules) or bool(old.local_rules and not new.local_rules)
    widened = new.towns >= max(old.towns * _WIDER_BY_FACTOR, old.towns + _WIDER_BY_TOWNS)
    return (
        went_nationwide
        or widened
        or _has_halved(old.towns, new.towns, _FEWEST_TOWNS_LOST)
        or _has_halved(old.rules, new.rules, _FEWEST_OTHERS_LOST)
        or _has_halved(old.destinations, new.destinations, _FEWEST_OTHERS_LOST)
    )


def _has_halved(old: int, new: int, fewest_lost: int) -> bool:
    return old - new >= max(old / 2, fewest_lost)


def _report(step: Step, key: str, team: Team, old: Reach, new: Reach) -> None:
    title = later("What the team {team} watches has changed drastically.")
    advice = later("The change is in use. If it was not meant, see whether {file} or its list of sites was cut short.")
    with speaking(step.pipeline.operator.language):
        figures = tr("Before: {old}. Now: {new}.", old=_in_words(old), new=_in_words(new))
    step.ledger.remove(troubles.TROUBLES, key)  # Each such change is news.
    file = display_path(team.path)
    troubles.report(step, key, title, advice, cause=figures, passing=True, team=team.name, file=file)


def _in_words(reach: Reach) -> str:
    towns = f"{reach.towns:,}" if reach.local_rules else tr("all Japan")
    return tr(
        "towns {towns}, rules {rules} (for all Japan {nationwide}), destinations {destinations}",
        towns=towns,
        rules=reach.rules,
        nationwide=len(reach.nationwide_rules),
        destinations=reach.destinations,
    )
