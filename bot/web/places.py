"""The search for places, wherever a form asks for one. `picking.html.j2` shows what it finds."""

from dataclasses import dataclass
from pathlib import Path

from bot.jma.areas import Place
from bot.language import current
from bot.model import limits
from bot.rules import places
from bot.rules.search import search
from bot.rules.sites import read_list

_MOST = 12


@dataclass(frozen=True, slots=True)
class Choice:
    value: str  # This is how a team's `areas` writes it.
    name: str
    reading: str
    towns: int

    @classmethod
    def of(cls, place: Place) -> "Choice":
        value = places.unambiguous_name(place).partition(" (")[0]
        name = place.full_name if value.isdecimal() else value
        return cls(value, name, place.kana if current() == "ja" else place.english, len(place.towns))


def search_places(query: str) -> list[Choice]:
    """Return the closest few. A whole address is taken too."""
    query = query[: limits.ADDRESS_CHARACTERS]
    found = search(query) or _at_address(query)
    return list(dict.fromkeys(map(Choice.of, found[:_MOST])))


def _at_address(query: str) -> list[Place]:
    content = "住所\n" + '"{}"\n'.format(query.replace('"', ""))
    return list(read_list(Path("search.csv"), lambda _path, _limit: content.encode(errors="replace")).places)
