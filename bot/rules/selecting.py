"""From the keys under `match` to a Selection."""

from dataclasses import fields, is_dataclass, replace
from functools import lru_cache
from hashlib import sha256
from typing import TypeVar

from bot.documents.reading import Document, Location
from bot.families import FAMILIES
from bot.language import tr
from bot.model.asking import Filter, MatchError
from bot.model.kinds import Lasts
from bot.model.reports import DERIVED
from bot.rules.schema import MatchSection, PartSection
from bot.rules.selection import Selection

T = TypeVar("T")

_MOST_PARTS = 10


@lru_cache(maxsize=1024)
def shared(values: frozenset[T]) -> frozenset[T]:
    # Most of a rule's sets are empty or the same as another's, and each copy would weigh on every garbage collection.
    return values


def selection(document: Document, match: MatchSection, towns: frozenset[str] | None, at: Location) -> Selection:
    """All of it but its places."""
    chosen = _all_of(document, match, towns, at) if match.all_of else _alerts(document, match, towns, at)
    return replace(chosen, statuses=shared(frozenset(match.statuses)), drills=match.drills)


def _alerts(document: Document, keys: PartSection, towns: frozenset[str] | None, at: Location) -> Selection:
    filters = _filters(document, keys, towns, at)
    if gauging := tuple(own for own in filters if own.gauges()):
        return Selection(filters=gauging, topics=frozenset(gauge.topic for own in gauging for gauge in own.gauges()))
    implied = (own.implied_hazards(any_asked=bool(keys.hazards or keys.kinds)) for own in filters)
    return Selection(
        kinds=shared(frozenset(kind.key for kind in keys.kinds)),
        hazards=shared(frozenset(keys.hazards).union(*implied)),
        min_severity=keys.min_severity,
        min_level=keys.min_level,
        conditions=shared(frozenset(keys.conditions)),
        filters=filters,
    )


def _filters(document: Document, keys: PartSection, towns: frozenset[str] | None, at: Location) -> tuple[Filter, ...]:
    found = []
    for family in FAMILIES:
        try:
            found.append(family.filter(keys, towns))
        except MatchError as error:
            document.report((*at, *error.location), str(error))
    return tuple(own for own in found if own)


def _all_of(document: Document, match: MatchSection, towns: frozenset[str] | None, at: Location) -> Selection:
    """A key beside `all_of` goes for each of its parts."""
    if not 2 <= len(match.all_of) <= _MOST_PARTS:
        message = tr("all_of takes from 2 to {most} matches, each after a dash of its own.", most=_MOST_PARTS)
        document.report((*at, "all_of"), message)
    common = {key: getattr(match, key) for key in match.model_fields_set & PartSection.model_fields.keys()}
    parts = []
    for index, keys in enumerate(match.all_of[:_MOST_PARTS]):
        here = (*at, "all_of", index)
        for key in sorted(keys.model_fields_set & common.keys()):
            document.report((*here, key), tr("{key} is both in this part and beside all_of. Keep one.", key=key))
        part = _alerts(document, keys.model_copy(update=common), towns, here)
        lasts = {kind.lasts for kind in part.kinds_needed}
        if lasts and lasts.isdisjoint({Lasts.UNTIL_LIFTED, Lasts.UNTIL_A_TIME}):
            message = tr("all_of takes what can be in force, not an event or a forecast. Give that a rule of its own.")
            document.report(here, message)
        parts.append(part)
    digest = sha256(repr(sorted(map(_spelled_out, parts))).encode()).hexdigest()[:16]
    return Selection(all_of=tuple(parts), topics=frozenset({DERIVED + digest}))


def _spelled_out(value: object) -> str:
    """The same for the same meaning, in any process. What is unset leaves no trace, so neither does a future key."""
    if is_dataclass(value):
        named = ((field.name, _spelled_out(getattr(value, field.name))) for field in fields(value))
        return " ".join(sorted(f"{name}=({text})" for name, text in named if text))
    if isinstance(value, frozenset | tuple):
        return ",".join(sorted(filter(None, map(_spelled_out, value))))
    return str(value) if value else ""
