"""Which sites a message is about, and a few of them in words. `many_sites` words a longer list."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from bot.jma import areas, names
from bot.jma.areas import Place
from bot.model.changes import Change
from bot.model.words import Words
from bot.rules.sites import Site, SiteList
from bot.rules.sites.rows import Entry
from bot.rules.teams import Rule

FEW = 10  # A message lists up to this many sites by town, under every alert that they have.
_UNREAD_ROWS = 20


@dataclass(frozen=True, slots=True)
class Affected:
    """The sites that some changes bear on, and the towns of those changes."""

    sites: tuple[Site, ...] = ()
    towns: frozenset[str] = frozenset()


def affected(rules: Sequence[Rule], changes: Sequence[Change]) -> Affected:
    """A change bears on the sites of the rules that select it. One that none selects bears on those of them all."""
    listing = [rule for rule in rules if rule.sites]
    if not listing:
        return Affected()
    found: dict[Site, None] = {}
    towns: set[str] = set()
    for change in changes:
        reach = areas.reach(change.alert.area_code)
        towns |= reach
        selecting = [rule for rule in listing if _selects(rule, change)] if len(listing) > 1 else []
        for rule in selecting or listing:
            found.update((site, None) for town in sorted(reach) for site in rule.sites_by_town.get(town, ()))
    in_order = dict.fromkeys(site for rule in listing for site in rule.sites if site in found)
    return Affected(tuple(in_order), frozenset(towns))


def _selects(rule: Rule, change: Change) -> bool:
    return any(map(rule.selection.selects_or_outgrown, (change.before, change.after)))


def _by_town(sites: Iterable[Site]) -> dict[Place, list[str]]:
    """A site in a split city goes under the city, as its part is not known."""
    labels: dict[Place, dict[str, None]] = defaultdict(dict)
    for site in sites:
        own = site.place.towns
        labels[areas.places()[min(own)] if len(own) == 1 else site.place][site.label] = None
    return {town: list(labels[town]) for town in sorted(labels, key=lambda town: town.code)}


def in_each_town(sites: Iterable[Site]) -> dict[str, tuple[tuple[str, ...], tuple[str, ...]]]:
    """By each town's code: the labels of the sites that are in it, and of those that may be."""
    labels: dict[str, tuple[dict[str, None], dict[str, None]]] = defaultdict(lambda: ({}, {}))
    for site in sites:
        for town in site.place.towns:
            certain, possible = labels[town]
            (certain if len(site.place.towns) == 1 else possible)[site.label] = None
    return {town: (tuple(certain), tuple(possible)) for town, (certain, possible) in labels.items()}


def lines(sites: Sequence[Site], towns: frozenset[str], words: Words) -> tuple[str, ...]:
    """What a message about these towns says of the sites in them."""
    grouped = _by_town(sites)
    count = len({(site.label, site.address) for site in sites})
    if not count:
        return ()
    listed = {town: _listing(town, labels, towns, words) for town, labels in grouped.items()}
    if len(grouped) == 1 and towns <= next(iter(grouped)).towns:  # The message has just named that town.
        return (words["sites"] + words["colon"] + "".join(listed.values()),)
    heading = words["sites"] + words.say("aside", text=words.say("site_count", count=count))
    return (heading, *_per_town(listed, words))


def briefly(labels: Sequence[str], most: int, words: Words) -> str:
    named = words.listing(list(labels[:most]))
    return words.say("more_sites", names=named, count=len(labels) - most) if len(labels) > most else named


def _listing(town: Place, labels: list[str], towns: frozenset[str], words: Words) -> str:
    text = briefly(labels, FEW, words)
    return text if town.towns <= towns else words.say("sites_perhaps", names=text, city=_name(town, words))


def _name(town: Place, words: Words) -> str:
    return names.area_name(town.code, town.name, words)


def prefecture_of(town: Place, words: Words) -> str:
    return town.prefecture.english if words.english else town.prefecture.name


def _per_town(listed: dict[Place, str], words: Words) -> list[str]:
    several = len({town.prefecture for town in listed}) > 1
    return [
        f"{prefecture_of(town, words) if several else ''} {_name(town, words)}{words['colon']}{text}".lstrip()
        for town, text in listed.items()
    ]


def unread_rows(rows: Sequence[tuple[SiteList, Entry]], words: Words) -> str:
    """One line for each, by which its owner can find it."""
    shown = [
        words.say(
            "row_partly_read" if entry.reading.places else "row_unread",
            file=f"{listed.path.name} {entry.sheet}".strip(),
            row=entry.row,
            label=entry.label,
            address=entry.written or words["no_address"],
        )
        for listed, entry in rows[:_UNREAD_ROWS]
    ]
    more = [words.say("more_rows", count=len(rows) - len(shown))] if rows[_UNREAD_ROWS:] else []
    return "\n".join([*shown, *more])
