"""The state has a sheet for each issuing area and topic, with the last word on each town."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from bot.jma.areas import office_of, reach
from bot.model.changes import Change, standing
from bot.model.kinds import Kind, Lasts, Severity
from bot.model.reports import REAL, Alert, Details, Source

# This is the issuing area of a series, which can cross borders, and whose cancellation may name no area.
ANYWHERE = ""


class SheetKey(NamedTuple):
    office: str
    mode: str  # Drills have sheets of their own.
    topic: str


class Slot(NamedTuple):
    source: Source
    alert: Alert | None  # None means "clear as of this telegram", which keeps a late one from reviving a warning.
    lifted: Kind | None = None  # This very telegram lifted this kind, or this snapshot lowered it.
    details: Details | None = None
    confirmed: Source | None = None  # This later snapshot says the same, though not in JMA's words.
    outlived: tuple[Severity, ...] = ()  # Earlier telegrams of the same minute ended these.
    behind: tuple["Slot", ...] = ()  # These are the last words of other events on the town. None is worse.

    @property
    def last_word(self) -> Source:
        return self.confirmed or self.source

    @property
    def ended(self) -> tuple[Severity, ...]:
        """What this telegram, and those of its minute before it, are known to have ended."""
        own = self.alert.previous if self.alert else self.lifted
        return (*self.outlived, own.severity) if own else self.outlived


@dataclass(frozen=True)
class Sheet:
    slots: Mapping[str, Slot] = field(default_factory=dict)  # The key is the area code.

    @cached_property
    def _standing(self) -> tuple[Change, ...]:
        return tuple(standing(slot.alert, slot.source, slot.details) for slot in self.slots.values() if slot.alert)

    @cached_property
    def in_force(self) -> tuple[Change, ...]:
        return tuple(change for change in self._standing if not change.event)

    def in_force_in(self, towns: frozenset[str]) -> list[Change]:
        """Return what is in force in these towns, in order. A typhoon's sheet has all Japan, and a rule wants few."""
        positions = {position for town in self._positions.keys() & towns for position in self._positions[town]}
        return [self.in_force[position] for position in sorted(positions)]

    @cached_property
    def _positions(self) -> dict[str, list[int]]:
        by_town = defaultdict(list)
        for position, change in enumerate(self.in_force):
            for town in reach(change.alert.area_code):
                by_town[town].append(position)
        return by_town

    @cached_property
    def events(self) -> tuple[Change, ...]:
        return tuple(change for change in self._standing if change.event)

    @cached_property
    def withdrawn(self) -> tuple[tuple[str, Slot], ...]:
        """The areas in which JMA has taken an event back."""
        slots = self.slots.items()
        return tuple((area, slot) for area, slot in slots if slot.lifted and slot.lifted.lasts is Lasts.AS_AN_EVENT)

    @cached_property
    def expires_at(self) -> datetime | None:
        ends = (slot.source.valid_until for slot in self.slots.values() if slot.alert)
        return min((end for end in ends if end), default=None)


EMPTY = Sheet()
Edits = dict[SheetKey, Sheet]  # An empty sheet deletes the stored one.


class State:
    """A state never changes. `with_edits` makes the next one, so a failed commit leaves nothing to undo."""

    def __init__(self) -> None:
        self._offices: Mapping[str, Mapping[SheetKey, Sheet]] = {}
        self.expiries: Mapping[SheetKey, datetime] = {}

    def sheet(self, key: SheetKey) -> Sheet:
        return self.of_office(key.office).get(key, EMPTY)

    def of_office(self, office: str) -> Mapping[SheetKey, Sheet]:
        return self._offices.get(office, {})

    def sheets(self) -> Iterator[tuple[SheetKey, Sheet]]:
        return (item for sheets in self._offices.values() for item in sheets.items())

    def with_edits(self, edits: Edits) -> "State":
        touched = {office: dict(self.of_office(office)) for office in {key.office for key in edits}}
        for key, sheet in edits.items():
            if sheet.slots:
                touched[key.office][key] = sheet
            else:
                touched[key.office].pop(key, None)
        following = State()
        following._offices = {**self._offices, **touched}
        following.expiries = {key: at for key, at in self.expiries.items() if key not in edits} | {
            key: sheet.expires_at for key, sheet in edits.items() if sheet.expires_at
        }
        return following

    def in_force(self, offices: Iterable[str] | None = None, towns: frozenset[str] | None = None) -> Iterator[Change]:
        """Yield what is in force in these issuing areas and in any series, if it reaches `towns`. Drills are not."""
        for office in self._offices if offices is None else sorted({*offices, ANYWHERE}):
            for key, sheet in self.of_office(office).items():
                if key.mode == REAL and sheet.in_force:
                    yield from sheet.in_force if towns is None else sheet.in_force_in(towns)

    def events(self) -> Iterator[Change]:
        """Yield the events that are still remembered, leaving out drills."""
        return (change for key, sheet in self.sheets() if key.mode == REAL for change in sheet.events)

    def slot_of(self, alert: Alert, mode: str = REAL) -> Slot | None:
        """Return the last word on the alert's town and topic."""
        for office in (office_of(alert.area_code), ANYWHERE):
            slot = self.sheet(SheetKey(office, mode, alert.topic)).slots.get(alert.area_code)
            if slot:
                return slot
        return None
