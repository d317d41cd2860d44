"""A whole list of sites, and all that there is to say of it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from bot.documents.problems import Gravity, Problem, ProblemsError, did_you_mean, either
from bot.documents.reading import Reader, read_regular_file
from bot.jma import areas
from bot.jma.areas import Place
from bot.language import listing, tr
from bot.model import limits
from bot.model.text import fold
from bot.rules.places import unambiguous_name
from bot.rules.sites import cells, columns, rows, sheets
from bot.rules.sites.columns import Layout
from bot.rules.sites.rows import Entry


@dataclass(frozen=True, slots=True)
class Site:
    label: str
    place: Place
    address: str = ""  # It tells apart two rows that have one label.


@dataclass(frozen=True)
class SiteList:
    path: Path
    entries: tuple[Entry, ...] = ()
    remarks: tuple[Problem, ...] = ()  # on the file as a whole
    headings: tuple[str, ...] = ()

    @cached_property
    def sites(self) -> tuple[Site, ...]:
        return tuple(Site(row.label, place, row.written) for row in self.entries for place in row.reading.places)

    @cached_property
    def places(self) -> tuple[Place, ...]:
        return tuple(dict.fromkeys(site.place for site in self.sites))

    @cached_property
    def unread(self) -> tuple[Entry, ...]:
        return tuple(entry for entry in self.entries if entry.reading.problem)

    @property
    def row_errors(self) -> list[Problem]:
        return [self.problem(entry, entry.reading.problem or "", Gravity.ERROR) for entry in self.unread]

    @property
    def problems(self) -> list[Problem]:
        notes = (self.problem(entry, note, Gravity.NOTE) for entry in self.entries for note in entry.reading.notes)
        return [*self.remarks, *self.row_errors, *notes, *self._split_cities(), *self._bad_coordinates()]

    def problem(self, entry: Entry, message: str, gravity: Gravity) -> Problem:
        return Problem(
            self.path,
            entry.row,
            tr("sheet {sheet}: {message}", sheet=entry.sheet, message=message) if entry.sheet else message,
            gravity,
        )

    def _bad_coordinates(self) -> Iterator[Problem]:
        bad = [entry for entry in self.entries if entry.has_bad_coordinates]
        if bad:
            message = tr(
                "the coordinates of {sites} are not a latitude and longitude in Japan, such as 35.681 and 139.767. "
                "The map uses the middle of the town, and alerts are not affected.",
                sites=_briefly(bad),
            )
            yield self.problem(bad[0], message, Gravity.NOTE)

    def _split_cities(self) -> Iterator[Problem]:
        by_city: dict[Place, list[Entry]] = defaultdict(list)
        for entry in self.entries:
            for place in entry.reading.places:
                if len(place.towns) > 1:
                    by_city[place].append(entry)
        for city, entries in by_city.items():
            parts = either(unambiguous_name(areas.places()[town]) for town in sorted(city.towns))
            message = tr(
                "JMA warns {city} in parts, and all are watched for {sites}. To watch one, write {parts}.",
                city=city.name,
                sites=_briefly(entries),
                parts=parts,
            )
            yield self.problem(entries[0], message, Gravity.NOTE)


def _briefly(entries: list[Entry]) -> str:
    first, *others = entries
    return tr("{first} and {count} more", first=first.label, count=len(others)) if others else first.label


def read_list(
    path: Path, read: Reader = read_regular_file, allowance: sheets.Allowance | None = None, only_sheet: str = ""
) -> SiteList:
    try:
        allowance = allowance or sheets.Allowance()
        allowance.spend(path, 0)
        found = [sheet for sheet in sheets.read(path, read(path, limits.CSV_BYTES), allowance) if sheet.rows]
        has_several = len(found) > 1
        found = [_sheet_called(only_sheet, path, found)] if only_sheet else found
        layouts = _layouts(path, found)
        allowance.spend(path, 0, rows=sum(map(_further_rows, filter(None, layouts))))
    except ProblemsError as error:
        return SiteList(path, remarks=error.problems)
    entries: list[Entry] = []
    remarks: list[Problem] = []
    for sheet, layout in zip(found, layouts, strict=True):
        if layout is None:
            message = tr("the sheet {sheet} is not read: it has no heading such as 住所.", sheet=sheet.name)
            remarks.append(Problem(path, None, message, Gravity.NOTE))
        else:
            remarks += layout.problems
            entries += (replace(entry, sheet=sheet.name) if has_several else entry for entry in rows.entries(layout))
    if len(names := dict.fromkeys(entry.sheet for entry in entries)) > 1:
        message = tr("the sheets {sheets} are all watched. Hide any that should not be.", sheets=listing(names))
        remarks.append(Problem(path, None, message, Gravity.NOTE))
    if not entries:
        remarks.append(
            Problem(path, None, tr("it lists no site. Each row takes a label, and a municipality or address."))
        )
    headings = dict.fromkeys(name for layout in layouts if layout for name in layout.names if name)
    return SiteList(path, tuple(entries), tuple(remarks), tuple(headings))


def _sheet_called(name: str, path: Path, found: list[sheets.Sheet]) -> sheets.Sheet:
    for sheet in found:
        if fold(sheet.name) == fold(name):
            return sheet
    names = [sheet.name for sheet in found if sheet.name]
    others = tr("Its sheets are {sheets}.", sheets=listing(names)) if names else tr("Remove `sheet`.")
    hint = did_you_mean(name, names, others)
    message = tr("it has no sheet called {sheet} that is shown and has rows. {hint}", sheet=name, hint=hint)
    raise ProblemsError(Problem(path, None, message))


def _further_rows(layout: Layout) -> int:
    where = (*layout.columns.address, *layout.columns.municipality)
    return sum(cells.count_parts(row.text(*where)) for row in layout.rows)


def _layouts(path: Path, found: list[sheets.Sheet]) -> list[Layout | None]:
    layouts = [columns.by_headings(path, sheet.rows) for sheet in found]
    if found and not any(layouts):
        layouts[0] = columns.by_content(path, found[0].rows)
    return layouts
