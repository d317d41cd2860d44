"""`tsunami_regions` and `nearby_coasts` under `match`, and `tsunami_region` under a test's `given`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

from pydantic import Field

from bot.documents.problems import did_you_mean, either
from bot.documents.validation import Section
from bot.documents.values import Many, Parsed
from bot.families.tsunami.kinds import ADVISORY, MAJOR, NAME, WARNING, is_nearby
from bot.families.tsunami.regions import Region, along, near, not_far_from, regions, standing_for
from bot.jma import areas
from bot.language import later, tr
from bot.model.asking import Check, Filter, FormKey, Match
from bot.model.reports import Alert
from bot.model.text import fold

KEY = "tsunami_regions"
NEARBY_KEY = "nearby_coasts"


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
    nearby_coasts: bool = Field(
        default=True, description="Whether an area hears of tsunami warnings for coasts that are 2 to 10 km from it."
    )


FORM_KEYS = (FormKey(KEY, later("Further coasts to hear of")),)


class GivenKeys(Section):
    tsunami_region: RegionWord | None = None


@dataclass(frozen=True)
class OnCoasts(Filter):
    names: tuple[str, ...] = ()
    towns: frozenset[str] = frozenset()  # that stand for those regions
    alone: bool = False  # the rule has no areas, so these are all that it wants
    own_coasts_only: bool = False
    areas: frozenset[str] = frozenset()  # the rule's own towns

    def implied_hazards(self, *, any_asked: bool) -> frozenset[str]:
        return frozenset({NAME} if self.names else ())

    def further_towns(self) -> frozenset[str]:
        return self.towns

    def narrowed(self, towns: frozenset[str], out_of: frozenset[str]) -> Filter:
        """A named coast is for the towns that are near it. If none of the rule's is, it is for them all."""
        if not self.names:
            return self
        for_others = {*along(out_of), *near(out_of)} - {*along(towns), *near(towns)}
        kept = [region for region in map(parse_region, self.names) if region not in for_others]
        names = tuple(region.name for region in kept)
        return replace(self, names=names, towns=frozenset().union(*map(standing_for, kept)), areas=towns)

    def reaches(self, alert: Alert) -> bool:
        return alert.topic == NAME and alert.area_code in self.towns

    def checks(self, alert: Alert) -> Iterator[Check]:
        if is_nearby(alert):
            yield NEARBY_KEY, not self.own_coasts_only and alert.kind.severity >= WARNING.severity
        elif self.alone and alert.kind.family == NAME:
            yield KEY, self.reaches(alert)

    def reason(self, key: str, alert: Alert) -> tuple[object, object] | None:
        if key == NEARBY_KEY:
            wanted = tr("its own coasts only") if self.own_coasts_only else tr("a warning for a coast within 10 km")
            return wanted, f"{alert.subject} {alert.kind.name}"
        return (", ".join(self.names), alert.subject) if key == KEY else None


def on_coasts(keys: Any, towns: frozenset[str] | None) -> OnCoasts | None:
    """A rule with no areas hears of each coast as its own, so no coast is merely nearby to it."""
    if not (keys.tsunami_regions or NAME in keys.hazards or any(kind.family == NAME for kind in keys.kinds)):
        return None
    return OnCoasts(
        names=tuple(region.name for region in keys.tsunami_regions),
        towns=frozenset().union(*map(standing_for, keys.tsunami_regions)),
        alone=towns is None and bool(keys.tsunami_regions),
        own_coasts_only=towns is None or not keys.nearby_coasts,
        areas=towns or frozenset(),
    )


def no_coast(match: Match) -> Iterator[str]:
    """Say what a tsunami rule will not hear of, for want of a coast."""
    own = next((own for own in match.filters if isinstance(own, OnCoasts)), OnCoasts())
    if not match.towns:
        return
    heard = {*own.names, *(region.name for region in along(match.towns))}
    inland = frozenset(town for town in match.towns if not along([town]))
    hears_nearby = not own.own_coasts_only and (match.admits(WARNING) or match.admits(MAJOR))
    if hears_nearby and near(inland):
        if not heard and match.admits(ADVISORY):
            yield tr(
                "none of its areas has a coast in Keiho's table, which is derived and not JMA's, so it hears only of "
                "warnings for coasts within 10 km. To hear of advisories too, add `{key}: {region}`.",
                key=KEY,
                region=(not_far_from(inland) or near(inland))[0].name,
            )
    elif not heard:
        yield tr(
            "none of its areas has a coast in Keiho's table, which is derived and not JMA's, so it hears of no "
            "tsunami. {advice}",
            advice=_advice(next(iter(not_far_from(inland)), None)),
        )


def no_rule(matches: Sequence[Match]) -> Iterator[str]:
    """Say so if a team has areas by the sea, and none of its rules asks for tsunami."""
    if any(match.admits(kind) for match in matches for kind in (ADVISORY, WARNING, MAJOR)):
        return
    towns = frozenset().union(*(match.towns or () for match in matches))
    exposed = [town for region in along(towns) for town in region.towns & towns]
    exposed = exposed or [town for region in near(towns) for town in region.near & towns]
    if exposed:
        yield tr(
            "{town} is within 10 km of the sea, but this team has no tsunami rule. Add one with `{example}`.",
            town=areas.places()[min(exposed)].name,
            example="match: {hazards: tsunami}",
        )


def _advice(region: Region | None) -> str:
    if region is None:
        return tr("If the local hazard map shows that a tsunami can reach you, add the region under `{key}`.", key=KEY)
    return tr(
        "If the local hazard map shows that a tsunami can reach you, add `{key}: {region}`, which is within 5 km.",
        key=KEY,
        region=region.name,
    )
