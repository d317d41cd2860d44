"""`volcanoes` under `match`, and `volcano` under a test's `given`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from bot.documents.validation import Section
from bot.documents.values import Many, Parsed
from bot.families.ladders import missing_steps
from bot.families.volcanoes import names
from bot.families.volcanoes.kinds import ASHFALLS, NAME, WARNINGS, activity_of
from bot.families.volcanoes.names import Volcano
from bot.language import later, tr
from bot.model.asking import Check, Filter, FormKey, Heard, Match
from bot.model.reports import Alert

VolcanoWord = Annotated[Volcano, Parsed(names.parse, ("桜島", "富士山", "新燃岳"))]


class MatchKeys(Section):
    volcanoes: Many[VolcanoWord] = Field((), description="Of these volcanoes only, by name or code.")


FORM_KEYS = (FormKey("volcanoes", later("Only these volcanoes")),)


class GivenKeys(Section):
    volcano: VolcanoWord | None = None


@dataclass(frozen=True)
class OfVolcanoes(Filter):
    named: frozenset[str]
    codes: frozenset[str]

    def implied_hazards(self, *, any_asked: bool) -> frozenset[str]:
        return frozenset({NAME})

    def checks(self, alert: Alert) -> Iterator[Check]:
        if alert.kind.family == NAME:
            yield "volcanoes", activity_of(alert).volcano in self.codes

    def reason(self, key: str, alert: Alert) -> tuple[object, object] | None:
        return (self.named, alert.subject) if key == "volcanoes" else None


def of_volcanoes(keys: MatchKeys) -> OfVolcanoes | None:
    codes = frozenset(code for volcano in keys.volcanoes for code in volcano.codes)
    return OfVolcanoes(frozenset(volcano.name for volcano in keys.volcanoes), codes) if codes else None


def doubts(match: Match, heard: Heard) -> Iterator[str]:
    yield from missing_steps(match, heard, WARNINGS)
    yield from missing_steps(match, heard, ASHFALLS)


def notes(match: Match) -> Iterator[str]:
    if any(map(match.admits, WARNINGS)):
        yield (
            tr(
                "a volcanic warning can stand for years, and JMA's feeds reach back a week. Keiho learns of an "
                "older one only when it changes."
            )
        )
    if match.towns and any(isinstance(own, OfVolcanoes) for own in match.filters):
        yield (
            tr(
                "it hears of these volcanoes only when JMA names one of its areas. To hear of them from afar, "
                "write `areas: 全国` under match."
            )
        )
