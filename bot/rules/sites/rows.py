"""What each row of a list becomes."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from hashlib import sha256

from bot.jma import areas
from bot.jma.areas import Place
from bot.jma.positions import Position
from bot.language import tr
from bot.model import limits
from bot.model.text import fold, one_line
from bot.rules.sites import cells, coordinates, municipalities, romaji
from bot.rules.sites.addresses import Bare, Clues
from bot.rules.sites.cells import CellReading
from bot.rules.sites.columns import Columns, Layout
from bot.rules.sites.sheets import Row
from bot.rules.sites.spelling import plain

_DITTO = re.compile(r"\(?(同上|〃|々$|″|′′|↑|上に同じ|上記に同じ|同$|ditto|sameasabove)")
_DITTO_CELLS = frozenset({"同上", "〃", "″", "↑", "上に同じ", "上記に同じ"})
_TOTAL = re.compile(r"[(【\[]?(.{0,8}(合計|小計|総計)|計|以上|(sub|grand)?total)[)】\]]?([:(]?\d.{0,12})?")
_SECTION = re.compile(
    r"[【\[<《〈(―─=-].*[】\]>》〉)―─=-]|[■□◆◇●▼▽★※*].*|注\d?[):].*|.{1,8}(地方|地区|エリア|ブロック|管内)"
)
_REGIONS = (
    "東北",
    "関東",
    "甲信越",
    "北陸",
    "中部",
    "東海",
    "近畿",
    "関西",
    "中国",
    "四国",
    "九州",
    "首都圏",
    "東日本",
    "西日本",
    "国内",
    "海外",
)
_CITY_OR_COUNTY = re.compile(r"\D{1,6}?[市郡]")
_SHORT = 60  # No heading, total, prefecture or postal code is longer.


@dataclass(frozen=True, slots=True)
class Entry:
    row: int
    label: str
    written: str  # its address
    reading: CellReading
    sheet: str = ""  # in a workbook of several
    cells: Sequence[str] = field(default=(), compare=False)
    positions: Mapping[str, Sequence[int]] = field(default_factory=dict, compare=False)  # by folded heading
    position: Position | None = field(default=None, compare=False)  # from its 緯度 and 経度
    has_bad_coordinates: bool = field(default=False, compare=False)

    @property
    def identity(self) -> str:
        """It does not rest on the row's number, which changes when a row is put in above."""
        return sha256(f"{self.label}\t{self.written}".encode()).hexdigest()[:16]

    def under(self, heading: str) -> list[str]:
        """Return the filled cells under a folded heading, which several columns may have."""
        return [self.cells[i] for i in self.positions.get(heading, ()) if i < len(self.cells) and self.cells[i]]

    @property
    def towns(self) -> list[str]:
        return sorted({town for place in self.reading.places for town in place.towns})


def entries(layout: Layout) -> Iterator[Entry]:
    """One for each row that is not a heading or a total."""
    columns = layout.columns
    above: Entry | None = None
    prefecture_above: Place | None = None
    municipality_above = ""
    positions = defaultdict(list)
    for position, name in enumerate(layout.names):
        positions[_short(name)].append(position)
    for row in layout.rows:
        if _is_no_site(row, layout):
            prefecture_above = None
            continue
        address, municipality = row.text(*columns.address), row.text(*columns.municipality)
        if _is_ditto(municipality):
            municipality = municipality_above
        written = row.text(*columns.prefecture)
        prefecture = prefecture_above if _is_ditto(written) else _prefecture(written)
        clues = _with_postcode(Clues(prefecture=prefecture), row, columns)
        label = one_line(row.text(*columns.label) or municipality + address or row.text(*columns.postcode))
        label = label[: limits.ADDRESS_CHARACTERS]
        if above and _is_ditto(label):
            label = above.label
        reading = _as_above(above) if _is_ditto(address) else _read(row, columns, label, municipality, clues)
        if reading.ambiguous and prefecture_above and not written:  # The blank may be part of a merged cell.
            retried = _read(row, columns, label, municipality, replace(clues, prefecture=prefecture_above))
            note = tr(
                "its prefecture is blank, and is taken to be {prefecture}, as in the rows above.",
                prefecture=prefecture_above.name,
            )
            reading = replace(retried, notes=(*retried.notes, note)) if retried.places else reading
        where = municipality + address or row.text(*columns.postcode)
        where = one_line(where[: limits.ADDRESS_CHARACTERS])
        entry = Entry(row.number, label, where, reading, cells=_filled_in(row, above), positions=positions)
        above = _placed(entry, columns)
        yield above
        prefecture_above = prefecture if written else prefecture_above
        municipality_above = municipality


def _placed(entry: Entry, columns: Columns) -> Entry:
    written = [entry.cells[column] for column in columns.coordinates[:2] if column < len(entry.cells)]
    if not coordinates.are_given(written):
        return entry
    position = coordinates.read(written)
    return replace(entry, position=position, has_bad_coordinates=position is None)


def _filled_in(row: Row, above: Entry | None) -> Sequence[str]:
    """Return the row's cells, with what each 同上 stands for."""
    if above is None or _DITTO_CELLS.isdisjoint(row.cells):
        return row.cells
    upper = Row(above.row, list(above.cells))
    return [upper.text(i) if cell in _DITTO_CELLS else cell for i, cell in enumerate(row.cells)]


def _short(text: str) -> str:
    return fold(text) if len(text) <= _SHORT else ""


def _is_ditto(text: str) -> bool:
    return bool(text) and bool(_DITTO.match(_short(text)))


