"""From what a person writes to JMA's areas."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache

from bot.documents.problems import did_you_mean, either
from bot.jma import areas
from bot.jma.areas import Level, Place
from bot.language import tr
from bot.model.text import fold
from bot.rules.regions import Region, regions

NATIONWIDE = ("全国", "日本", "japan", "all", "010000")
_MUNICIPAL = (Level.TOWN, Level.CITY, Level.WARD)
_COUNTY = re.compile("^.{1,5}?郡")  # JMA leaves it out of a town's name


@lru_cache(maxsize=4096)
def resolve(text: str) -> Place | None:
    """The one place that `text` means, or None for all Japan. Raises ValueError, saying what to write."""
    name = fold(text)
    if name in NATIONWIDE:
        return None
    found = _by_code(name) if name.isdecimal() else names().get(name, [])
    prefecture = _prefecture_at_start(name)
    found = found or names().get(
        prefecture + _COUNTY.sub("", name.removeprefix(prefecture)) if name[-1:] in "町村" else "", []
    )
    if not found and name in regions():
        return regions()[name]
    if not found:
        raise ValueError(tr("{text} is not a place that JMA knows. {hint}", text=text, hint=_suggestion(name)))
    return only(text, found)


def only(text: str, candidates: Iterable[Place]) -> Place:
    distinct = {place.towns: place for place in sorted(candidates, key=_precedence)}
    if len(distinct) > 1:
        options = either(map(unambiguous_name, sorted(distinct.values(), key=lambda place: place.code)))
        raise ValueError(tr("{text} could be {options}. Write one of those.", text=text, options=options))
    return next(iter(distinct.values()))


def _precedence(place: Place) -> tuple[bool, bool]:
    return place.level is Level.PREFECTURE, place.level in _MUNICIPAL


@cache
def unambiguous_name(place: Place) -> str:
    if isinstance(place, Region):
        return place.name
    for name in _spellings(place):
        found = names()[fold(name)]
        if name.startswith(place.prefecture.name) and {other.towns for other in found} == {place.towns}:
            return name
    return f"{place.code} ({place.full_name})"


def watched_codes(place: Place) -> frozenset[str]:
    """Whoever watches a whole prefecture also hears of codes in it that our table lacks: see `areas.reach`."""
    if isinstance(place, Region):
        return frozenset().union(*map(watched_codes, place.members))
    return place.towns | {place.code[:2]} if place.level in (Level.PREFECTURE, Level.OFFICE) else place.towns


@cache
def names() -> dict[str, list[Place]]:
    index: dict[str, list[Place]] = defaultdict(list)
    for place in areas.places().values():
        for name in _spellings(place):
            index[fold(name)].append(place)
    for name, found in index.items():
        # 郡山市 is the whole city, though one part of it bears the same name.
        if cities := [place for place in found if place.level is Level.CITY]:
            found[:] = [p for p in found if not any(p.towns < city.towns for city in cities)]
        # 長野 is JMA's name for a part of 長野市, and hardly what its writer meant.
        elif found[0].level is Level.TOWN and not name.endswith(("市", "町", "村", "区")):
            found += [
                place for suffix in "県市" for place in index.get(name + suffix, []) if found[0].towns < place.towns
            ]
    return dict(index)


def _spellings(place: Place) -> Iterator[str]:
    city = areas.places().get(place.code[:5] + "00") if place.level is Level.TOWN else None
    if city and city.level is Level.CITY and not place.name.startswith(city.name):
        yield from (city.full_name + place.name, city.name + place.name)
    yield from dict.fromkeys((place.full_name, place.name))
    if place.level in _MUNICIPAL and (ward := re.fullmatch(".+?市(.+区)", place.name)):
        yield ward[1]
    if place.level is Level.DISTRICT and (region := areas.places()[place.parent]).level is Level.REGION:
        yield region.full_name + place.name


def _by_code(code: str) -> list[Place]:
    """JMA's own code, or a local government code of five digits, or of six with its check digit."""
    found = [areas.places().get(code)]
    if len(code) == 6 and code[5] == _check_digit(code[:5]):
        found.append(_local_government(code[:5]))
    if len(code) == 5 and (place := _local_government(code)):
        found += [place, *_by_code("0" + code)]  # Excel drops a leading zero
    return [place for place in found if place]


def _local_government(code: str) -> Place | None:
    return areas.places().get(code[:2] if code.endswith("000") else code + "00")


def _check_digit(code: str) -> str:
    return str((11 - sum(int(digit) * (6 - i) for i, digit in enumerate(code)) % 11) % 10)


def _suggestion(name: str) -> str:
    lookup = tr("`keiho areas` searches by name, kana or romaji.")
    if name == "首都圏":
        return tr("Write 南関東 for 東京都 and its three neighbours, or 関東 and 山梨県 for the legal sense.")
    if name.isdecimal():
        padded = _by_code("0" + name)
        return (
            tr("Did you mean {code} ({place}), with its leading zero?", code=f"0{name}", place=padded[0].full_name)
            if padded
            else lookup
        )
    if completed := completions(name):
        return tr("Did you mean {choices}?", choices=either(completed))
    shown = {key: found[0].full_name for key, found in names().items() if not set(key[:4]).isdisjoint(name)}
    return did_you_mean(name, shown, lookup)


def completions(name: str) -> list[str]:
    """The places that a folded name is, but for its ending or its script."""
    found = [place for suffix in "都府県市区町村" for place in names().get(name + suffix, [])]
    found += [p for p in areas.places().values() if name in (p.kana, fold(p.english), fold(p.english[:-5]))]
    return [unambiguous_name(place) for place in found]


def _prefecture_at_start(name: str) -> str:
    return next((place.name for place in areas.at_level(Level.PREFECTURE) if name.startswith(place.name)), "")
