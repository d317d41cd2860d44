"""`areas_from`: a list of sites saved from a spreadsheet.

Such a list has many columns that look like places (a shop called 栄町店, a code 13). One column is chosen for the whole
file, so that a mistake in it is an error and never quietly another town.
"""

import csv
import io
import re
from dataclasses import dataclass
from pathlib import Path

from bot.documents.problems import Gravity, Problem, ProblemsError
from bot.documents.reading import Reader, read_text
from bot.jma.areas import Place
from bot.model import limits
from bot.model.text import fold, one_line
from bot.rules.places import prefecture_at_start, resolve_address

# Headings, folded. Of each tuple, the first pattern that any heading fits is the one that counts.
_PLACE = (
    r"(住所|所在地|(street)?address)[1-9]?",
    r"(市区?町村|自治体)名?|municipality|city",
    r".{0,12}(住所|所在地|市区?町村)(\(.*\))?|.*(?<!mail)address",
    r"(市区?町村|自治体|団体|地方公共団体)コード",
    r".{0,6}(地域|場所)名?|area|place|location|code",
)
_MUNICIPALITY = (_PLACE[1],)
_PREFECTURE = (r"都道府県名?|prefecture",)
_LABEL = (r"(拠点|事業所|店舗|現場|施設|学校)名?|名称|名前|ラベル|label|name|site", r".*(?<!者)(名|名称|name)")

Row = tuple[int, list[str]]  # with its line number


@dataclass(frozen=True, slots=True)
class Site:
    label: str
    place: Place


@dataclass(frozen=True, slots=True)
class _Columns:
    label: int
    address: tuple[int, ...]  # more than one if it is spread over 住所1 and 住所2
    prefecture: tuple[int, ...] = ()
    municipality: tuple[int, ...] = ()


def read_sites(path: Path, read: Reader) -> tuple[list[Site], list[Problem]]:
    problems: list[Problem] = []
    try:
        rows = _rows(path, read_text(path, limits.CSV_BYTES, read))
        columns, rows = _by_headings(path, rows) or _by_content(path, rows, problems)
    except ProblemsError as error:
        return [], list(error.problems)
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
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows: list[Row] = []
    line = 1
    try:
        for cells in reader:
            rows.append((line, [one_line(cell) for cell in cells]))
            line = reader.line_num + 1
    except csv.Error as error:
        raise ProblemsError(Problem(path, line, f"not readable as CSV ({error}). Check the quotes.")) from None
    return [(line, cells) for line, cells in rows if any(cells) and not (cells[0][:1] == "#" and not any(cells[1:]))]


def _fitting(headings: list[str], patterns: tuple[str, ...]) -> tuple[int, ...]:
    found = (tuple(i for i, heading in enumerate(headings) if re.fullmatch(pattern, heading)) for pattern in patterns)
    return next(filter(None, found), ())


def _by_headings(path: Path, rows: list[Row]) -> tuple[_Columns, list[Row]] | None:
    for index, (line, cells) in enumerate(rows[:10]):
        if sum(map(bool, cells)) > 1 and any(map(_is_place, cells)):
            return None  # The sites have begun.
        headings = [fold(cell) for cell in cells]
        if address := _fitting(headings, _PLACE):
            if len({headings[i].rstrip("123456789") for i in address}) > 1:
                names = " and ".join(cells[i] for i in address)
                raise ProblemsError(
                    Problem(path, line, f"{names} could each be the place. Call only one of them 住所.")
                )
            prefecture = _fitting(headings, _PREFECTURE)
            municipality = tuple(i for i in _fitting(headings, _MUNICIPALITY) if i not in address)
            others = [
                i for i, heading in enumerate(headings) if heading and i not in address + prefecture + municipality
            ]
            label = [*_fitting(headings, _LABEL), *others, *address]
            label.sort(key=lambda i: i not in others)
            return _Columns(label[0], address, prefecture, municipality), rows[index + 1 :]
    return None


def _by_content(path: Path, rows: list[Row], problems: list[Problem]) -> tuple[_Columns, list[Row]]:
    def likeness(column: int) -> tuple[int, int, int, bool]:
        places = [cell for _, cells in rows[:50] if _is_place(cell := _text(cells, (column,)))]
        in_words = sum(not cell.isdecimal() for cell in places)
        return len(places), sum(bool(prefecture_at_start(cell)) for cell in places), in_words, column == 1

    place = max(range(max((len(cells) for _, cells in rows), default=1)), key=likeness)
    first = next((i for i, (_, cells) in enumerate(rows) if _is_place(_text(cells, (place,)))), None)
    if first is None:
        return _Columns(0, (place,)), rows
    for line, cells in rows[:first]:
        message = f"{', '.join(cells)} names no municipality, and is taken for a heading. Headings 名称,住所 are safe."
        problems.append(Problem(path, line, message, Gravity.WARNING))
    cells = rows[first][1]
    others = sorted((i for i, cell in enumerate(cells) if cell and i != place), key=lambda i: cells[i].isdecimal())
    return _Columns([*others, place][0], (place,)), rows[first:]


def _is_place(cell: str) -> bool:
    try:
        resolve_address(cell)
    except ValueError as error:
        return "could be" in str(error)
    return True


def _text(cells: list[str], columns: tuple[int, ...]) -> str:
    return "".join(cells[column] for column in columns if column < len(cells))


def _site(cells: list[str], columns: _Columns) -> Site:
    label, address = _text(cells, (columns.label,)), _text(cells, columns.address)
    prefecture, municipality = _text(cells, columns.prefecture), _text(cells, columns.municipality)
    if not (address or municipality):
        raise ValueError(f"{label or 'this row'} has no municipality or address.")
    if not (prefecture_at_start(address) or address.isdecimal()):
        address = address if fold(municipality) in fold(address) else municipality + address
        address = address if prefecture_at_start(address) else prefecture + address.lstrip("〒0123456789- ")
    return Site(label or address, resolve_address(address))
