"""Sheets and changes as bytes. This is a stored format: only add fields, at the end and with defaults."""

import zlib
from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from pydantic import TypeAdapter

from bot.jma.kinds import Kind
from bot.jma.report import Alert, Details, Source
from bot.state.changes import Change, ChangeType
from bot.state.sheets import Sheet, Slot


# Hundreds of slots or changes share one source, which is therefore written once and referred to by position.
class _PackedSlot(NamedTuple):
    source: int
    alert: Alert | None
    lifted: Kind | None
    details: Details | None = None
    confirmed: int | None = None


class _PackedChange(NamedTuple):
    type: ChangeType
    before: Alert | None
    after: Alert | None
    source: int
    first_seen: bool
    details: Details | None
    sibling: Alert | None
    passed: bool = False
    was_until: datetime | None = None


_SHEET = TypeAdapter(tuple[list[Source], dict[str, _PackedSlot]])
_CHANGES = TypeAdapter(tuple[list[Source], list[_PackedChange]])


def _positions(sources: Iterable[Source]) -> dict[Source, int]:
    return {source: position for position, source in enumerate(dict.fromkeys(sources))}


def pack_sheet(sheet: Sheet) -> bytes:
    at = _positions(source for slot in sheet.slots.values() for source in (slot.source, slot.last_word))
    slots = {
        area: _PackedSlot(at[s.source], s.alert, s.lifted, s.details, at[s.confirmed] if s.confirmed else None)
        for area, s in sheet.slots.items()
    }
    return _SHEET.dump_json((list(at), slots))


def unpack_sheet(data: bytes) -> Sheet:
    sources, slots = _SHEET.validate_json(data)
    return Sheet(
        {
            area: Slot(sources[s.source], *s[1:4], None if s.confirmed is None else sources[s.confirmed])
            for area, s in slots.items()
        }
    )


def pack_changes(changes: Iterable[Change]) -> bytes:
    listed = list(changes)
    at = _positions(change.source for change in listed)
    rows = [
        _PackedChange(
            c.type, c.before, c.after, at[c.source], c.first_seen, c.details, c.sibling, c.passed, c.was_until
        )
        for c in listed
    ]
    return zlib.compress(_CHANGES.dump_json((list(at), rows)), 1)


def unpack_changes(data: bytes) -> list[Change]:
    sources, rows = _CHANGES.validate_json(zlib.decompress(data))
    return [
        Change(r.type, r.before, r.after, sources[r.source], r.first_seen, r.details, r.sibling, r.passed, r.was_until)
        for r in rows
    ]
