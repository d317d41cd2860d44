"""From a CSV file or an Excel workbook to rows of text."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, Any

from bot.documents.problems import Problem, ProblemsError
from bot.documents.reading import as_text, check_accents
from bot.language import later, tr
from bot.language.reasons import library_says
from bot.model import limits
from bot.model.text import printable

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_EXCEL_COMPRESSIONS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_EXCEL_ROWS = 1_048_576


@dataclass(frozen=True, slots=True)
class Row:
    number: int  # its line in a CSV file, or its row in a sheet
    cells: list[str]

    def text(self, *columns: int) -> str:
        return "".join(self.cells[column] for column in columns if column < len(self.cells))


@dataclass(frozen=True, slots=True)
class Sheet:
    name: str
    rows: list[Row]


@dataclass
class Allowance:
    """What is left for one team, however many lists it names."""

    size: int = limits.SITE_LISTS_BYTES
    rows: int = limits.SITE_ROWS

    def spend(self, path: Path, size: int, rows: int = 0) -> None:
        self.size -= size
        self.rows -= rows
        if self.size < 0 or self.rows < 0:
            most_rows, megabytes = f"{limits.SITE_ROWS:,}", limits.SITE_LISTS_BYTES // limits.MB
            message = tr(
                "a team's lists pass the limit of {rows} rows or {megabytes} MB unpacked. Split the team.",
                rows=most_rows,
                megabytes=megabytes,
            )
            raise ProblemsError(Problem(path, None, message))


def read(path: Path, data: bytes, allowance: Allowance) -> list[Sheet]:
    if data.startswith(_OLD_EXCEL):
        message = tr("it is an old .xls workbook, or has a password. Save it as .xlsx without one, or as CSV.")
        raise ProblemsError(Problem(path, None, message))
    if data.startswith(_ZIP):
        return _workbook(path, data, allowance)
    allowance.spend(path, len(data))
    return [Sheet("", _kept(path, _csv_rows(path, as_text(path, data)), allowance))]


def _kept(path: Path, rows: Iterator[Row], allowance: Allowance) -> list[Row]:
    kept = []
    for row in rows:
        cells = [printable(cell).strip() for cell in row.cells[: limits.SITE_COLUMNS]]
        comment = cells[0].startswith("#") and not any(cells[1:])
        if any(cells) and not comment:
            allowance.spend(path, 0, rows=1)
            kept.append(Row(row.number, cells))
    return kept


def _csv_rows(path: Path, text: str) -> Iterator[Row]:
    text = re.sub(r"\Asep=.", "", text.rstrip("\x1a"))
    first_lines = text.split("\n", 20)[:20]
    delimiter = max(",\t;|，", key=lambda mark: sum(mark in line for line in first_lines))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            if any(cells):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        cause = library_says(error, instead=later("a cell does not end where it should"))
        raise ProblemsError(
            Problem(path, line, tr("not readable as CSV ({cause}). Check the quotes.", cause=cause))
        ) from None


class _MeteredArchive(zipfile.ZipFile):
    """A workbook that counts each part against the limit before it is unpacked.

    Pictures are large and are never read, so what lies under `media` counts only if the workbook has it opened.
    """

    def __init__(self, data: bytes, spend: Callable[[int], None]) -> None:
        super().__init__(io.BytesIO(data))
        self._spend = spend
        self._uncounted = {part for part in self.infolist() if "/media/" in part.filename}
        spend(sum(part.file_size for part in self.infolist() if part not in self._uncounted))

    def open(self, name: str | zipfile.ZipInfo, *args: Any, **options: Any) -> IO[bytes]:
        part = self._part(name)
        if part.compress_type not in _EXCEL_COMPRESSIONS:  # Python unpacks the others with no bound.
            raise zipfile.BadZipFile
        if part in self._uncounted:
            self._uncounted.remove(part)
            self._spend(part.file_size)
        return super().open(part, *args, **options)

    def read(self, name: str | zipfile.ZipInfo, pwd: bytes | None = None) -> bytes:
        # With no size given, a part that understates its own would be unpacked whole before it is cut to that.
        with self.open(name) as stream:
            return stream.read(self._part(name).file_size)

    def _part(self, name: str | zipfile.ZipInfo) -> zipfile.ZipInfo:
        return name if isinstance(name, zipfile.ZipInfo) else self.getinfo(name)


def _workbook(path: Path, data: bytes, allowance: Allowance) -> list[Sheet]:
    from openpyxl.reader.excel import ExcelReader  # noqa: PLC0415 (slow to import, and seldom needed)

    try:
        archive = _MeteredArchive(data, partial(allowance.spend, path))
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which do not matter here
            reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            reader.archive = archive
            reader.read()
            shown = [sheet for sheet in reader.wb.worksheets if sheet.sheet_state == "visible"]
            return [Sheet(s.title, _kept(path, _sheet_rows(path, s, allowance), allowance)) for s in shown]
    except ProblemsError:
        raise
    except Exception:  # noqa: BLE001 (a damaged workbook can make openpyxl raise anything)
        message = tr("not readable as an Excel workbook. Open it, and save it again as .xlsx or CSV.")
        raise ProblemsError(Problem(path, None, message)) from None


def _sheet_rows(path: Path, sheet: Any, allowance: Allowance) -> Iterator[Row]:
    # The size that a sheet declares is often wrong, and rows past it would be dropped.
    rows = sheet.iter_rows(min_row=1, max_row=_EXCEL_ROWS, min_col=1, max_col=limits.SITE_COLUMNS, values_only=True)
    for number, values in enumerate(rows, 1):
        allowance.spend(path, 8)  # One cell far down stands for a million empty rows.
        if values.count(None) < len(values):
            cells = [_shown(value) for value in values]
            allowance.spend(path, sum(map(len, cells)))  # Every cell may refer to the same long text.
            check_accents(path, " ".join(cells), number)
            yield Row(number, cells)


def _shown(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value).replace("_x000D_", "")
