"""A database of revision 0001 has no record of what was told. This works one out from the rules that ran then."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from bot.jma.areas import office_of
from bot.model.destinations import Destination
from bot.pipeline.audiences import Audience
from bot.pipeline.beliefs import HELD_LETTERS, Belief, Beliefs, Held, Record
from bot.pipeline.ledger import Owner, Shelf
from bot.pipeline.regrouping import regroup
from bot.pipeline.step import Step
from bot.rules.matching import Rulebook
from bot.rules.teams import Team
from bot.state.codec import unpack_changes


@dataclass(frozen=True)
class _Hold:
    changes: bytes  # For each town and topic, this has the first change that was held.
    letters: tuple[str, ...]
    destinations: frozenset[Destination]


# This has, for each team, a fingerprint and a destination for each rule.
_GREETED: Shelf[list[str]] = Shelf("greeted", list[str], Owner.KEIHO)
_HOLDS: Shelf[_Hold] = Shelf("holds", _Hold, Owner.KEIHO)  # The key is the team, the rule and its fingerprint.
_REMINDED: Shelf[datetime] = Shelf("reminded", datetime, Owner.KEIHO)  # The key is the team and the rule.


def is_due(step: Step) -> bool:
    return bool(step.ledger.keys(_GREETED))


def inherit(step: Step, teams_as_they_were: Iterable[Team]) -> None:
    step.pipeline.rulebook = Rulebook(teams_as_they_were)
    regroup(step)
    for audience in step.pipeline.audiences:
        greeted = {route.partition(" ")[2] for route in step.ledger.get(_GREETED, audience.team.name) or ()}
        if any(str(to) in greeted for to in audience.destinations):
            _inherit(step, audience)
    for shelf in (_GREETED, _HOLDS, _REMINDED):
        step.ledger.clear(shelf)


def _inherit(step: Step, audience: Audience) -> None:
    """Take the audience to have been told all that its rules select, except what was held."""
    beliefs: dict[str, Beliefs] = defaultdict(dict)
    held: dict[str, Held] = defaultdict(dict)
    for rule in sorted(audience.rules, key=lambda rule: (rule.selection.wants_beginnings, bool(rule.remind))):
        since = step.ledger.get(_REMINDED, rule.key) or step.now
        for change in rule.in_force(step.state):
            belief = Belief(change.alert, since, rule.selection.wants_beginnings, change.valid_until)
            beliefs[office_of(change.alert.area_code)][change.key] = belief

    letters: tuple[str, ...] = ()
    for key, hold in step.ledger.items(_HOLDS):
        if key.partition("\t")[0] != audience.team.name or hold.destinations.isdisjoint(audience.destinations):
            continue
        letters += hold.letters
        for change in unpack_changes(hold.changes):
            office = office_of(change.alert.area_code)
            held[office].setdefault(change.key, [change])
            beliefs[office].pop(change.key, None)
            was_selected = any(rule.selection.selects(change.before) for rule in audience.rules)
            if change.before and was_selected and not change.first_seen:
                beliefs[office][change.key] = Belief(change.before, step.now)

    record = Record(step.ledger, audience.id)
    for office, own in beliefs.items():
        record.keep_beliefs(office, own)
        record.keep_held(office, held[office])
    step.ledger.put(HELD_LETTERS.of(audience.id), "", letters)
