"""`min_storm_probability` under `match`, and `storm_probability` under a test's `given`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from bot.documents.validation import Section
from bot.documents.values import number
from bot.families.typhoons.kinds import NAME, chance_of, comes_sooner
from bot.language import later
from bot.model.asking import Check, Filter, FormKey, Match
from bot.model.changes import Change
from bot.model.reports import CORRECTION, Alert

DEFAULT = 30
_CLEAR_RISE = 20  # points above what was last told
_GONE = 3  # under this part of the threshold, so that a chance that hovers about it is told once


def _whole_percent(text: str) -> int:
    return int(text.removesuffix("%"))


class MatchKeys(Section):
    min_storm_probability: Annotated[int, number(1, 100, _whole_percent)] | None = Field(
        None, description=f"The chance of entering a typhoon's storm zone, in percent. Default: {DEFAULT}."
    )


FORM_KEYS = (
    FormKey(
        "min_storm_probability", later("Chance of a typhoon's storm zone, in percent, and up"), ("5", "30", "50", "70")
    ),
)


class GivenKeys(Section):
    storm_probability: Annotated[int, number(0, 100, _whole_percent)] | None = None


@dataclass(frozen=True)
class FromChance(Filter):
    written: int | None

    @property
    def threshold(self) -> int:
        return self.written or DEFAULT

    def implied_hazards(self, *, any_asked: bool) -> frozenset[str]:
        return frozenset({NAME} if self.written else ())

    def checks(self, alert: Alert) -> Iterator[Check]:
        if alert.kind.family == NAME:
            yield "min_storm_probability", chance_of(alert).percent >= self.threshold

    def reason(self, key: str, alert: Alert) -> tuple[object, object] | None:
        return (f"{self.threshold}%", f"{chance_of(alert).percent}%") if key == "min_storm_probability" else None


def is_news(match: Match, change: Change) -> bool:
    """For a change that concerns the rule, counted from what was last told."""
    threshold = next((own.threshold for own in match.filters if isinstance(own, FromChance)), DEFAULT)
    was, now = (chance_of(alert).percent if alert else 0 for alert in (change.before, change.after))
    if change.standing or was < threshold:
        return True
    if now >= threshold and comes_sooner(change.before, change.after):
        return True
    if change.source.info_type == CORRECTION:
        return now != was
    return now >= was + _CLEAR_RISE or now * _GONE < threshold
