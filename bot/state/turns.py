"""Where one kind gives way to another, or to none. Every edit of the state is seen here, whatever made it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from enum import StrEnum

from bot.families import family_of
from bot.model.changes import ChangeType, standing
from bot.model.kinds import Lasts
from bot.model.reports import CANCELLATION, CONTINUED, REAL, Alert
from bot.state.sheets import Edits, Slot, State


class Ending(StrEnum):
    RAISED = "raised"
    LOWERED = "lowered"
    REPLACED = "replaced"  # by a kind that is neither worse nor milder
    LIFTED = "lifted"
    ABSENT = "absent"  # A snapshot no longer had it, and does not say when it ended.
    EXPIRED = "expired"
    CANCELLED = "cancelled"
    UNWATCHED = "unwatched"


@dataclass(frozen=True, slots=True)
class Turn:
    area: str
    topic: str
    at: datetime
    ending: Ending | None  # of what was in force until then
    alert: Alert | None  # what is in force from then
    began_unseen: bool = False


def is_recorded(alert: Alert) -> bool:
    return alert.kind.lasts is not Lasts.AS_A_FORECAST


def name_of(alert: Alert) -> str:
    return family_of(alert.kind).recorded_name(alert)


def turns(state: State, edits: Edits, now: datetime) -> Iterator[Turn]:
    """Yield the turns that these edits make in that state. Forecasts and JMA's drills make none."""
    for key, sheet in edits.items():
        if key.mode != REAL:
            continue
        stored = state.sheet(key).slots
        for area, new in sheet.slots.items():
            old = stored.get(area)
            if new is not old and (new.alert or new.lifted or (old and old.alert)):
                yield from _turns(area, key.topic, old, new, now)
        for area in stored.keys() - sheet.slots.keys():
            if _alert_in(stored[area]):
                yield Turn(area, key.topic, now, Ending.UNWATCHED, None)


def _turns(area: str, topic: str, old: Slot | None, new: Slot, now: datetime) -> Iterator[Turn]:
    before, after = _alert_in(old), _alert_in(new)
    if after and not (before and _is_alike(before, after)):
        ending = _replacement(before, after) if before else None
        yield Turn(area, topic, standing(after, new.source).issued_at, ending, after, after.status == CONTINUED)
    elif old and before and not after:
        ending, at = _end(old, new, now)
        yield Turn(area, topic, at, ending, None)
    elif new.lifted and not after and _lifts_what_was_missed(old, new):
        missed = Alert(area, "", new.lifted, CONTINUED, topic)
        began = Turn(area, topic, new.source.issued_at, None, missed, began_unseen=True)
        yield from (began, replace(began, ending=Ending.LIFTED, alert=None))


def _alert_in(slot: Slot | None) -> Alert | None:
    return slot.alert if slot and slot.alert and is_recorded(slot.alert) else None


def _is_alike(before: Alert, after: Alert) -> bool:
    return before.kind == after.kind and name_of(before) == name_of(after)


def _replacement(before: Alert, after: Alert) -> Ending:
    type_ = family_of(after.kind).classify(before, after, None)
    return {ChangeType.RAISED: Ending.RAISED, ChangeType.LOWERED: Ending.LOWERED}.get(type_, Ending.REPLACED)


def _end(old: Slot, new: Slot, now: datetime) -> tuple[Ending, datetime]:
    source = new.source
    if source == old.source and source.valid_until and source.valid_until <= now:
        return Ending.UNWATCHED if source.end_is_ours else Ending.EXPIRED, source.valid_until
    if source.info_type == CANCELLATION:
        return Ending.CANCELLED, source.issued_at
    return Ending.ABSENT if source.snapshot else Ending.LIFTED, source.issued_at


def _lifts_what_was_missed(old: Slot | None, new: Slot) -> bool:
    """The telegram is the only sign that something was in force, as after downtime."""
    if new.source.snapshot or new.source.info_type == CANCELLATION or (old and old.lifted):
        return False
    return new.lifted is not None and new.lifted.lasts is Lasts.UNTIL_LIFTED