def _is_no_site(row: Row, layout: Layout) -> bool:
    columns, filled = layout.columns, [cell for cell in row.cells if cell]
    if layout.headings and filled == [cell for cell in layout.headings.cells if cell]:
        return True
    where = row.text(*columns.address, *columns.municipality, *columns.postcode, *columns.coordinates)
    first = _short(filled[0])
    if _TOTAL.fullmatch(first):
        return where.isdecimal() or not cells.read(where, Clues()).places
    if len(filled) > 1:
        return False
    if where:
        return bool(_SECTION.fullmatch(first)) and not cells.read(where, Clues()).places
    numbered_only = first.isdecimal() and not row.text(*columns.label)
    named = first in _REGIONS or (municipalities.prefecture_at_start(first) and len(first) < 5)
    return bool(numbered_only or named or _SECTION.fullmatch(first) or filled[0].startswith("※"))


def _prefecture(text: str) -> Place | None:
    word = _short(text)
    if word.isdecimal() and len(word) < 3:
        return areas.places().get(word.zfill(2))
    if word.isascii():
        return romaji.prefecture_named(text) if word else None
    return municipalities.prefecture_named(plain(word).lstrip("0123456789.:_"))


def _with_postcode(clues: Clues, row: Row, columns: Columns) -> Clues:
    written = _short(row.text(*columns.postcode))
    digits = re.sub(r"\D", "", written)
    # Excel drops leading zeros. But six digits beside a foreign address are that country's code.
    if written.isdecimal() and len(digits) in (5, 6):
        served = municipalities.at_postcode(digits.zfill(7))
        text = plain(row.text(*columns.municipality, *columns.address)[: limits.ADDRESS_CHARACTERS])
        fitting = (p for p in served if not text or p.name[-2:] in text or municipalities.neighbourhood(p, text))
        return replace(clues, postcode=tuple(fitting))
    return replace(clues, postcode=tuple(municipalities.at_postcode(digits))) if len(digits) == 7 else clues


def _as_above(above: Entry | None) -> CellReading:
    if above is None:
        return CellReading(problem=tr("it refers to the row above, and there is none. Write the address."))
    if above.reading.problem:
        return CellReading(
            above.reading.places, tr("it repeats row {row}, which is not read. Write the address.", row=above.row)
        )
    return CellReading(above.reading.places)


def _read(row: Row, columns: Columns, label: str, municipality: str, clues: Clues) -> CellReading:
    address = row.text(*columns.address)
    if municipality:
        return _beside_municipality(address, municipality, clues)
    if address:
        return _beside_prefecture(cells.read(address, clues), clues)
    if clues.postcode:
        return cells.read("", clues)
    if postcode := _short(row.text(*columns.postcode)):
        return CellReading(
            problem=tr("{text} is not a postal code that Japan Post lists. Write the address.", text=postcode)
        )
    if row.text(*columns.coordinates):
        return CellReading(problem=tr(cells.NO_COORDINATES))
    if label:
        return CellReading(problem=tr("{label} has no municipality or address.", label=label))
    return CellReading(problem=tr("this row has no municipality or address."))


def _beside_prefecture(reading: CellReading, clues: Clues) -> CellReading:
    if clues.prefecture and reading.places and all(p.prefecture is not clues.prefecture for p in reading.places):
        note = tr(
            "it is read by its address, as {place}, though the row says {other}.",
            place=reading.places[0].full_name,
            other=clues.prefecture.name,
        )
        return replace(reading, notes=(*reading.notes, note))
    return reading


def _beside_municipality(address: str, municipality: str, clues: Clues) -> CellReading:
    """The address may go on from the municipality's column, repeat it, or be a town's lodge in another town."""
    column = cells.read(municipality, replace(clues, bare=Bare.CERTAIN))
    if not address:
        return column
    home = column.places[0] if len(column.places) == 1 else None
    street = _after_county_of(home, address) if home else ""
    if home and _is_local(street, home):
        return column
    if not fold(address[:_SHORT]).isdecimal():
        city = municipalities.city_of(home) if home else None
        alone = cells.read(address, replace(clues, city=city, postcode=(), bare=Bare.UNLIKELY))
        if alone.places and home and all(place.towns.isdisjoint(home.towns) for place in alone.places):
            note = tr(
                "it is read by its address, as {place}, though the row says {other}.",
                place=alone.places[0].full_name,
                other=home.name,
            )
            return replace(alone, notes=(*alone.notes, note))
        if alone.places:
            return column if alone.places == (city,) else alone
        # After the row's own prefecture the address may leave out the municipality, but not misspell another.
        only_a_street = home and not (municipalities.prefecture_at_start(street) or _CITY_OR_COUNTY.match(street))
        if municipalities.prefecture_at_start(plain(address[:_SHORT])) and not only_a_street:
            return alone
    return column if column.places else cells.read(f"{municipality}{address}", clues)


def _after_county_of(home: Place, address: str) -> str:
    """Return the address in plain spelling, without the municipality's own prefecture and county in front."""
    text = plain(address[:_SHORT]).removeprefix(plain(home.prefecture.name))
    county = municipalities.county_of(home)
    names_a_town = county and municipalities.name_at_start(text.removeprefix(county))[0]
    return text if names_a_town else text.removeprefix(county)


def _is_local(text: str, home: Place) -> bool:
    """Whether the text reads better as one of the municipality's neighbourhoods than as any other place."""
    elsewhere = municipalities.prefecture_at_start(text) or municipalities.county_at_start(text)
    own = municipalities.neighbourhood(home, text)
    return bool(own) and not elsewhere and len(own) >= len(municipalities.name_at_start(text)[0])
