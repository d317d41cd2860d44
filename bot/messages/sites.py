"""A team's sites in words: by town, and briefly when there are many."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from bot.jma import areas, names
from bot.jma.areas import Place
from bot.model.words import Words
from bot.rules.sites import Site, SiteList
from bot.rules.sites.rows import Entry

_ALL_NAMED_UP_TO = 30  # sites
_NAMED_PER_TOWN = 3  # when there are more
_LINE_EACH_UP_TO = 12  # towns; beyond that, a line for each prefecture
_UNREAD_ROWS = 20


def by_town(sites: Iterable[Site], towns: Collection[str]) -> dict[Place, list[str]]:
    """The labels of the sites in these towns. A site in a split city goes under the city, as its part is not known."""
    labels: dict[Place, dict[str, None]] = defaultdict(dict)
    for site in sites:
        own = site.place.towns
        if any(town in towns for town in own):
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


def lines(sites: Iterable[Site], towns: frozenset[str], words: Words) -> tuple[str, ...]:
    """What a message about these towns says of the sites in them."""
    grouped = by_town(sites, towns)
    count = len({label for labels in grouped.values() for label in labels})
    if not count:
        return ()
    crowded = len(grouped) > _LINE_EACH_UP_TO
    most = count if count <= _ALL_NAMED_UP_TO else 1 if crowded else _NAMED_PER_TOWN
    listed = {town: _listing(town, labels, most, towns, words) for town, labels in grouped.items()}
    if len(grouped) == 1 and towns <= next(iter(grouped)).towns:  # The message has just named that town.
        return (words["sites"] + words["colon"] + "".join(listed.values()),)
    heading = words["sites"] + words.say("aside", text=words.say("site_count", count=count))
    return (heading, *(_per_prefecture(listed, words) if crowded else _per_town(listed, words)))


def briefly(labels: Sequence[str], most: int, words: Words) -> str:
    named = words.listing(list(labels[:most]))
    return words.say("more_sites", names=named, count=len(labels) - most) if len(labels) > most else named


def _listing(town: Place, labels: list[str], most: int, towns: frozenset[str], words: Words) -> str:
    text = briefly(labels, most, words)
    return text if town.towns <= towns else words.say("sites_perhaps", names=text, city=_name(town, words))


def _name(town: Place, words: Words) -> str:
    return names.area_name(town.code, town.name, words)


def _prefecture(town: Place, words: Words) -> str:
    return town.prefecture.english if words.english else town.prefecture.name


def _per_town(listed: dict[Place, str], words: Words) -> list[str]:
    several = len({town.prefecture for town in listed}) > 1
    return [
        f"{_prefecture(town, words) if several else ''} {_name(town, words)}{words['colon']}{text}".lstrip()
        for town, text in listed.items()
    ]


def _per_prefecture(listed: dict[Place, str], words: Words) -> list[str]:
    parts: dict[str, list[str]] = defaultdict(list)
    for town, text in listed.items():
        parts[_prefecture(town, words)].append(_name(town, words) + words.say("aside", text=text))
    return [prefecture + words["colon"] + words.listing(towns) for prefecture, towns in parts.items()]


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
