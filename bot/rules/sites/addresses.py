"""The municipality that an address starts with. What could be two places is an error, never the likelier one."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import Enum, auto

from bot.documents.problems import either
from bot.jma.areas import Place
from bot.language import tr
from bot.rules.places import unambiguous_name
from bot.rules.sites import municipalities
from bot.rules.sites.municipalities import Named
from bot.rules.sites.spelling import without_aza

_OLD_COUNTY = re.compile("[^市区]{1,5}?郡")
_OLD_TOWN = re.compile(".{1,7}?[町村]")
_AFTER_NEIGHBOURHOOD = re.compile(r"$|[\d\W一二三四五六七八九十字甲乙丙丁]|地[内先]|番地")


class Bare(Enum):
    """Whether 栄町, with nothing before or after it, is the town and not one of the many neighbourhoods."""

    CERTAIN = auto()  # in a column of municipalities
    LIKELY = auto()
    UNLIKELY = auto()  # after a municipality


@dataclass(frozen=True, slots=True)
class Clues:
    """What the rest of the row says."""

    postcode: tuple[Place, ...] = ()  # the municipalities that its postal code serves
    prefecture: Place | None = None
    city: Place | None = None
    bare: Bare = Bare.LIKELY


@dataclass(frozen=True, slots=True)
class Found:
    place: Place
    rest: str  # the text after its name
    note: str = ""
    qualified: bool = False  # by a prefecture or a county in front


class UnreadError(ValueError):
    """Its message has {text} where the address belongs."""


class NoNameError(UnreadError):
    def __init__(self) -> None:
        super().__init__(
            tr(
                "no municipality was found in {text}. Start the address with its prefecture and municipality.",
                text="{text}",
            )
        )


class NeighbourhoodError(UnreadError):
    def __init__(self, name: str, place: Place) -> None:
        in_full = f"{place.prefecture.name}{municipalities.county_of(place)}{name}"
        advice = tr("Add the municipality in front, or write {name}.", name=in_full)
        super().__init__(
            tr(
                "{{text}} may lack its municipality: there are neighbourhoods called {name} too. {advice}",
                name=name,
                advice=advice,
            )
        )
        self.place = place
        self.name = name


class AmbiguousError(UnreadError):
    def __init__(self, places: Iterable[Place]) -> None:
        options = either(unambiguous_name(place) for place in sorted(places, key=lambda place: place.code))
        super().__init__(tr("{{text}} could be {options}. Write one of those.", options=options))


def find(text: str, clues: Clues) -> Found:
    """`text` is in plain spelling. Raises UnreadError."""
    written = municipalities.prefecture_at_start(text)
    if written:
        while municipalities.prefecture_at_start(text) is written:  # A formula may have joined it on twice.
            text = text[len(written.name) :]
    short, after_short = _short_prefecture(text, written)
    if short:
        return _find_in(after_short, short, replace(clues, bare=Bare.UNLIKELY))
    if written:
        return replace(_find_in(text, written, clues), qualified=True)
    try:
        return _find_in(text, None, clues)
    except NoNameError:
        for length in (2, 3):
            if short := municipalities.prefecture_named(text[:length]):
                return _find_in(text[length:], short, replace(clues, bare=Bare.UNLIKELY))
        raise


def _short_prefecture(text: str, written: Place | None) -> tuple[Place | None, str]:
    """Return a prefecture that lacks its 県 and the text after it, if a county or a municipality of its own follows.

    The two can run together into another name: 千葉市川市 starts with 千葉市.
    """
    for length in (2, 3):
        short, rest = municipalities.prefecture_named(text[:length]), text[length:]
        if short is None or written not in (None, short):
            continue
        county = municipalities.county_at_start(rest)
        name, bearers = municipalities.name_at_start(rest.removeprefix(county))
        direct, direct_bearers = municipalities.name_at_start(text)
        own = municipalities.neighbourhood_in_any_ward(direct_bearers[0].place, text[len(direct) :]) if direct else ""
        follows = any(named.place.prefecture is short for named in bearers)
        if follows and length + len(county + name) > len(direct + own):
            return short, rest
        run_in = municipalities.started_without_ending(rest, short) if len(direct) == length + 1 else None
        if run_in and not own:  # 千葉市川八幡 has lost its 市 too.
            raise AmbiguousError([direct_bearers[0].place, run_in])
    return None, text


def _find_in(text: str, written: Place | None, clues: Clues) -> Found:
    # 東村山郡 starts with 東村, so today's counties come first. 大和郡山市 has 郡 in it, so former ones come last.
    if county := municipalities.county_at_start(text):
        return _find_after_county(county, text[len(county) :], written, clues)
    try:
        return _choose(text, written, clues)
    except (NoNameError, NeighbourhoodError):
        if old := _OLD_COUNTY.match(text):
            return _find_after_county(old[0], text[old.end() :], written, clues)
        raise


def _find_after_county(county: str, text: str, written: Place | None, clues: Clues) -> Found:
    name, bearers = municipalities.name_at_start(text)
    rest = text[len(name) :]
    bearers = [named for named in bearers if written in (None, named.place.prefecture)]
    if in_county := [named for named in bearers if municipalities.county_of(named.place) == county]:
        return replace(_found(name, _one_of(in_county, rest, clues), rest), qualified=True)

    # The county is gone, or the town has left it. Former towns share names with today's, so more is needed.
    prefecture = written or clues.prefecture
    vouched = [
        named
        for named in bearers
        if named.place.prefecture is prefecture or _at_postcode(named.place, clues) or _goes_on(named.place, rest)
    ]
    if vouched:
        place = _one_of(vouched, rest, clues).place
    elif prefecture and (town := _OLD_TOWN.match(text)):
        name, rest = town[0], text[town.end() :]
        successors = municipalities.successors(name, without_aza(rest), prefecture)
        if len(successors) != 1:
            raise NoNameError
        place = successors[0]
    else:
        raise NoNameError
    return Found(place, rest, _renamed(county + name, place), qualified=True)


def _choose(text: str, written: Place | None, clues: Clues) -> Found:
    name, bearers = municipalities.name_at_start(text)
    rest = text[len(name) :]
    bearers = [named for named in bearers if written in (None, named.place.prefecture)]
    if not bearers:
        raise NoNameError
    named = _one_of(bearers, rest, clues)
    place = named.place
    known = place.prefecture if place.prefecture in (written, clues.prefecture) else None
    certain = (
        (name.endswith("区") and "市" in name[1:-1])
        or (clues.bare is Bare.CERTAIN and not rest)
        or rest.startswith(("役場", "役所"))
        or municipalities.city_of(place) is clues.city
        or _at_postcode(place, clues)
    )
    if certain or not municipalities.names_a_neighbourhood(name, place, known):
        return _found(name, named, rest)
    if clues.bare is Bare.LIKELY and not rest and not clues.postcode:
        return Found(
            place,
            rest,
            "" if known else tr("{name} is read as {place}, not as a neighbourhood.", name=name, place=place.full_name),
        )
    rival = municipalities.rival_neighbourhood(name, rest, place, known)
    own = municipalities.neighbourhood(place, rest)
    if _goes_on(place, rest) and len(name + own) > len(rival):
        return _found(name, named, rest)
    if name.endswith("市") and len(rival) < len(name):
        return _found(name, named, rest)
    raise NeighbourhoodError(name, place)


def _one_of(bearers: list[Named], rest: str, clues: Clues) -> Named:
    bearers = _narrowed(bearers, lambda named: municipalities.city_of(named.place) is clues.city)
    bearers = _narrowed(bearers, lambda named: named.place.prefecture is clues.prefecture)
    bearers = _narrowed(bearers, lambda named: _at_postcode(named.place, clues))
    if len(bearers) > 1:
        bearers = _by_neighbourhood(bearers, rest)
    bearers = _narrowed(bearers, lambda named: not named.former)
    if len(bearers) > 1:
        raise AmbiguousError(named.place for named in bearers)
    return bearers[0]


def _narrowed(bearers: list[Named], test: Callable[[Named], bool]) -> list[Named]:
    return bearers if len(bearers) == 1 else list(filter(test, bearers)) or bearers


def _by_neighbourhood(bearers: list[Named], rest: str) -> list[Named]:
    fitting = [named for named in bearers if _goes_on(named.place, rest)]
    fitting = fitting or [named for named in bearers if len(municipalities.neighbourhood(named.place, rest)) > 1]
    if not fitting:
        return bearers
    return [named for named in bearers if named in fitting or municipalities.is_sparsely_listed(named.place)]


def _at_postcode(place: Place, clues: Clues) -> bool:
    return any(place in (served, municipalities.city_of(served)) for served in clues.postcode)


def _goes_on(place: Place, rest: str) -> bool:
    """Whether the rest of the address starts with the whole name of one of the place's neighbourhoods."""
    name = municipalities.neighbourhood(place, rest)
    forms = (form for form in (rest, without_aza(rest)) if name and form.startswith(name))
    return any(_AFTER_NEIGHBOURHOOD.match(form, len(name)) for form in forms)


def _found(name: str, named: Named, rest: str) -> Found:
    return Found(named.place, rest, _renamed(name, named.place) if named.former else "")


def _renamed(name: str, place: Place) -> str:
    return tr("{name} is not today's name, and is read as {place}.", name=name, place=place.full_name)
