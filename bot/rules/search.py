"""Find places by kanji, kana, romaji or code."""

import re
import unicodedata

import jaconv

from bot.jma import areas
from bot.jma.areas import Place
from bot.model.text import fold
from bot.rules import places


def search(query: str) -> list[Place]:
    """Every place that the query could be after, the closest first."""
    word = fold(query)
    if not word:
        return []
    try:
        exact = [place for place in [places.resolve(query)] if place]
    except ValueError:
        exact = places.names().get(word, [])
    if word.isdecimal():
        return exact or [place for place in areas.places().values() if place.code.startswith(word)]
    kana, roman = jaconv.kata2hira(word), plain_romaji(word)
    ranked = []
    for place in areas.places().values():
        forms = [(word, fold(place.name)), (kana, place.kana)]
        if roman:
            forms += [(roman, plain_romaji(place.english)), (roman, plain_romaji(jaconv.kana2alphabet(place.kana)))]
        if positions := [(form.index(part), len(form)) for part, form in forms if part in form]:
            ranked.append((min(positions), place.code, place))
    found = [*exact, *(place for *_, place in sorted(ranked, key=lambda entry: entry[:2]))]
    unique: dict[tuple[str, frozenset[str]], Place] = {}
    for place in found:
        unique.setdefault((place.name, place.towns), place)
    return list(unique.values())


def plain_romaji(text: str) -> str:
    """Tōkyō, Toukyou and Tokyo are one spelling, as are Gumma and Gunma."""
    letters = re.sub("[^a-z]", "", unicodedata.normalize("NFD", text.lower()))
    return re.sub("m(?=[bmp])", "n", re.sub("u+", "u", re.sub("o[ou]+", "o", letters)))
