"""Quiet hours, inactive hours and mutes: news waits, and what still matters afterwards is sent as one summary."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from bot.jma.areas import office_of
from bot.jma.kinds import Severity
from bot.model.destinations import Channel, Destination
from bot.model.letters import Purpose
from bot.pipeline.ledger import Shelf
from bot.pipeline.step import Step
from bot.rules.notices import Notice
from bot.rules.teams import Rule
from bot.state.changes import Change, ChangeType, span
from bot.state.codec import pack_changes, unpack_changes


@dataclass(frozen=True)
class Hold:
    changes: bytes  # for each thing, the first change that was held: its `before` is what the team last knew
    letters: tuple[str, ...]
    destinations: frozenset[Destination]


HOLDS: Shelf[Hold] = Shelf("holds", Hold)


def key_of(rule: Rule) -> str:
    return f"{rule.key}\t{rule.fingerprint}"


def is_holding(step: Step, rule: Rule) -> bool:
    return step.ledger.has(HOLDS, key_of(rule))


def sift(step: Step, rule: Rule, changes: Sequence[Change]) -> list[Change]:
    """Return the changes that may go now, and keep the others."""
    muted = rule.team in step.muted
    if not (muted or rule.quiet_hours or rule.active or is_holding(step, rule)):
        return list(changes)
    hold = step.ledger.get(HOLDS, key_of(rule))
    waiting = {change.key: change for change in unpack_changes(hold.changes)} if hold else {}
    # Once the team has been woken for something, the rest of its story in this poll goes along.
    going = {change.key for change in changes if not rule.hold(change.urgency, step.now, muted)}
    held = [change for change in changes if change.key not in going]
    for change in held:
        waiting.setdefault(change.key, change)
    letters = (*(hold.letters if hold else ()), *_record(step, rule, held, muted))
    if letters:
        kept = pack_changes(change for key, change in waiting.items() if key not in going)
        step.ledger.put(HOLDS, key_of(rule), Hold(kept, letters, rule.destinations))
    return [change for change in changes if change.key in going]


def _record(step: Step, rule: Rule, held: list[Change], muted: bool) -> list[str]:
    """Put what is held in the history, so that the silence can be explained."""
    if not held:
        return []
    notice = Notice(step.rulebook.teams[rule.team], Destination(Channel.CONSOLE), Purpose.NEWS, tuple(held))
    reason = rule.hold(held[0].urgency, step.now, muted) or ""
    letters = [step.write(notice, destination=target.destination, rules=(rule.name,))[0] for target in rule.targets]
    step.held += [(letter, reason) for letter in letters]
    return [letter.id for letter in letters]


def release(step: Step) -> dict[Rule, list[Change]]:
    """For whatever need wait no longer, the difference between what its team last knew and the present."""
    released: dict[Rule, list[Change]] = defaultdict(list)
    for key, hold in step.ledger.items(HOLDS):
        team = step.rulebook.teams.get(key.partition("\t")[0])
        rules = team.rules if team else ()
        muted = team is not None and team.name in step.muted
        owner = next((rule for rule in rules if key_of(rule) == key), None)
        if owner and owner.hold(Severity.EMERGENCY, step.now, muted):
            continue
        net = [change for first in unpack_changes(hold.changes) if (change := _until_now(step, first))]
        if owner and owner.hold(Severity.ADVISORY, step.now, muted):
            net = [change for change in net if not owner.hold(change.urgency, step.now, muted)]
        else:
            step.ledger.remove(HOLDS, key)
            step.released += hold.letters
            step.pipeline.unsettled = None
        # If the rule has been edited meanwhile, those that now send to the same place take over.
        for rule in [owner] if owner else (rule for rule in rules if rule.destinations & hold.destinations):
            released[rule] += (c for c in net if rule.selection.concerns(c) and _matters(rule, c))
    return released


def _matters(rule: Rule, change: Change) -> bool:
    already_in_force = change.first_seen and change.type is ChangeType.CONTINUED
    return rule.selection.wants_beginnings if already_in_force else rule.selection.hears(change)


def _until_now(step: Step, first: Change) -> Change | None:
    slot = step.state.slot_of(first, office_of(first.alert.area_code))
    if slot is None or (slot.source == first.source and slot.alert == first.after):
        return first if slot else None
    expired = slot.source.valid_until is not None and slot.source.valid_until <= step.now
    ending = ChangeType.EXPIRED if expired else ChangeType.LIFTED
    return span(first, replace(first, type=ending, after=slot.alert, source=slot.source, details=None))
