"""Tables as CSV and Excel files that open rightly in Japanese Excel, and in which no cell is a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any
from unicodedata import east_asian_width

from openpyxl import Workbook
from openpyxl.cell import Cell, WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from bot.model.clock import JST
from bot.model.text import printable

Value = str | int | float | datetime | None

CSV_TYPE = "text/csv; charset=utf-8"
XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

# Japanese Excel takes the full-width signs for the start of a formula too.
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]")
_NOT_IN_XML = re.compile("[\ufffe\uffff]")
_READ_AS_A_CHARACTER = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_NOT_IN_A_TITLE = re.compile(r"[\\/*?:\[\]'\s]+")
# These three are Excel's own limits.
_CELL_LENGTH = 32_767
_TITLE_LENGTH = 31
_SHEET_ROWS = 1_048_576
_WIDEST = 60
_IN_LINES = Alignment(wrap_text=True)
_ROWS_MEASURED = 200


@dataclass(frozen=True, slots=True)
class Table:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Value]]


def as_csv(table: Table) -> bytes:
    """Times are in JST. Text that Excel would work out as a formula gets an apostrophe before it."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_csv_field, row) for row in (table.headings, *table.rows))
    return text.getvalue().encode("utf-8-sig")  # Without the mark, Japanese Excel would read it as Shift_JIS.


def _csv_field(value: Value) -> Value:
    if isinstance(value, datetime):
        return f"{value.astimezone(JST):%Y-%m-%d %H:%M:%S}"
    if isinstance(value, str):
        text = _clean(value)
        return f"'{text}" if _FORMULA.match(text) else text
    return value


def as_xlsx(tables: Iterable[Table]) -> bytes:
    """Each table is a sheet, or several if it is too long for one. Times are Excel's own, in JST."""
    book = Workbook(write_only=True)
    room = _SHEET_ROWS - 1
    for table in tables:
        title = _NOT_IN_A_TITLE.sub(" ", _clean(table.title))[: _TITLE_LENGTH - 2].strip()  # A repeat gets a number.
        for start in range(0, len(table.rows) or 1, room):
            _fill(book.create_sheet(title or None), table.headings, table.rows[start : start + room])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _fill(sheet: Any, headings: Sequence[str], rows: Sequence[Sequence[Value]]) -> None:
    for index, heading in enumerate(headings):
        widest = max((_width(row[index]) for row in rows[:_ROWS_MEASURED] if index < len(row)), default=0)
        # The heading shares its cell with the filter's button.
        sheet.column_dimensions[get_column_letter(index + 1)].width = min(max(widest, _width(heading) + 2) + 2, _WIDEST)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(headings))}{len(rows) + 1}"
    sheet.append([_heading(sheet, heading) for heading in headings])
    for row in rows:
        sheet.append([_cell(sheet, value) for value in row])


def _heading(sheet: Any, text: str) -> Cell:
    cell = _text_cell(sheet, text)
    cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="E7E6E6")
    return cell


def _cell(sheet: Any, value: Value) -> Cell | Value:
    if isinstance(value, datetime):
        cell = WriteOnlyCell(sheet, value.astimezone(JST).replace(tzinfo=None, microsecond=0))
        cell.number_format = "yyyy/mm/dd hh:mm:ss"
        return cell
    if isinstance(value, str):
        return _text_cell(sheet, value) if value else None
    return value


def _text_cell(sheet: Any, text: str) -> Cell:
    text = _clean(text)
    cell = WriteOnlyCell(sheet, _READ_AS_A_CHARACTER.sub("_x005F_", text))
    cell.data_type = "s"  # openpyxl would take =A1 for a formula, and #N/A for an error.
    if "\n" in text:
        cell.alignment = _IN_LINES  # Excel would otherwise run the lines together.
    if _FORMULA.match(text):
        cell.quotePrefix = True  # It then stays text even when someone edits the cell.
    return cell


def _clean(text: str) -> str:
    text = _NOT_IN_XML.sub("", printable(text))
    return text if len(text) < _CELL_LENGTH else text[: _CELL_LENGTH - 2] + "…"


def _width(value: Value) -> int:
    """A time that does not fit its column is shown as ####."""
    text = "2026/12/31 23:59:59" if isinstance(value, datetime) else max(str(value or "").split("\n"), key=len)
    return sum(2 if east_asian_width(character) in "WFA" else 1 for character in text[:_WIDEST])
