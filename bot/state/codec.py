"""Sheets and changes as bytes. This is a stored format: only add fields, at the end and with defaults."""

import zlib
from collections.abc import Iterable

from pydantic import TypeAdapter

from bot.jma.kinds import Kind
from bot.jma.report import Alert, Details, Source
from bot.state.changes import Change, ChangeType
from bot.state.sheets import Sheet, Slot

# Hundreds of slots or changes share one source, which is therefore written once and referred to by position.
_PackedSheet = tuple[list[Source], dict[str, tuple[int, Alert | None, Kind | None]]]
_PackedChange = tuple[ChangeType, Alert | None, Alert | None, int, bool, Details | None, Alert | None]
_SHEET: TypeAdapter[_PackedSheet] = TypeAdapter(_PackedSheet)
_CHANGES: TypeAdapter[tuple[list[Source], list[_PackedChange]]] = TypeAdapter(tuple[list[Source], list[_PackedChange]])


def _positions(sources: Iterable[Source]) -> tuple[list[Source], dict[int, int]]:
    distinct = {id(source): source for source in sources}
    return list(distinct.values()), {identity: position for position, identity in enumerate(distinct)}


def pack_sheet(sheet: Sheet) -> bytes:
    sources, position = _positions(slot.source for slot in sheet.slots.values())
    slots = {area: (position[id(source)], alert, lifted) for area, (source, alert, lifted) in sheet.slots.items()}
    return _SHEET.dump_json((sources, slots))


def unpack_sheet(data: bytes) -> Sheet:
    sources, slots = _SHEET.validate_json(data)
    clear = [Slot(source, None) for source in sources]
    return Sheet(
        {
            area: Slot(sources[at], alert, lifted) if alert or lifted else clear[at]
            for area, (at, alert, lifted) in slots.items()
        }
    )


def pack_changes(changes: Iterable[Change]) -> bytes:
    listed = list(changes)
    sources, position = _positions(change.source for change in listed)
    rows = [(c.type, c.before, c.after, position[id(c.source)], c.first_seen, c.details, c.sibling) for c in listed]
    return zlib.compress(_CHANGES.dump_json((sources, rows)), 1)


def unpack_changes(data: bytes) -> list[Change]:
    sources, rows = _CHANGES.validate_json(zlib.decompress(data))
    return [
        Change(type_, before, after, sources[at], first_seen, details, sibling)
        for type_, before, after, at, first_seen, details, sibling in rows
    ]
