"""`tsunami_regions` under `match`, and `tsunami_region` under a test's `given`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from bot.documents.problems import did_you_mean, either
from bot.documents.validation import Section
from bot.documents.values import Many, Parsed
from bot.families.tsunami.kinds import NAME
from bot.families.tsunami.regions import Region, along, not_far_from, regions, standing_for
from bot.jma import areas
from bot.language import tr
from bot.model.asking import Check, Filter, Match
from bot.model.reports import Alert
from bot.model.text import fold

KEY = "tsunami_regions"


def parse_region(text: str) -> Region:
    word = fold(text)
    for region in regions().values():
        if word in (region.code, fold(region.name)):
            return region
    lookup = tr("`keiho areas` shows the regions of a town or a prefecture.")
    names = [region.name for region in regions().values()]
    holding = [name for name in names if word and word in fold(name)]
    hint = (
        tr("Did you mean {choices}?", choices=either(holding))
        if 0 < len(holding) <= 6
        else did_you_mean(text, names, lookup)
    )
    raise ValueError(tr("{text} is not one of JMA's tsunami regions (津波予報区). {hint}", text=text, hint=hint))


RegionWord = Annotated[Region, Parsed(parse_region, ("東京湾内湾", "相模湾・三浦半島", "大阪府"))]


class MatchKeys(Section):
    tsunami_regions: Many[RegionWord] = Field(
        (), description="JMA's tsunami regions (津波予報区) to hear of, besides the coasts of the rule's areas."
    )


class GivenKeys(Section):
    tsunami_region: RegionWord | None = None


@dataclass(frozen=True)
class OnCoasts(Filter):
    names: tuple[str, ...]
    towns: frozenset[str]  # that stand for those regions
    alone: bool  # the rule has no areas, so these are all that it wants

    def implied_hazards(self, *, any_asked: bool) -> frozenset[str]:
        return frozenset({NAME})

    def further_towns(self) -> frozenset[str]:
        return self.towns

    def reaches(self, alert: Alert) -> bool:
        return alert.kind.family == NAME and alert.area_code in self.towns

    def checks(self, alert: Alert) -> Iterator[Check]:
        if self.alone and alert.kind.family == NAME:
            yield KEY, self.reaches(alert)

    def reason(self, key: str, alert: Alert) -> tuple[object, object] | None:
        return (", ".join(self.names), alert.subject) if key == KEY else None


def on_coasts(keys: MatchKeys, towns: frozenset[str] | None) -> OnCoasts | None:
    if not keys.tsunami_regions:
        return None
    names = tuple(region.name for region in keys.tsunami_regions)
    return OnCoasts(names, frozenset().union(*map(standing_for, keys.tsunami_regions)), alone=towns is None)


def no_coast(match: Match) -> Iterator[str]:
    if not match.towns:
        return
    named = {name for own in match.filters if isinstance(own, OnCoasts) for name in own.names}
    heard = named | {region.name for region in along(match.towns)}
    inland = frozenset(town for town in match.towns if not along([town]))
    unheard = [region for region in not_far_from(inland) if region.name not in heard]
    if not heard:
        advice = _advice(unheard[0] if unheard else None)
        yield tr(
            "none of its areas has a coast in Keiho's table, which is derived and not JMA's, so it hears of no "
            "tsunami. {advice}",
            advice=advice,
        )
        return
    for region in unheard:
        town = areas.places()[min(region.behind & inland)].name
        advice = tr(
            "If the local hazard map shows that a tsunami can reach you, add `{key}: {region}`.",
            key=KEY,
            region=region.name,
        )
        yield tr(
            "{town} has no coast in Keiho's table, which is derived and not JMA's, but is within 5 km of one. {advice}",
            town=town,
            advice=advice,
        )


def _advice(near: Region | None) -> str:
    if near is None:
        return tr("If the local hazard map shows that a tsunami can reach you, add the region under `{key}`.", key=KEY)
    return tr(
        "If the local hazard map shows that a tsunami can reach you, add `{key}: {region}`, which is within 5 km.",
        key=KEY,
        region=near.name,
    )
