"""A word that we know, under a key that does not take it.

Its nearest spelling there would be another hazard or another place: 波浪 for 津波, 浦安市 for 浦和市. Whoever took that
suggestion would have a rule that loads, and watches the wrong thing. So such a word is answered with what it is.
"""

import re

from bot.documents.problems import did_you_mean, either
from bot.documents.reading import Location
from bot.families import FAMILIES, HAZARDS
from bot.language import later, listing, tr
from bot.model.asking import Term
from bot.model.kinds import Kind, Lasts
from bot.model.text import fold
from bot.rules import places, words
from bot.rules.regions import regions
from bot.rules.schema import GivenSection, MatchSection
from bot.rules.sites import municipalities
from bot.rules.sites.spelling import plain

_KEYS = {*MatchSection.model_fields, *GivenSection.model_fields, "unless"}
_FOR_PLACES = ("areas", "except_areas")
_LONGEST = 60
_KINDS_LISTED = 6

# What a town tells its people to do, and the alert level that goes with each.
_ORDERS = {"高齢者等避難": 3, "避難準備": 3, "避難指示": 4, "避難勧告": 4, "避難命令": 4, "緊急安全確保": 5}
_NOT_TOLD = (
    "緊急地震速報",
    "熱中症特別警戒",
    "津波予報",
    "噴火予報",
    "光化学",
    "黄砂",
    "jアラート",
    "火災",
    "寒波",
    "熱波",
)

_HAZARDS = {fold(hazard.english): name for name, hazard in HAZARDS.items()} | words.HAZARD_WORDS
# Some words say too little unless they lead: 風 in 台風情報, 速報 in 震度速報.
_HAZARD_WORD = re.compile(
    "|".join(
        word if word[1:] and not HAZARDS[words.HAZARD_WORDS[word]].on_request else f"(?:^|(?<=^大)){word}"
        for word in sorted(words.HAZARD_WORDS, key=len, reverse=True)
        if not word.isascii()
    )
)


def what_it_is(location: Location, text: str) -> str | None:
    """For a value that its key has refused. None leaves the key's own error, and its guess at a misspelling."""
    key, word = next((part for part in reversed(location) if isinstance(part, str)), ""), fold(text)
    if key not in _KEYS or word.isdecimal() or len(word) > _LONGEST:
        return None
    in_test = "given" in location
    if key in _FOR_PLACES:
        if word in places.names():
            return None  # Several places share it.
        if real := _real_place(text):
            return real
    if known := _not_from_us(text) or _elsewhere(text, key, in_test=in_test):
        meant = places.completions(word) if key in _FOR_PLACES else []
        return tr("{problem} For the place, write {places}.", problem=known, places=either(meant)) if meant else known
    return (_several_kinds(text) or _no_such_kind(text)) if key in ("kinds", "hazards") else None


def _not_from_us(text: str) -> str | None:
    word = fold(text)
    if level := next((level for order, level in _ORDERS.items() if order in word), None):
        return tr(
            "{text} comes from the town and not from JMA, so Keiho never hears of it. JMA's warnings of "
            "the same alert level are `min_level: {level}`.",
            text=text,
            level=level,
        )
    if word.startswith(_NOT_TOLD):
        return tr("Keiho does not tell of {text}. `keiho kinds` lists what it does.", text=text)
    return None


def _elsewhere(text: str, key: str, *, in_test: bool) -> str | None:
    word = fold(text)
    term = _term(word)
    if term is None or (key == (term.given_key if in_test else term.key) and not term.value):
        return None
    if key == term.key and word in _HAZARDS and not in_test:  # by its English name
        return tr("{text} goes by the name {name} here.", text=text, name=term.value)
    kind = words.kind_named(word.removesuffix("以上"))
    if in_test and term.given_key:
        advice = tr("Write `{key}: {value}`.", key=term.given_key, value=text.removesuffix("以上"))
    elif in_test:
        advice = _kinds_of([_HAZARDS[word]]) if word in _HAZARDS else tr("`keiho kinds` lists them.")
    elif kind and term.key == "kinds" and _has_worse(kind):
        advice = tr(
            "Write `hazards: {hazard}` with `min_severity: {severity}` for it and worse, or "
            "`kinds: {kind}` for it alone.",
            hazard=kind.hazard,
            severity=kind.severity.japanese,
            kind=text.removesuffix("以上"),
        )
    else:
        advice = tr("Write `{key}: {value}` under match.", key=term.key, value=term.value or text)
    return tr(
        "{text} is {what}, which {key} does not take. {advice}", text=text, what=tr(term.what), key=key, advice=advice
    )


