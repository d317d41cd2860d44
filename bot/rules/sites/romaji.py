"""Addresses in Latin letters, which run from the street up to the prefecture."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from functools import cache

import jaconv

from bot.jma import areas
from bot.jma.areas import Level, Place
from bot.rules.search import plain_romaji
from bot.rules.sites import municipalities
from bot.rules.sites.addresses import AmbiguousError, Clues, NoNameError

# Tokyo's wards call themselves cities.
_ENDINGS = {"shi": "市", "city": "市区", "ku": "区", "ward": "区", "town": "町", "village": "村"}
_ENDINGS |= {"cho": "町", "chou": "町", "machi": "町", "mura": "村", "son": "村"}
_KANA_ENDING = re.compile("(し|く|ちょう|まち|むら|そん)$")
_PREFECTURE_ENDING = re.compile(r" (prefecture|pref|to|fu|ken)$")


@cache
def _index() -> dict[str, set[Place]]:
    index = defaultdict(set)
    for place in municipalities.every():
        kana, city = _KANA_ENDING.sub("", place.kana), municipalities.city_of(place)
        if city is not place:
            kana = kana.removeprefix(city.kana)
            index[_from_kana(place.kana.removeprefix(city.kana[:-1])[:-1])].add(place)
        index[_from_kana(kana)].add(place)
        index[plain_romaji(place.english.rpartition(" ")[0])].add(place)
    return {stem: places for stem, places in index.items() if stem}


def _from_kana(kana: str) -> str:
    return plain_romaji(jaconv.kana2alphabet(kana))


@cache
def _prefectures() -> dict[str, Place]:
    return {plain_romaji(place.english.split()[0]): place for place in areas.at_level(Level.PREFECTURE)}


def prefecture_named(text: str) -> Place | None:
    return _prefectures().get(plain_romaji(_PREFECTURE_ENDING.sub("", " ".join(_words(text)))))


def _words(text: str) -> list[str]:
    letters = "".join(c for c in unicodedata.normalize("NFKD", text.lower()) if not unicodedata.combining(c))
    return re.findall("[a-z]+", letters.replace("'", ""))


def _with_endings(words: list[str]) -> Iterator[set[Place]]:
    """For each Chiyoda-ku or Higashi Osaka City, the places that it could be."""
    for at, word in enumerate(words):
        stems = ("".join(words[start:at]) for start in range(max(at - 2, 0), at)) if word in _ENDINGS else ()
        for stem in stems:
            if found := {p for p in _index().get(plain_romaji(stem), ()) if p.name[-1] in _ENDINGS[word]}:
                yield found
                break


def find(text: str, clues: Clues) -> Place:
    """Raises UnreadError."""
    parts = [words for words in map(_words, text.split(",")) if words and words != ["japan"]]
    words = [word for part in parts for word in part if word != "japan"]
    last = prefecture_named(" ".join(words[-2:])) or prefecture_named(" ".join(words[-1:]))
    prefecture = last or clues.prefecture
    named = [found for part in parts for found in _with_endings(part)]
    if last and len(parts) > 1:  # Yokohama, Kanagawa
        named.append(
            {place for place in _index().get(plain_romaji("".join(parts[-2])), ()) if place.name[-1] in "市区"}
        )
    if prefecture:
        named = [{place for place in found if place.prefecture is prefecture} for found in named]
    elif "japan" not in _words(text) and not clues.postcode and not {"shi", "ku"} & set(words):
        raise NoNameError  # Quezon City and Kansas City are safe, but a namesake abroad would not be.

    found = _narrowest([found for found in named if found], last, "gun" in words, clues)
    if len(found) > 1:
        raise AmbiguousError(found)
    if not found:
        raise NoNameError
    return found.pop()


def _narrowest(named: list[set[Place]], last: Place | None, has_county: bool, clues: Clues) -> set[Place]:
    if clues.postcode:
        served = {*clues.postcode, *map(municipalities.city_of, clues.postcode)}
        named = [found & served or found for found in named]
    everything = set().union(*named)
    cities = next((found for found in reversed(named) if all(place.name[-1] == "市" for place in found)), set())
    wards = {place for place in everything if place.name[-1] == "区"}
    if cities:
        return {ward for ward in wards if municipalities.city_of(ward) in cities} or set(cities)
    if wards:  # In Kita-ku, Osaka the last word is the city too.
        return {w for w in wards if last and municipalities.city_of(w).name[:-1] == last.name[:-1]} or wards
    # Sakae-cho, Chiba is as likely a neighbourhood of the city as the town.
    towns = named[-1] if named else set()
    return {
        town
        for town in towns
        if has_county or town in clues.postcode or not municipalities.names_a_neighbourhood(town.name, town, last)
    }
