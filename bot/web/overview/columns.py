"""The columns of a team's own lists of sites, as far as a viewer may see them."""

import re
from dataclasses import dataclass
from unicodedata import normalize
from weakref import WeakKeyDictionary

from bot.insight.overview.places import WatchedPlace, watched_places
from bot.model.text import fold
from bot.rules.sites.rows import Entry
from bot.rules.teams import Team

# A mail address, a web address or a telephone number.
_CONTACT = re.compile(r"[^\s@]@[^\s@]|://|(?<![\d-])(?:0|\+81)(?:[-‐−ー() ]{0,2}\d){9,10}(?!\d)")
_HOUSE_NUMBER = re.compile(r"\d|丁目|番地")
_MOST_CHOICES = 60


@dataclass(frozen=True, slots=True)
class Column:
    heading: str
    values: dict[str, str]  # by the id of the place
    choices: tuple[str, ...]  # These are all its values, if they are few enough to choose from.
    has_contacts: bool

    @property
    def options(self) -> list[tuple[str, str]]:
        return [(choice, choice) for choice in self.choices]

    def of(self, place: WatchedPlace) -> str:
        return self.values.get(place.id, "")


_OF_TEAMS: WeakKeyDictionary[Team, list[Column]] = WeakKeyDictionary()


def columns(team: Team, *, with_contacts: bool) -> list[Column]:
    if team not in _OF_TEAMS:
        headings = {fold(heading): heading for listed in team.site_lists for heading in listed.headings}
        _OF_TEAMS[team] = [_column(team, folded, heading) for folded, heading in headings.items()]
    return [column for column in _OF_TEAMS[team] if column.values and (with_contacts or not column.has_contacts)]


def _column(team: Team, folded: str, heading: str) -> Column:
    entries = {place.id: place.entry for place in watched_places(team) if place.entry}
    cells = ((id_, " ".join(entry.under(folded))) for id_, entry in entries.items())
    values = {id_: text for id_, text in cells if text}
    distinct = tuple(dict.fromkeys(values.values()))
    is_a_choice = len(distinct) <= _MOST_CHOICES and len(distinct) < len(values)
    has_contacts = any(_CONTACT.search(normalize("NFKC", text)) for text in distinct)
    has_contacts = has_contacts or any(_is_a_street(text, entries[id_]) for id_, text in values.items())
    return Column(heading, values, distinct if is_a_choice else (), has_contacts)


def _is_a_street(cell: str, entry: Entry) -> bool:
    """An address that says no more than its town gives nothing away."""
    return bool(_HOUSE_NUMBER.search(cell)) and not cell.isdigit() and fold(cell) in fold(entry.written)
