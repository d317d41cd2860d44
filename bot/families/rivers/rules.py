"""`rivers` under `match`, and `river` under a test's `given`."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from pydantic import Field

from bot.documents.validation import Section
from bot.documents.values import Many
from bot.families.ladders import missing_steps
from bot.families.rivers.kinds import FLOOD, LEVELS, NAME
from bot.families.rivers.names import RiverWord
from bot.families.rivers.sections import sections, towns_along
from bot.language import later, tr
from bot.model.asking import Check, Filter, FormKey, Heard, Match, MatchError
from bot.model.kinds import Kind
from bot.model.reports import Alert


class MatchKeys(Section):
    rivers: Many[RiverWord] = Field((), description="Rivers or forecast sections, by name or code.")


FORM_KEYS = (FormKey("rivers", later("Only these rivers")),)


class GivenKeys(Section):
    river: RiverWord | None = None


@dataclass(frozen=True)
class OnRivers(Filter):
    sections: frozenset[str]
    rivers: frozenset[str] = frozenset()  # by code; a section can have several

    def kind_checks(self, kind: Kind) -> Iterator[Check]:
        if kind.family != NAME:
            yield "rivers", False

    def checks(self, alert: Alert) -> Iterator[Check]:
        yield "rivers", alert.topic in self.sections

    def reason(self, key: str, alert: Alert) -> tuple[object, object] | None:
        actual = f"{alert.topic} ({alert.subject})" if alert.kind.family == NAME else tr("no river")
        return (self.sections, actual) if key == "rivers" else None


def on_rivers(keys: MatchKeys, towns: frozenset[str] | None) -> OnRivers | None:
    codes: set[str] = set()
    for river in dict.fromkeys(keys.rivers):
        try:
            codes |= river.sections_in(towns)
        except ValueError as error:
            raise MatchError(str(error), "rivers", keys.rivers.index(river)) from None
    rivers = frozenset(code for river in keys.rivers for code in river.river_codes)
    return OnRivers(frozenset(codes), rivers) if codes else None


def named_rivers(filters: Iterable[Filter]) -> set[str]:
    return {code for own in filters if isinstance(own, OnRivers) for code in own.rivers}


def doubts(match: Match, heard: Heard) -> Iterator[str]:
    yield from missing_steps(match, heard, list(LEVELS.values()))
    named = next((own.sections for own in match.filters if isinstance(own, OnRivers)), frozenset())
    for code in sorted(named - sections().keys()):
        yield tr("the river section {code} is not in Keiho's table. Check the code.", code=code)
    if not match.towns:
        return
    along = towns_along(named)
    if along and along.isdisjoint(match.towns):
        yield tr("none of its rivers floods any of its areas, so it never fires. Write `areas: 全国` under match.")
    if match.hazards == {FLOOD} and not named and towns_along(frozenset(sections())).isdisjoint(match.towns):
        yield tr("no river with a flood forecast reaches its areas. Small rivers come under `hazards: rain`.")
