"""Every place that one cell names."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from bot.jma.areas import Level, Place
from bot.language import later, tr
from bot.model import limits
from bot.model.text import fold, one_line
from bot.rules import places
from bot.rules.sites import addresses, municipalities, romaji
from bot.rules.sites.addresses import AmbiguousError, Bare, Clues, Found, NeighbourhoodError, NoNameError, UnreadError
from bot.rules.sites.spelling import genuine, plain

NO_COORDINATES = later("coordinates are not read. Give each site's address, municipality or postal code.")

_NAMES_IN_AN_ADDRESS = 6  # more than one address usually has
_DASH = "[-‐−–—―ー]"
_POSTCODE = re.compile(rf"(?:〒 ?|^(?:日本、? ?)?\(?)(\d{{3}}) ?{_DASH}? ?(\d{{4}})(?!\d|{_DASH}\d)\)?")
_LATIN_POSTCODE = re.compile(r"(?<![\d-])(\d{3})-(\d{4})(?![\d-])")
_COORDINATES = re.compile(r"\d{2}\.\d{2,}\D{1,8}\d{3}\.\d{2,}|北緯|\d°")
_JAPANESE = re.compile("[ぁ-ヺ㐀-鿿]")
_LEAD = re.compile(r"^(日本国?、?|[(「【]?(自|起点)[)】]?:?|[\"'「(])")
_ASIDE = re.compile(r"\((旧|本社|本店|発注|連絡先)[^()]*\)")
# A list's separator says that another place may follow. A space or a bracket is as often inside one address.
_SEPARATOR = re.compile("[、,・/;~〜→&+]|及び|および|並びに|ならびに|から|または|又は")
_GAP = re.compile(rf"[\s()「」【】\[\]:。]+|(?<=[市区町村内])(?:と|{_DASH})|(?<!\w)至|(?<=地[内先])至?")
_NOTHING_MORE = re.compile("(地内|地先|内|全域|一円|まで|間|ほか|他|外)*(、|$)")
_MUNICIPALITY_LIKE = re.compile(r"(\D{1,6}市|\D{1,5}郡\D{1,6}[町村])(地内|内)?(、|$)")
# This is matched against plain spelling, in which カ has become 力.
_OTHERS = re.compile(r"(ほか|他|外)(\d+(市|町|村|区|力所|か所|箇所|ケ所).*|地内)?$|、(周辺|近隣|隣接)")


@dataclass(frozen=True, slots=True)
class CellReading:
    places: tuple[Place, ...] = ()
    problem: str | None = None  # A cell that names two towns can have both a place and a problem.
    notes: tuple[str, ...] = ()
    ambiguous: bool = False  # The problem is that it could be several places.


def read(cell: str, clues: Clues) -> CellReading:
    if len(cell) > limits.ADDRESS_CHARACTERS:
        return CellReading(
            problem=tr("the address is longer than the limit of {limit} characters.", limit=limits.ADDRESS_CHARACTERS)
        )
    try:
        reading = _read(genuine(cell).strip(), clues)
    except ValueError as error:
        reading = CellReading(problem=str(error), ambiguous=isinstance(error, AmbiguousError))
    if reading.problem:
        return replace(reading, problem=reading.problem.replace("{text}", one_line(cell) or tr("its postal code")))
    return reading


def count_parts(cell: str) -> int:
    """For how many more rows it counts, since every name in it may have to be looked up."""
    return sum(map(cell[: limits.ADDRESS_CHARACTERS].count, "市区町村都道府県郡 ")) // _NAMES_IN_AN_ADDRESS


def _read(text: str, clues: Clues) -> CellReading:
    if fold(text).isdecimal():
        return _by_code(fold(text))
    latin = not _JAPANESE.search(text)
    postcode = _POSTCODE.search(text) or (_LATIN_POSTCODE.search(text) if latin else None)
    if postcode:
        clues = replace(clues, postcode=tuple(municipalities.at_postcode(postcode[1] + postcode[2])))
        text = f"{text[: postcode.start()]} {text[postcode.end() :]}".strip()
        if not (text or clues.postcode):
            raise UnreadError(
                tr("{text} is not a postal code that Japan Post lists. Write the address.", text="{text}")
            )
    if part := _part_of_city(text):
        return CellReading((part,))
    try:
        reading = CellReading((romaji.find(text, clues),)) if latin else _in_japanese(text, clues)
    except (NoNameError, NeighbourhoodError):
        if clues.postcode:
            return _by_postcode(plain(text), clues)
        if _COORDINATES.search(text):
            raise UnreadError(tr(NO_COORDINATES)) from None
        raise
    return _beside_postcode(reading, clues)


def _by_code(code: str) -> CellReading:
    place = None
    with suppress(ValueError):
        place = places.resolve(code)
    served = municipalities.at_postcode(code) if len(code) == 7 else []
    if place and place.level in (Level.TOWN, Level.CITY, Level.WARD):
        also = [other.full_name for other in served if other.towns != place.towns]
        note = tr(
            "{code} is read as JMA's code for {place}. For the postal code, write 〒{code}.",
            code=code,
            place=place.full_name,
        )
        return CellReading((place,), notes=(note,) if also else ())
    if served:
        return _by_postcode("", Clues(tuple(served)))
    raise UnreadError(tr("{text} is not the code of a municipality. Has a leading zero been dropped?", text="{text}"))


def _part_of_city(text: str) -> Place | None:
    """JMA's own name for a part of a split city, which no address can give."""
    name = fold(text)
    found = places.names().get(name, [])
    if len({place.towns for place in found}) != 1 or found[0].level is not Level.TOWN or found[0].code.endswith("00"):
        return None
    return None if municipalities.names_a_neighbourhood(name, found[0], None) else found[0]


