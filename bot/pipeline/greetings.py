"""Telling what is already in force: at the first start, and to a rule that is new."""

from collections.abc import Iterator

from bot.jma.kinds import Severity
from bot.model.destinations import Destination
from bot.model.letters import Purpose
from bot.pipeline import news
from bot.pipeline.ledger import Shelf
from bot.pipeline.step import Step
from bot.rules.notices import Notice
from bot.rules.teams import Rule, Team, in_force
from bot.state.changes import Change

# Per team: what each rule selects and where it sends. A rule that is merely renamed is not new.
GREETED: Shelf[list[str]] = Shelf("greeted", list[str])


def _routes(team: Team) -> Iterator[tuple[str, Rule, Destination]]:
    for rule in team.rules:
        yield from (
            (f"{rule.fingerprint} {destination}", rule, destination) for destination in sorted(rule.destinations)
        )


def welcome(step: Step, *, vouched: bool) -> None:
    """One message to each destination. "Nothing is in force" is said only if the data can vouch for that."""
    rules = [rule for rule in step.rulebook.rules.values() if rule.selection.wants_beginnings]
    news.tell(step, {rule: rule.in_force(step.state) for rule in rules}, Purpose.WELCOME)
    told = {(letter.team, letter.destination) for letter in (*step.letters, *(letter for letter, _ in step.held))}
    for rule in rules if vouched else ():
        team = step.rulebook.teams[rule.team]
        for destination in sorted(rule.destinations):
            if (team.name, destination) not in told and not rule.hold(
                Severity.ADVISORY, step.now, team.name in step.muted
            ):
                told.add((team.name, destination))
                present = tuple(in_force(team.rules_for(destination), step.state))
                step.send(Notice(team, destination, Purpose.WELCOME, in_force=present))
    for team in step.rulebook.teams.values():
        step.ledger.put(GREETED, team.name, [route for route, _, _ in _routes(team)])


def greet_new_rules(step: Step) -> None:
    for team in step.rulebook.teams.values():
        greeted = set(step.ledger.get(GREETED, team.name) or ())
        routes = list(_routes(team))
        earlier = step.pipeline.superseded.pop(team.name, None)
        for destination in dict.fromkeys(destination for route, _, destination in routes if route not in greeted):
            here = [(route in greeted, rule) for route, rule, to in routes if to == destination]
            old = [rule for known, rule in here if known] + (earlier.rules_for(destination) if earlier else [])
            hits = {rule: _unheard(step, rule, old) for known, rule in here if not known}
            news.tell(step, hits, Purpose.NEW_RULE, only=destination)
        step.ledger.put(GREETED, team.name, [route for route, _, _ in routes])
    for name in set(step.ledger.keys(GREETED)) - step.rulebook.teams.keys():
        step.ledger.remove(GREETED, name)
    step.pipeline.told_before_greeting = None


def _unheard(step: Step, rule: Rule, old: list[Rule]) -> list[Change]:
    covered = [other.selection for other in old if other.selection.wants_beginnings]
    present = rule.in_force(step.state) if rule.selection.wants_beginnings else []
    told = step.pipeline.told_before_greeting or ()
    return [c for c in present if c.key not in told and not any(selection.selects(c.after) for selection in covered)]
