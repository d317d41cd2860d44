"""Some alerts end without a telegram, because their time runs out."""

from datetime import datetime, timedelta

from bot.families import family_of
from bot.model.changes import Change, ChangeType
from bot.model.reports import REAL
from bot.state.sheets import ANYWHERE, EMPTY, Edits, Sheet, Slot, State

# This is longer than JMA's long feed reaches back, so that nothing forgotten can be downloaded again.
SERIES_MEMORY = timedelta(days=8)


def next_expiry(state: State) -> datetime | None:
    return min(state.expiries.values(), default=None)


def expire(state: State, now: datetime) -> tuple[Edits, list[Change]]:
    """End every alert whose time is up."""
    edits: Edits = {}
    changes: list[Change] = []
    for key, expires_at in state.expiries.items():
        if expires_at <= now:
            sheet = state.sheet(key)
            over = {a: s for a, s in sheet.slots.items() if s.source.valid_until and s.source.valid_until <= now}
            edits[key] = Sheet({**sheet.slots, **{area: Slot(slot.source, None) for area, slot in over.items()}})
            changes += [Change(ChangeType.EXPIRED, s.alert, None, s.source) for s in over.values() if s.alert]
    return edits, changes


def forget_old_series(state: State, now: datetime) -> Edits:
    """Drop series and drills that have long been silent, so that the state does not grow."""
    return {
        key: EMPTY
        for key, sheet in state.sheets()
        if (key.office == ANYWHERE or key.mode != REAL)
        and all(now - slot.source.sent_at > SERIES_MEMORY for slot in sheet.slots.values())
        and not (key.mode == REAL and _still_stands(sheet))
    }


def _still_stands(sheet: Sheet) -> bool:
    if sheet.expires_at:
        return True  # It has an end of its own, which is still to come.
    return any(family_of(change.alert.kind).stands_in_silence for change in sheet.in_force)
