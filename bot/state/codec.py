"""Sheets and changes as they are stored. Hundreds of them share one source, which is written once."""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from pydantic import TypeAdapter

from bot.model.changes import Change, ChangeType
from bot.model.kinds import Kind, Severity
from bot.model.reports import Alert, Details, Source
from bot.state.sheets import Sheet, Slot


@dataclass(slots=True)
class _Slot:
    source: int  # This is an index into `sources`.
    alert: Alert | None = None
    lifted: Kind | None = None
    details: Details | None = None
    confirmed: int | None = None
    outlived: tuple[Severity, ...] = ()
    behind: tuple["_Slot", ...] = ()


@dataclass(slots=True)
class _Sheet:
    sources: list[Source]
    clear: dict[str, int]  # Most towns are clear, and need only their source.
    slots: dict[str, _Slot]


@dataclass(slots=True)
class _Change:
    type: ChangeType
    source: int
    before: Alert | None = None
    after: Alert | None = None
    first_seen: bool = False
    details: Details | None = None
    sibling: Alert | None = None
    passed: bool = False
    was_until: datetime | None = None


@dataclass(slots=True)
class _Changes:
    sources: list[Source]
    changes: list[_Change]


_SHEET, _CHANGES = TypeAdapter(_Sheet), TypeAdapter(_Changes)


class _Numbers(dict[Source, int]):
    def __missing__(self, source: Source) -> int:
        self[source] = len(self)
        return self[source]


def pack_sheet(sheet: Sheet) -> bytes:
    number, clear, slots = _Numbers(), {}, {}
    for area, slot in sheet.slots.items():
        if slot.alert or slot.lifted or slot.outlived or slot.behind:
            slots[area] = _pack_slot(slot, number)
        else:
            clear[area] = number[slot.source]
    return _SHEET.dump_json(_Sheet(list(number), clear, slots), exclude_defaults=True)


def unpack_sheet(data: bytes) -> Sheet:
    stored = _SHEET.validate_json(data)
    clear = [Slot(source, None) for source in stored.sources]
    slots = {area: clear[number] for area, number in stored.clear.items()}
    return Sheet(slots | {area: _unpack_slot(slot, stored.sources) for area, slot in stored.slots.items()})


def _pack_slot(slot: Slot, number: _Numbers) -> _Slot:
    confirmed = number[slot.confirmed] if slot.confirmed else None
    behind = tuple(_pack_slot(other, number) for other in slot.behind)
    return _Slot(number[slot.source], slot.alert, slot.lifted, slot.details, confirmed, slot.outlived, behind)


def _unpack_slot(slot: _Slot, sources: list[Source]) -> Slot:
    confirmed = None if slot.confirmed is None else sources[slot.confirmed]
    behind = tuple(_unpack_slot(other, sources) for other in slot.behind)
    return Slot(sources[slot.source], slot.alert, slot.lifted, slot.details, confirmed, slot.outlived, behind)


def pack_changes(changes: Iterable[Change]) -> bytes:
    number = _Numbers()
    rows = [
        _Change(c.type, number[c.source], c.before, c.after, c.first_seen, c.details, c.sibling, c.passed, c.was_until)
        for c in changes
    ]
    return zlib.compress(_CHANGES.dump_json(_Changes(list(number), rows), exclude_defaults=True), 1)


def unpack_changes(data: bytes) -> list[Change]:
    stored = _CHANGES.validate_json(zlib.decompress(data))
    return [
        Change(
            c.type,
            c.before,
            c.after,
            stored.sources[c.source],
            c.first_seen,
            c.details,
            c.sibling,
            c.passed,
            c.was_until,
        )
        for c in stored.changes
    ]
