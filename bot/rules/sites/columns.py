"""Which column of a list is which.

A list has many columns that look like places: a client's address, a shop called 栄町店, a code 13. One is chosen for
the whole sheet, so that a mistake in it is an error and never quietly another town.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path

from bot.documents.problems import Gravity, Problem, ProblemsError
from bot.language import listing, tr
from bot.model import limits
from bot.model.text import fold, one_line
from bot.rules.sites import cells, municipalities
from bot.rules.sites.addresses import Clues
from bot.rules.sites.sheets import Row
from bot.rules.sites.spelling import plain

# Headings, folded. Of each tuple, the first pattern that any heading fits is the one that counts.
_WORKS = (
    r"(現場|工事|施工|作業|履行|設置|納入|納品)の?(場所|住所|所在地|箇所|地)[1-9]?|(site|work|project)(address|location)",
)
_MUNICIPALITY = (
    r"(所在地_?)?(市区?郡?町村|区市町村|郡市区(町村)?|市区?郡区?|市区|市町)名?|municipality|city",
    r"自治体名?",
)
_ADDRESS = (
    r"所在地_?連結表記",
    r"(住所|所在地|(street)?address(line)?)[1-9]?",
    r".{0,12}(住所|所在地)[1-9]?(\(.*\))?|.*(?<!mail)(?<!ip)(?<!web)address",
)
_OTHER_PLACE = (
    r".{0,12}市区?町村名?(\(.*\))?",
    r"(全国)?(市区?町村|自治体|団体|地方公共団体)コード",
    r".{0,6}(地域|場所)名?|area|place|location|code",
)
_STREET = (r"(所在地_?)?(町字|町名|町域)名?(・?番地)?",)
_PREFECTURE = (r"(所在地_?)?(都道府県|県)名?|prefecture|pref",)
_POSTCODE = (r".{0,6}郵便番号|〒(番号)?|zip(code)?|post(al)?code",)
_LABEL = (r"(拠点|事業所|店舗|現場|施設|学校|工事)名?|名称|名前|ラベル|label|name|site", r".*(?<!者)(名|名称|name)")
_COORDINATES = (r".{0,6}(緯度|経度|座標).{0,8}|lat(itude)?|lon(gitude)?|lng",)
_SOMEONE_ELSE = re.compile(
    "発注|注文者|施主|建築主|受注|請負|元請|請求|契約|担当|設置者|管理者|運営|所有者|法人|本社|本店|連絡先|旧住所|メール"
    "|client|owner|billing|customer"
)
_LONGEST_HEADING = 40
_TITLE_ROWS = 30
_SAMPLE_ROWS = 50


@dataclass(frozen=True, slots=True)
class Columns:
    label: tuple[int, ...] = ()
    address: tuple[int, ...] = ()  # more than one if it is spread over 住所1 and 住所2
    prefecture: tuple[int, ...] = ()
    municipality: tuple[int, ...] = ()
    postcode: tuple[int, ...] = ()
    coordinates: tuple[int, ...] = ()


@dataclass(frozen=True, slots=True)
class Layout:
    columns: Columns
    headings: Row | None
    rows: list[Row]  # those below the headings
    problems: tuple[Problem, ...] = ()
    names: Sequence[str] = ()  # of its columns, from headings that may be two rows high


def _folded(row: Row) -> list[str]:
    return [fold(cell) if len(cell) <= _LONGEST_HEADING else "" for cell in row.cells]


def _fitting(headings: Sequence[str], patterns: Sequence[str]) -> tuple[int, ...]:
    found = (tuple(i for i, text in enumerate(headings) if text and re.fullmatch(each, text)) for each in patterns)
    return next(filter(None, found), ())


def _roles(row: Row) -> int:
    """How many kinds of heading the row has; none, unless one says where a site is."""
    headings = _folded(row)
    where = (_WORKS, _ADDRESS, _MUNICIPALITY, _OTHER_PLACE, _POSTCODE, _COORDINATES)
    places = sum(bool(_fitting(headings, patterns)) for patterns in where)
    if not places or any(map(is_place, row.cells)):
        return 0
    return places + sum(bool(_fitting(headings, patterns)) for patterns in (_LABEL, _PREFECTURE))


def by_headings(path: Path, rows: list[Row]) -> Layout | None:
    top = rows[:_TITLE_ROWS]
    begun = next(
        (i for i, row in enumerate(top) if sum(map(bool, row.cells)) > 1 and any(map(is_place, row.cells))), None
    )
    roles = [_roles(row) for row in top[:begun]]
    titles_only = all(sum(map(bool, row.cells)) == 1 for row, count in zip(top, roles, strict=False) if count)
    if titles_only and any(count > 1 for count in map(_roles, top)):
        # What looked like a site may be a line above the table: 作成, 横浜市教育委員会.
        roles = [count if count > 1 else 0 for count in map(_roles, top)]
    if not any(roles):
        return None
    index = max(range(len(roles)), key=lambda i: (roles[i], sum(map(bool, top[i].cells))))
    headings, below = rows[index], rows[index + 1 :]
    if index and roles[index - 1] and sum(map(bool, rows[index - 1].cells)) > 1:  # Headings two rows high.
        pairs = zip_longest(headings.cells, rows[index - 1].cells, fillvalue="")
        headings = Row(headings.number, [lower or upper for lower, upper in pairs])
    columns, notes = _columns(path, headings, below[:_SAMPLE_ROWS])
    if begun is not None and begun < index:
        message = tr("it is above the headings on row {row}, and is not read as a site.", row=headings.number)
        notes.append(Problem(path, rows[begun].number, message, Gravity.NOTE))
    return Layout(columns, rows[index], below, tuple(notes), headings.cells)


def _columns(path: Path, row: Row, sample: list[Row]) -> tuple[Columns, list[Problem]]:
    every = _folded(row)
    own = ["" if _SOMEONE_ELSE.search(text) else text for text in every]
    municipality, postcode = _fitting(own, _MUNICIPALITY)[:1], _fitting(own, _POSTCODE)[:1]
    works, usual = _fitting(own, _WORKS), _fitting(own, _ADDRESS)
    # 設置場所 may hold an address, or 1階ロビー.
    address = works if works and (not (usual or municipality) or _holds_places(sample, works)) else usual
    if not address:
        address = _fitting(own, _STREET) if municipality else _fitting(own, _OTHER_PLACE)
        if postcode and not municipality and not _holds_places(sample, address):
            address = ()
    notes = []
    if not (address or municipality or postcode):
        address = _fitting(every, (*_ADDRESS, *_OTHER_PLACE))
    elif usual and address != usual:
        message = tr(
            "the sites are read from {column}, not from {other}.", column=row.text(address[0]), other=row.text(usual[0])
        )
        notes.append(Problem(path, row.number, message, Gravity.NOTE))
        municipality = postcode = ()  # They go with the other address.
    _refuse_rivals(path, row, address)

    columns = Columns((), address, _fitting(own, _PREFECTURE)[:1], municipality, postcode, _fitting(own, _COORDINATES))
    used = {*address, *columns.prefecture, *municipality, *postcode, *columns.coordinates}
    free = ["" if i in used else text for i, text in enumerate(every)]
    others = sorted(
        (i for i, text in enumerate(free) if text), key=lambda i: sample[0].text(i).isdecimal() if sample else 0
    )
    return replace(columns, label=(*_fitting(free, _LABEL), *others)[:1]), notes


def _refuse_rivals(path: Path, row: Row, address: tuple[int, ...]) -> None:
    names = [fold(row.text(i)) for i in address]
    apart = len(set(names)) < len(names) and address[-1] - address[0] >= len(address)  # two tables side by side
    if apart or len({name.rstrip("123456789") for name in names}) > 1:
        rivals = listing(one_line(row.text(i)) for i in address[:-1])
        last = one_line(row.text(address[-1]))
        message = tr(
            "{columns} and {last} could each be the place. Call only one of them 住所.", columns=rivals, last=last
        )
        raise ProblemsError(Problem(path, row.number, message))


def _holds_places(sample: list[Row], columns: tuple[int, ...]) -> bool:
    texts = list(filter(None, (row.text(*columns) for row in sample)))
    return 2 * sum(map(is_place, texts)) >= len(texts) > 0


def by_content(path: Path, rows: list[Row]) -> Layout:
    sample, every = rows[:_SAMPLE_ROWS], range(max((len(row.cells) for row in rows[:_SAMPLE_ROWS]), default=1))

    def likeness(column: int) -> tuple[int, int, int, bool]:
        places = [plain(text) for row in sample if is_place(text := row.text(column))]
        in_full = sum(bool(municipalities.prefecture_at_start(text)) for text in places)
        return len(places), in_full, sum(not text[-1].isdecimal() or not text.isascii() for text in places), column == 1

    def holds_prefectures(column: int) -> bool:
        texts = [plain(row.text(column)[:_LONGEST_HEADING]) for row in sample]
        return 2 * sum(len(text) < 5 and bool(municipalities.prefecture_at_start(text)) for text in texts) > len(texts)

    place = max(every, key=likeness)
    first = next((i for i, row in enumerate(rows) if is_place(row.text(place))), None)
    if first is None:
        return Layout(Columns((0,), (place,)), None, rows)
    skipped = (Problem(path, row.number, _taken_for_a_heading(row), Gravity.WARNING) for row in rows[:first])
    prefecture = tuple(filter(holds_prefectures, every))[:1]
    others = [i for i, cell in enumerate(rows[first].cells) if cell and i != place]
    others.sort(key=lambda i: (rows[first].cells[i].isdecimal(), i in prefecture))
    return Layout(Columns(tuple(others[:1]), (place,), prefecture), None, rows[first:], tuple(skipped))


def _taken_for_a_heading(row: Row) -> str:
    text = ", ".join(row.cells).rstrip(", ")
    return tr("{text} names no municipality, and is taken for a heading. Headings 名称,住所 are safe.", text=text)


def is_place(cell: str) -> bool:
    if not cell:
        return False
    reading = cells.read(cell[: limits.ADDRESS_CHARACTERS if cell.isascii() else _LONGEST_HEADING], Clues())
    return bool(reading.places) or reading.ambiguous