def _term(word: str) -> Term | None:
    is_place = word in places.names() or word in regions()
    own = next(filter(None, (family.term(word) for family in FAMILIES)), None)
    meanings = (
        (is_place, Term(later("a place"), "areas", "areas")),
        (own, own),
        (words.kind_named(word), Term(later("a kind"), "kinds", "kinds")),
        (
            words.kind_named(word.removesuffix("以上")),
            Term(later("a kind and all that is worse"), "kinds", "kinds", word.removesuffix("以上")),
        ),
        (
            word in _HAZARDS,
            Term(later("a hazard"), "hazards", value="" if word in words.HAZARD_WORDS else _HAZARDS.get(word, "")),
        ),
        (word in words.SEVERITY_PHRASES and "レベル" in word, Term(later("an alert level"), "min_level")),
        (word in words.SEVERITY_PHRASES, Term(later("a severity"), "min_severity")),
        (word in words.STATUSES, Term(later("a status"), "statuses")),
        (word in words.CONDITIONS, Term(later("a condition"), "conditions", "conditions")),
    )
    return next((term for applies, term in meanings if applies), None)


def _has_worse(kind: Kind) -> bool:
    same = (other for other in words.NAMED_KINDS if other.hazard == kind.hazard)
    return kind.lasts is Lasts.UNTIL_LIFTED and any(other.severity > kind.severity for other in same)


def _several_kinds(text: str) -> str | None:
    """How the names of several begin, as 噴火警報 does."""
    word = fold(text)
    begun = [kind.name for kind in words.NAMED_KINDS if word[2:] and fold(kind.name).startswith(word)]
    if not 1 < len(begun) <= _KINDS_LISTED:
        return None
    return tr(
        "{text} is several kinds: {kinds}. Write those that you want under `kinds`.", text=text, kinds=listing(begun)
    )


def _no_such_kind(text: str) -> str | None:
    """Such as 雷警報 or 大雨洪水警報, whose hazards are plain though JMA has no such thing."""
    found = _HAZARD_WORD.findall(re.sub("^レベル.", "", fold(text)))
    if not (hazards := list(dict.fromkeys(words.HAZARD_WORDS[word] for word in found))):
        return None
    value = f"[{', '.join(hazards)}]" if hazards[1:] else hazards[0]
    return tr(
        "JMA has no kind or hazard called {text}. {kinds} For every kind of it, write `hazards: {hazards}`.",
        text=text,
        kinds=_nearest(text, hazards),
        hazards=value,
    )


def _nearest(text: str, hazards: list[str]) -> str:
    names = [name for name, kind in words.KIND_NAMES.items() if kind.hazard in hazards]
    return _kinds_of(hazards) if hazards[1:] else did_you_mean(text, names, _kinds_of(hazards))


def _kinds_of(hazards: list[str]) -> str:
    names = [kind.name for kind in words.NAMED_KINDS if kind.hazard in hazards]
    if not 0 < len(names) <= _KINDS_LISTED:
        return tr("`keiho kinds` lists them.")
    return tr("The kinds are {kinds}.", kinds=listing(names))


def _real_place(text: str) -> str | None:
    """A county, a town that has merged, a town under the wrong prefecture, or an address."""
    name = plain(text)
    prefecture = municipalities.prefecture_at_start(name)
    rest = name.removeprefix(plain(prefecture.name)) if prefecture else name
    county = municipalities.county_at_start(rest)
    if county and county == rest:
        towns = [town for town in municipalities.every() if municipalities.county_of(town) == county]
        towns = [town for town in towns if town.prefecture is prefecture] or towns
        return tr(
            "{text} is a county, and JMA warns by town. Write those that you want of {towns}.",
            text=text,
            towns=listing(map(places.unambiguous_name, towns)),
        )
    town, bearers = municipalities.name_at_start(rest.removeprefix(county))
    if not bearers:
        return None
    here = [named for named in bearers if prefecture in (None, named.place.prefecture)]
    options = either(places.unambiguous_name(named.place) for named in here or bearers)
    if not here:
        return tr(
            "{text}: that prefecture has no {town}. Elsewhere there is {places}.", text=text, town=town, places=options
        )
    if all(named.former for named in here):
        return tr("{town} is a former name. Write {places}.", town=town, places=options)
    return tr(
        "{text} is not a place as JMA writes it. For the municipality, write {places}.", text=text, places=options
    )