def _by_postcode(text: str, clues: Clues) -> CellReading:
    prefecture = municipalities.prefecture_at_start(text)
    rest = text[len(prefecture.name) :] if prefecture else text
    served = [place for place in clues.postcode if (prefecture or clues.prefecture) in (None, place.prefecture)]
    if not served:
        raise UnreadError(
            tr("no municipality was found in {text}, and the postal code is of another prefecture.", text="{text}")
        )
    fitting = [place for place in served if municipalities.neighbourhood(place, rest)]
    if len(fitting or served) > 1:
        raise AmbiguousError(fitting or served)
    place = (fitting or served)[0]
    note = tr(
        "its address names no municipality of today, so it is read by its postal code, as {place}.",
        place=place.full_name,
    )
    return CellReading((place,), notes=(note,) if rest and not fitting else ())


def _beside_postcode(reading: CellReading, clues: Clues) -> CellReading:
    """The words outrank the postal code, which may only narrow a city to its ward."""
    if not clues.postcode or len(reading.places) != 1 or reading.places[0] in clues.postcode:
        return reading
    [place] = reading.places
    wards = [ward for ward in clues.postcode if municipalities.city_of(ward) is place]
    if wards:
        return replace(reading, places=(wards[0],)) if len(wards) == 1 else reading
    note = tr(
        "it is read as {place}, though its postal code is of {other}.",
        place=place.full_name,
        other=clues.postcode[0].full_name,
    )
    return replace(reading, notes=(*reading.notes, note))


def _in_japanese(written: str, clues: Clues) -> CellReading:
    text, gaps = _joined(_ASIDE.sub("", _LEAD.sub("", written)))
    last = _first(text, gaps, clues)
    found, notes, problem = [last.place], [last.note], None
    for start in _starts(text, gaps):
        if start < len(text) - len(last.rest):
            continue
        try:
            further = _further(text, start, gaps, last)
        except UnreadError as error:
            problem = problem or str(error).replace("{text}", text[start:].partition("、")[0])
            continue
        if further:
            last = further
            found.append(last.place)
            notes.append(last.note)
    if _OTHERS.search(last.rest):
        notes.append(tr("it speaks of other places that it does not name. Those are not watched."))
    # 横浜市（中区） is one place.
    cities = {municipalities.city_of(place) for place in found if municipalities.city_of(place) is not place}
    if "、" not in text:
        found = [place for place in found if place not in cities]
    return CellReading(tuple(dict.fromkeys(found)), problem, tuple(filter(None, notes)))


