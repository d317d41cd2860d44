"""The sites and towns that a team watches, each with the rules that concern it."""

from collections import defaultdict
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from bot.insight.sheet import watched_towns
from bot.jma import areas, names
from bot.model.words import Words
from bot.rules.sites.rows import Entry
from bot.rules.teams import Rule, Team


@dataclass(frozen=True, slots=True, eq=False)
class WatchedPlace:
    """A row of a list of sites, or else a town."""

    id: str
    towns: tuple[str, ...]  # A site in a split city has several, and a row that cannot be read has none.
    rules: tuple[Rule, ...]
    entry: Entry | None = None
    name: str = ""  # JMA's, for an area that our tables lack

    def label(self, words: Words) -> str:
        return self.entry.label if self.entry else town_name(self.id, words) or self.name

    def whereabouts(self, words: Words) -> str:
        if self.entry is None:
            return prefecture_name(self.id, words)
        codes = (min(place.towns) if len(place.towns) == 1 else place.code for place in self.entry.reading.places)
        return words.listing([full_name(code, words) for code in codes])


def town_name(code: str, words: Words) -> str:
    place = areas.places().get(code)
    if place is None:
        return ""
    return place.english if words.english and place.english else names.area_name(code, place.name, words)


def prefecture_name(code: str, words: Words) -> str:
    return town_name(code[:2], words) if code in areas.places() else ""


def full_name(code: str, words: Words) -> str:
    town, prefecture = town_name(code, words), prefecture_name(code, words)
    return f"{town}, {prefecture}" if words.english else f"{prefecture} {town}"


_OF_TEAMS: WeakKeyDictionary[Team, tuple[WatchedPlace, ...]] = WeakKeyDictionary()


def watched_places(team: Team) -> tuple[WatchedPlace, ...]:
    """The sites in the order of their lists, and then the watched towns that have no site."""
    if team not in _OF_TEAMS:
        sites = _sites(team)
        with_a_site = {town for site in sites for town in site.towns}
        towns = (town for town in watched_towns(team) if town not in with_a_site)
        _OF_TEAMS[team] = (*sites, *(WatchedPlace(town, (town,), _covering(team, town)) for town in towns))
    return _OF_TEAMS[team]


def _covering(team: Team, town: str) -> tuple[Rule, ...]:
    return tuple(rule for rule in team.rules if rule.selection.covers(town))


def _sites(team: Team) -> list[WatchedPlace]:
    entries = {entry.identity: entry for listed in team.site_lists for entry in listed.entries}
    identities = {id(entry): entry.identity for listed in team.site_lists for entry in listed.entries}
    taken_by: dict[str, set[Rule]] = defaultdict(set)
    for rule in team.rules:
        for entry in rule.site_list.entries if rule.site_list else ():
            taken_by[identities.get(id(entry)) or entry.identity].add(rule)
    sites = []
    for identity, entry in entries.items():
        towns = entry.towns
        # A rule with no list speaks of whole towns, and so of every site in them.
        candidates = (rule for rule in team.rules if rule.site_list is None or rule in taken_by[identity])
        rules = tuple(rule for rule in candidates if any(map(rule.selection.covers, towns)))
        if rules or not towns:
            watched = tuple(town for town in towns if any(rule.selection.covers(town) for rule in rules))
            sites.append(WatchedPlace(identity, watched, rules, entry))
    return sites
