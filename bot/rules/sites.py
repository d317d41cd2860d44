"""`areas_from`: a list of sites saved from a spreadsheet."""

import csv
import io
import re
from dataclasses import dataclass
from pathlib import Path

from bot import limits
from bot.documents.problems import Gravity, Problem, ProblemsError
from bot.documents.reading import Reader, read_text
from bot.jma.areas import Place
from bot.rules.places import resolve_address
from bot.text import fold, one_line

_PLACE = re.compile(
    "住所|所在地|市区?町村|自治体|地域|場所|^(street)?address|municipality|^(city|area|place|location|code)$"
)
_LABEL = re.compile("名|拠点|事業所|店舗|現場|施設|label|name|site")
_PREFECTURE = re.compile("^(都道府県名?|prefecture)$")

Row = tuple[int, list[str]]  # with its line number


@dataclass(frozen=True, slots=True)
class Site:
    label: str
    place: Place


@dataclass(frozen=True, slots=True)
class _Columns:
    label: int
    places: tuple[int, ...]  # any one may hold the place; an address can also be spread over them
    prefecture: int | None = None


def read_sites(path: Path, read: Reader) -> tuple[list[Site], list[Problem]]:
    try:
        rows = _rows(path, read_text(path, limits.CSV_BYTES, read))
    except ProblemsError as error:
        return [], list(error.problems)
    problems: list[Problem] = []
    columns, rows = _find_columns(path, rows, problems)
    sites = []
    for line, cells in rows:
        try:
            sites.append(_site(cells, columns))
        except ValueError as error:
            problems.append(Problem(path, line, str(error)))
    if not rows:
        problems.append(Problem(path, None, "it lists no site. Each row takes a label, and a municipality or address."))
    return sites, problems


def _rows(path: Path, text: str) -> list[Row]:
    text = re.sub(r"\Asep=.", "", text.rstrip("\x1a"))
    delimiter = max(",\t;|，", key=lambda mark: sum(mark in line for line in text.splitlines()[:20]))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [one_line(cell) for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise ProblemsError(Problem(path, reader.line_num, f"not readable as CSV: {error}.")) from None
    return [(line, cells) for line, cells in rows if any(cells) and not cells[0].startswith("#")]


def _find_columns(path: Path, rows: list[Row], problems: list[Problem]) -> tuple[_Columns, list[Row]]:
    for index, (_, cells) in enumerate(rows[:10]):
        if any(map(_is_place, cells)):
            break
        headings = [fold(cell) for cell in cells]
        if sum(map(bool, cells)) > 1 and (places := [i for i, h in enumerate(headings) if _PLACE.search(h)]):
            prefecture = next((i for i, heading in enumerate(headings) if _PREFECTURE.search(heading)), None)
            others = [i for i, heading in enumerate(headings) if heading and i not in (*places, prefecture)]
            label = next((i for i in others if _LABEL.search(headings[i])), (others or places)[0])
            return _Columns(label, tuple(places), prefecture), rows[index + 1 :]
    first = next((i for i, (_, cells) in enumerate(rows) if any(map(_is_place, cells))), None)
    if first is None:
        return _Columns(0, (1,)), rows
    for line, cells in rows[:first]:
        message = f"{', '.join(cells)} names no municipality, and is taken for a heading. Headings 名称,住所 are safe."
        problems.append(Problem(path, line, message, Gravity.WARNING))
    cells = rows[first][1]
    place = max(i for i, cell in enumerate(cells) if _is_place(cell))
    others = sorted((i for i, cell in enumerate(cells) if cell and i != place), key=lambda i: cells[i].isdecimal())
    return _Columns([*others, place][0], (place,)), rows[first:]


def _is_place(cell: str) -> bool:
    try:
        resolve_address(cell)
    except ValueError as error:
        return "could be" in str(error)
    return len(cell) > 2 or not cell.isdecimal()  # a row number is not a prefecture code


def _site(cells: list[str], columns: _Columns) -> Site:
    def cell(index: int | None) -> str:
        return cells[index] if index is not None and index < len(cells) else ""

    written = [text for text in map(cell, columns.places) if text]
    if not written:
        raise ValueError(f"{cell(columns.label) or 'this row'} has no municipality or address.")
    prefecture = cell(columns.prefecture)
    failures = []
    for text in ("".join(written), *written):
        try:
            qualified = text if text.startswith(prefecture) or text.isdecimal() else prefecture + text
            return Site(cell(columns.label) or text, resolve_address(qualified))
        except ValueError as error:
            failures.append(error)
    raise failures[0]
