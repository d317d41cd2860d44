"""Merge a telegram into the state. A telegram is a snapshot; the changes are the difference it makes."""

from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cache

from bot.families import family_named, family_of
from bot.jma.areas import office_of
from bot.model.changes import Change, ChangeType
from bot.model.kinds import Kind
from bot.model.reports import CANCELLATION, Alert, Report, Source
from bot.state import overlaps
from bot.state.changes import first_change
from bot.state.claims import WHOLE_SERIES, claims_of
from bot.state.events import merge_event
from bot.state.order import follows_from, in_doubt, supersedes, telegrams_of_one_minute
from bot.state.sheets import Edits, Sheet, SheetKey, Slot, State

DRILL_MEMORY = timedelta(hours=3)  # Drills are seldom lifted, and the next one must not read as a repeat.

_EPOCH = datetime.fromtimestamp(0, UTC)
_PRESENT = Sheet({WHOLE_SERIES: Slot(Source("", None, "", "", _EPOCH, _EPOCH), None)})


def merge(state: State, report: Report) -> tuple[Edits, list[Change]]:
    if report.inherit:
        return overlaps.merge(state, report, DRILL_MEMORY)
    family = family_named(report.source.family)
    if family and family.swarms:
        return merge_event(state, report, family, DRILL_MEMORY)
    return _merge_claims(state, report)


def _merge_claims(state: State, report: Report) -> tuple[Edits, list[Change]]:
    source = report.source
    markers = _generation_markers(report)
    if source.legacy and any(state.sheet(key).slots for key in markers):
        return {}, []  # Legacy copies lose information; the two generations are never mixed.

    edits: Edits = {}
    changes: list[Change] = []
    newer = cache(_newer)  # A snapshot asks 30,000 times about a few hundred pairs.
    for key, claims in claims_of(state, report).items():
        stored, written = state.sheet(key).slots, {}
        for area, claim in claims.items():
            old = stored.get(area)
            if old and not _takes_over(claim, old, newer):
                continue
            written[area] = _as_stored(claim, old, report)
            if claim.alert or (old and old.alert):
                change = _change(old, claim, _sibling(state, key, claim.alert))
                if change:
                    changes.append(replace(change, details=written[area].details))
        if written:
            edits[key] = Sheet({**stored, **written})
    for key in markers:
        if not (source.legacy or state.sheet(key).slots):
            edits |= _end_legacy(state.with_edits(edits), key, source)
    return edits, changes


def _generation_markers(report: Report) -> set[SheetKey]:
    """Return the sheets whose presence says that an issuing area is known from current telegrams."""
    offices = set(map(office_of, report.areas)) if report.doubled else ()
    return {SheetKey(office, report.source.mode, f"current {report.source.family}") for office in offices}


def _end_legacy(state: State, marker: SheetKey, source: Source) -> Edits:
    """Forget what legacy telegrams said of an issuing area: nothing would ever lift it."""
    edits = {marker: _PRESENT}
    for key, sheet in state.of_office(marker.office).items():
        gone = {
            area for area, slot in sheet.slots.items() if slot.source.legacy and slot.source.family == source.family
        }
        if gone and key.mode == marker.mode:
            edits[key] = Sheet({area: slot for area, slot in sheet.slots.items() if area not in gone})
    return edits


def _newer(new: Source, old: Source) -> bool:
    return (old.legacy and not new.legacy) or supersedes(new, old)


def _takes_over(new: Slot, old: Slot, newer: Callable[[Source, Source], bool]) -> bool:
    if new.alert and old.alert and new.source.partial and not old.source.partial:
        return new.alert.kind.key != old.alert.kind.key and newer(new.source, old.source)
    if (new.alert or old.alert) and in_doubt(new.source, old.last_word):
        return _wins_the_tie(new, old)
    return newer(new.source, old.last_word)


def _wins_the_tie(new: Slot, old: Slot) -> bool:
    """The worse word stands until a later snapshot settles it, unless the other is known to have ended just that."""
    ours, theirs = (alert.kind.severity if alert else 0 for alert in (_in_force(new), old.alert))
    if not new.source.snapshot:
        return ours >= theirs and not follows_from(_in_force(new), old.lifted)
    return ours > theirs and ours not in old.ended


def _in_force(slot: Slot) -> Alert | None:
    return slot.alert if slot.alert and slot.alert.in_force else None


def _as_stored(new: Slot, old: Slot | None, report: Report) -> Slot:
    ended = _ended_by_snapshot(new, old) if old and new.source.snapshot else None
    if ended:
        new = new._replace(lifted=ended)
    if old and old.ended and telegrams_of_one_minute(new.source, old.source):
        new = new._replace(outlived=old.ended)
    if new.alert is None:
        return new
    if not new.alert.in_force:
        return new._replace(alert=None, lifted=new.alert.kind)
    if old and _merely_confirms(new, old):
        return old._replace(confirmed=new.source)
    return new._replace(details=report.details(new.alert))


def _ended_by_snapshot(new: Slot, old: Slot) -> Kind | None:
    """Return what the snapshot lifts or lowers, which it does not say itself. The next one may know no more."""
    if old.alert and not (new.alert and new.alert.kind.severity >= old.alert.kind.severity):
        return old.alert.kind
    same_word = old.lifted and old.source.snapshot and old.source.dated == new.source.dated
    return old.lifted if same_word and new.alert == old.alert else None


def _merely_confirms(new: Slot, old: Slot) -> bool:
    """A snapshot has no headline or instructions, so those of the telegram that it repeats are kept."""
    if not (new.alert and old.alert and new.source.snapshot) or old.source.snapshot or old.source.legacy:
        return False
    same = new.alert.kind.key == old.alert.kind.key and set(new.alert.conditions) <= set(old.alert.conditions)
    return same and new.source.dated <= max(old.source.issued_at, old.source.sent_at)


def _sibling(state: State, key: SheetKey, alert: Alert | None) -> Alert | None:
    topic = family_of(alert.kind).sibling_topic(key.topic) if alert else None
    if alert is None or topic is None:
        return None
    slot = state.sheet(key._replace(topic=topic)).slots.get(alert.area_code)
    return slot.alert if slot else None


def _change(old: Slot | None, new: Slot, sibling: Alert | None) -> Change | None:
    source, after = new.source, _in_force(new)
    if old is None or (source.drill and source.sent_at - old.source.sent_at > DRILL_MEMORY):
        return first_change(new.alert, source, sibling) if new.alert else None
    alert = after or old.alert
    if alert is None:
        return None
    if source.info_type == CANCELLATION:
        return Change(ChangeType.CANCELLED, old.alert, None, source)
    type_ = family_of(alert.kind).classify(old.alert, after, sibling)
    if type_ is ChangeType.CONTINUED and _merely_retold(old, new):
        return None
    return Change(type_, old.alert, after, source, sibling=sibling)


def _merely_retold(old: Slot, new: Slot) -> bool:
    """A snapshot, or a second format of one announcement, is no new word that something continues."""
    second_format = new.source.dated == old.source.dated and new.source.telegram != old.source.telegram
    if not (old.alert and new.alert and (new.source.snapshot or second_format)):
        return False
    return set(new.alert.conditions) <= set(old.alert.conditions)
