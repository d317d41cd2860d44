"""Areas as a message names them: each so that it can be placed, and a set briefly without losing any."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache

from bot.jma import areas
from bot.jma.areas import Level, Place
from bot.model.words import Words

# Up to here, people would rather read their town than work out which region holds it.
_NAMED_ONE_BY_ONE = 8
_IN_TITLE = 3
_MUNICIPAL = (Level.TOWN, Level.CITY)


def area_name(code: str, name: str, words: Words) -> str:
    """A part of a city comes with its city, and in English the Japanese name stands alongside."""
    place, city = areas.places().get(code), areas.city_of(code)
    japanese = f"{city.name}（{name}）" if city and place and city.name not in name else name
    if not words.english:
        return japanese
    whole_city = areas.places().get(code[:5] + "00")
    english = (place.english if place else "") or (whole_city.english if whole_city else "")
    return f"{english} ({japanese})" if english else japanese


def region_name(code: str, name: str, words: Words) -> str:
    """With its prefecture, since most prefectures have a 北部."""
    place = areas.places().get(code)
    if place is None:
        return name
    if words.english and place.english:
        return f"{_with_prefecture(place.english, _name(place.prefecture, words), words)} ({place.full_name})"
    return place.full_name


def by_prefecture(named: Mapping[str, str], words: Words) -> dict[str, list[str]]:
    """From codes and names to the names under each prefecture, a region standing for towns that fill it."""
    grouped: dict[str, dict[str, str]] = defaultdict(dict)
    whole = _whole_regions(named) if len(named) > _NAMED_ONE_BY_ONE else {}
    for code in sorted(named):
        prefecture = areas.places().get(code[:2])
        heading = _name(prefecture, words) if prefecture else ""
        if region := whole.get(code):
            grouped[heading][region.code] = words.say("whole", name=_name(region, words))
        else:
            grouped[heading][code] = area_name(code, named[code], words)
    return {heading: list(names.values()) for heading, names in grouped.items()}


def in_full(grouped: Mapping[str, list[str]], words: Words) -> list[str]:
    """One line per prefecture."""
    return [
        words.listing(names) if not heading or heading in names[0] else heading + words["colon"] + words.listing(names)
        for heading, names in grouped.items()
    ]


def in_brief(grouped: Mapping[str, list[str]], words: Words) -> str:
    if len(grouped) > 1 and sum(map(len, grouped.values())) > _IN_TITLE:
        names = list(grouped)
    else:
        names = [_standalone(name, heading, words) for heading, listed in grouped.items() for name in listed[:9]]
        names += [""] * (sum(map(len, grouped.values())) - len(names))
    if len(names) <= _IN_TITLE:
        return words.listing(names)
    return words.say("more_areas", names=words.listing(names[:_IN_TITLE]), count=len(names) - _IN_TITLE)


def _standalone(name: str, prefecture: str, words: Words) -> str:
    """府中市 or 北部全域 says too little without its prefecture."""
    opening, _, ending = words["whole"].partition("{name}")
    is_region = name.startswith(opening) and name.endswith(ending)
    japanese = name.rpartition(" (")[2].removesuffix(")")
    return _with_prefecture(name, prefecture, words) if is_region or japanese in _shared_names() else name


def _with_prefecture(name: str, prefecture: str, words: Words) -> str:
    if prefecture.removesuffix(" Prefecture") in name:
        return name
    return f"{name} in {prefecture}" if words.english else prefecture + name


@cache
def _shared_names() -> frozenset[str]:
    prefectures: dict[str, set[str]] = defaultdict(set)
    for place in areas.places().values():
        if place.level in _MUNICIPAL:
            prefectures[place.name].add(place.code[:2])
    return frozenset(name for name, found in prefectures.items() if len(found) > 1)


def _whole_regions(named: Mapping[str, str]) -> dict[str, Place]:
    """For each code, the largest region around it that is wholly covered."""
    covered = frozenset().union(*(areas.reach(code) for code in named if code in areas.places()))
    whole = {}
    for code in named.keys() & areas.places().keys():
        towns = areas.reach(code)
        for region in areas.places()[min(towns)].lineage()[1:]:
            if not region.towns <= covered:
                break
            if region.towns > towns:
                whole[code] = region
    return whole


def _name(place: Place, words: Words) -> str:
    return place.english if words.english and place.english else place.name