def _joined(text: str) -> tuple[str, set[int]]:
    """The text in plain spelling with 、 for every separator, and the positions at which a gap was closed."""
    joined, gaps = "", set()
    for piece in _GAP.split(_SEPARATOR.sub("、", text)):
        joined += plain(piece)
        gaps.add(len(joined))
    return joined, gaps


def _starts(text: str, gaps: set[int]) -> Iterator[int]:
    for at in range(1, len(text)):
        after_name = text[at - 1] in "市区町村"
        if at in gaps or after_name or text[at - 1] == "、" or municipalities.prefecture_at_start(text[at : at + 4]):
            yield at


def _first(text: str, gaps: set[int], clues: Clues) -> Found:
    try:
        return addresses.find(text, clues)
    except NeighbourhoodError as doubt:
        # In 山北町、南足柄市 the neighbour vouches for it, as do two more towns in 山北町、松田町、開成町.
        rest = text.removeprefix(doubt.name)
        if rest.startswith("、") and _vouched(doubt.place, rest.split("、")[1:]):
            return Found(doubt.place, rest)
        raise
    except NoNameError:
        # Other words may come first. Only a prefecture, or a road's name before it, marks an address in Japan.
        onward = (
            at
            for at in sorted(gaps)
            if at and (text[at - 1] in "号線" or municipalities.prefecture_at_start(text[at:]))
        )
        start = next(onward, None)
        if start is None or municipalities.prefecture_at_start(text):
            raise
        return addresses.find(text[start:], clues)


def _vouched(place: Place, neighbours: list[str]) -> bool:
    sure, doubtful = set(), set()
    for part in neighbours:
        try:
            sure.add(addresses.find(part, Clues(bare=Bare.UNLIKELY)).place)
        except NeighbourhoodError as doubt:
            doubtful.add(doubt.place)
        except UnreadError:
            continue
    near = {other for other in sure | doubtful if other.prefecture is place.prefecture and other is not place}
    return len(near) > 1 or not near.isdisjoint(sure)


def _further(text: str, start: int, gaps: set[int], last: Found) -> Found | None:
    """Another place that starts here. Raises UnreadError if one seems to, and cannot be read."""
    part, listed = text[start:], text[start - 1] == "、"
    last_end = len(text) - len(last.rest)
    if not (listed or start in gaps or start == last_end or municipalities.prefecture_at_start(part)):
        return None
    after_bare_name = bool(_NOTHING_MORE.fullmatch(text[last_end:start]))
    clues = Clues(prefecture=last.place.prefecture, city=municipalities.city_of(last.place), bare=Bare.UNLIKELY)
    own = municipalities.neighbourhood(last.place, part)
    if own and len(own) >= len(municipalities.name_at_start(part)[0]) and not municipalities.prefecture_at_start(part):
        return None
    try:
        found = addresses.find(part, clues)
    except NeighbourhoodError as doubt:
        if not listed:
            return None
        if doubt.place.prefecture is not last.place.prefecture:
            raise
        return Found(doubt.place, part[len(doubt.name) :])
    except UnreadError as error:
        named = isinstance(error, AmbiguousError) or _MUNICIPALITY_LIKE.match(part)
        if listed and (named or municipalities.prefecture_at_start(part)):
            raise
        return None
    # In 横浜市東京事務所 or 川崎市役所前 the city is part of another name.
    whole = _NOTHING_MORE.match(found.rest) or len(text) - len(found.rest) in gaps
    an_address = found.rest[:1].isdecimal() or municipalities.neighbourhood(found.place, found.rest)
    return found if whole or an_address or found.qualified or (listed and after_bare_name) else None
