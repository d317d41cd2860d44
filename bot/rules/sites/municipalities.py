"""Municipalities and wards, by the names that addresses give them."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cache, lru_cache

from bot.jma import areas
from bot.jma.areas import Level, Place
from bot.rules.sites import postal
from bot.rules.sites.spelling import plain, without_aza

_WARD = re.compile("(.+?市)(.+区)")
_LONGEST_NAME = 12
_FEW_NEIGHBOURHOODS = 10


@dataclass(frozen=True, slots=True)
class Named:
    place: Place
    former: bool = False


def is_municipality(place: Place) -> bool:
    """Wards count. The parts into which JMA splits a city do not."""
    return place.level in (Level.TOWN, Level.CITY, Level.WARD) and place.code.endswith("00")


@cache
def every() -> tuple[Place, ...]:
    return tuple(filter(is_municipality, areas.places().values()))


@cache
def _by_full_name() -> dict[tuple[str, str], Place]:
    return {(place.prefecture.name, place.name): place for place in every()}


def city_of(place: Place) -> Place:
    """The city of a ward; any other municipality is its own."""
    ward = _WARD.fullmatch(place.name)
    return _by_full_name()[place.prefecture.name, ward[1]] if ward else place


@cache
def _index() -> dict[str, list[Named]]:
    index = defaultdict(list)
    for place in every():
        index[plain(place.name)].append(Named(place))
        if ward := _WARD.fullmatch(place.name):
            index[plain(ward[2])].append(Named(place))
    for prefecture, former, present in postal.rows("former.tsv"):
        index[plain(former)].append(Named(_by_full_name()[prefecture, present], former=True))
    return dict(index)


def name_at_start(text: str) -> tuple[str, list[Named]]:
    """The longest name that the text starts with, and all that bear it."""
    for length in range(min(len(text), _LONGEST_NAME), 1, -1):
        if text[length - 1] in "市区町村" and text[:length] in _index():
            return text[:length], _index()[text[:length]]
    return "", []


@cache
def _prefectures() -> dict[str, Place]:
    return {plain(place.name): place for place in areas.at_level(Level.PREFECTURE)}


def prefecture_at_start(text: str) -> Place | None:
    return _prefectures().get(text[:3]) or _prefectures().get(text[:4])


def prefecture_named(word: str) -> Place | None:
    """By its name, with or without 都, 府 or 県."""
    return next((_prefectures()[word + end] for end in ("", "都", "府", "県") if word + end in _prefectures()), None)


def county_of(place: Place) -> str:
    return postal.counties().get(place.code[:5], "")


@cache
def _counties() -> frozenset[str]:
    return frozenset(postal.counties().values())


def county_at_start(text: str) -> str:
    return next((text[:length] for length in range(2, 7) if text[:length] in _counties()), "")


def at_postcode(postcode: str) -> list[Place]:
    return [areas.places()[f"{code}00"] for code in postal.served_by(postcode)] if postcode else []


def neighbourhood(place: Place, text: str) -> str:
    return postal.neighbourhood_at_start(place.code[:5], text)


def neighbourhood_in_any_ward(place: Place, text: str) -> str:
    """Japan Post lists the neighbourhoods of a city that has wards under those wards."""
    return max((neighbourhood(part, text) for part in _with_its_wards(place)), key=len)


@cache
def _with_its_wards(place: Place) -> tuple[Place, ...]:
    return tuple(other for other in every() if other is place or city_of(other) is place)


def started_without_ending(text: str, prefecture: Place) -> Place | None:
    """Return the prefecture's municipality that the text starts with but for its 市, 町 or 村."""
    names = (text[:length] + ending for length in range(2, 6) for ending in "市町村")
    bearers = (named.place for name in names for named in _index().get(name, ()))
    return next((place for place in bearers if place.prefecture is prefecture), None)


@lru_cache(maxsize=4096)
def names_a_neighbourhood(name: str, place: Place, within: Place | None) -> bool:
    """Whether an address in another municipality could start with the name of this one, as 栄町5-1 does."""
    return any(_elsewhere(codes, place, within) for codes in postal.neighbourhoods_like(name).values())


def rival_neighbourhood(name: str, rest: str, place: Place, within: Place | None) -> str:
    """The longest neighbourhood of another municipality that the whole text starts with."""
    like = postal.neighbourhoods_like(name)
    starts = (name + form[:length] for form in (rest, without_aza(rest)) for length in range(_LONGEST_NAME))
    return max((start for start in starts if _elsewhere(like.get(start, ()), place, within)), key=len, default="")


def _elsewhere(codes: tuple[str, ...], place: Place, within: Place | None) -> bool:
    return any(code != place.code[:5] and (within is None or code[:2] == within.code) for code in codes)


def is_sparsely_listed(place: Place) -> bool:
    """Where one postal code serves much of a village or a small town, Japan Post leaves its neighbourhoods unnamed."""
    few = postal.count_neighbourhoods(place.code[:5]) < _FEW_NEIGHBOURHOODS
    return place.name.endswith("村") or (place.name.endswith("町") and few)


def successors(town: str, rest: str, prefecture: Place) -> list[Place]:
    """A merged town often lives on in its neighbourhoods: 細江町気賀 is now 浜松市浜名区細江町気賀."""
    forms = dict.fromkeys((town, f"{town[:-1]}町", f"{town[:-1]}区"))
    codes = {
        code
        for form in forms
        for code in postal.merged_towns(prefecture.code).get(form, ())
        if len(postal.neighbourhood_at_start(code, form + rest)) > len(form) + 1
    }
    return [areas.places()[f"{code}00"] for code in sorted(codes)]
