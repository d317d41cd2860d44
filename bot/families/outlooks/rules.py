"""`possibility`, `outlook_for` and `within`, under `match`."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from typing import Annotated

from pydantic import Field

from bot.documents.validation import Section
from bot.documents.values import Duration, Many, choice
from bot.families.outlooks.kinds import HAZARDS, HIGH, MEDIUM, NAME, chances_of, comes_sooner, outlook_days, outlook_for
from bot.families.warnings.kinds import HAZARD_WORDS, Weather
from bot.language import later, tr
from bot.model.asking import Check, Filter, FormKey, Match
from bot.model.changes import Change, ChangeType
from bot.model.clock import JST
from bot.model.reports import ISSUED, Alert

_WORDS = {hazard.value: hazard for hazard in Weather} | HAZARD_WORDS
_HAZARDS = {word: hazard.value for word, hazard in _WORDS.items() if hazard in HAZARDS}
_HAZARDS |= {word: Weather.WIND.value for word, hazard in _WORDS.items() if hazard is Weather.SNOWSTORM}
_RANKS = {"高": True, "中": False, "high": True, "medium": False}


class MatchKeys(Section):
    possibility: Many[Annotated[bool, choice(later("a possibility"), _RANKS)]] = Field(
        (), description="For outlooks: 高, 中 or both."
    )
    outlook_for: Many[Annotated[str, choice(later("a hazard that has an outlook"), _HAZARDS)]] = Field(
        (), description="For outlooks: of which hazards."
    )
    within: Duration | None = Field(None, description="For outlooks: how far ahead.")


FORM_KEYS = (
    FormKey("possibility", later("Probability of warnings"), ("高", "中"), takes_several=True),
    FormKey(
        "outlook_for",
        later("Probability of warnings: of what"),
        tuple(dict.fromkeys(_HAZARDS.values())),
        takes_several=True,
    ),
    FormKey("within", later("Probability of warnings: how far ahead"), ("24h", "48h", "72h")),
)


@dataclass(frozen=True)
class Narrowing(Filter):
    possibility: frozenset[bool] = frozenset()  # True for 高
    hazards: frozenset[str] = frozenset()
    within: timedelta | None = None

    def implied_hazards(self, *, any_asked: bool) -> frozenset[str]:
        return frozenset() if any_asked else frozenset({HIGH.hazard})

    def checks(self, alert: Alert) -> Iterator[Check]:
        if alert.kind.family != NAME:
            return
        if self.hazards:
            also_landslide = Weather.LANDSLIDE in self.hazards and "土砂災害" in alert.conditions
            yield "outlook_for", outlook_for(alert) in self.hazards or also_landslide
        if self.possibility:
            yield "possibility", bool(outlook_days([alert], self.possibility))
        if self.within:
            yield "within", bool(outlook_days([alert], self.possibility, self.within))

    def reason(self, key: str, alert: Alert) -> tuple[object, object] | None:
        starts = [f"{chance.start.astimezone(JST):%Y-%m-%d %H:%M:%S}" for chance in chances_of(alert)]
        reasons: dict[str, tuple[object, object]] = {
            "outlook_for": (self.hazards, outlook_for(alert)),
            "possibility": ({"高" if high else "中" for high in self.possibility}, alert.kind.name),
            "within": (self.within, tr("from {time}", time=starts[0]) if starts else ""),
        }
        return reasons.get(key)


def _narrowing(match: Match) -> Narrowing | None:
    return next((own for own in match.filters if isinstance(own, Narrowing)), None)


def hears(match: Match, change: Change) -> bool:
    """Judged through the rule's own eyes: a possibility also appears by coming within `within`."""
    own = _narrowing(match) or Narrowing()
    known = outlook_days([change.before, change.sibling], own.possibility, own.within)
    now = outlook_days([change.after], own.possibility, own.within)
    sooner = bool(now) and comes_sooner(change.before, change.after, own.possibility)
    if change.standing or sooner or any(day not in known or high > known[day] for day, high in now.items()):
        return not match.statuses or not match.statuses.isdisjoint({ISSUED, change.type, ChangeType.ISSUED})
    return not match.statuses.isdisjoint(match.statuses_of(change) - {ISSUED, ChangeType.ISSUED, ChangeType.RAISED})


def doubts(match: Match) -> Iterator[str]:
    if (own := _narrowing(match)) is None:
        return
    if not (match.admits(MEDIUM) or match.admits(HIGH)):
        yield tr("possibility, outlook_for and within narrow outlooks only. Add outlook to hazards.")
    if own.possibility == {False}:
        yield tr("possibility has 中 without 高, so it stays silent when a warning is most likely. Write [高, 中].")
