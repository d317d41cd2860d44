"""Rules for weather warnings that cannot fire, or will miss something."""

from collections.abc import Iterator

from bot.families.ladders import listing, missing_steps
from bot.families.warnings import kinds
from bot.families.warnings.kinds import HAZARDS, Weather
from bot.jma import areas
from bot.language import later, tr, tr_count
from bot.model.asking import Heard, Match
from bot.model.kinds import Kind

_ONLY_CURRENT, _ONLY_LEGACY = ("09", "29", "39", "43", "48"), ("04", "18")
_SISTERS = {
    Weather.WIND: (
        Weather.SNOWSTORM,
        later(
            "no rule of this team hears of snowstorm in all of this rule's areas and hours: {kinds}. JMA "
            "issues it in the place of wind when it snows. Add snowstorm, here or in a rule of its own."
        ),
    ),
    Weather.RAIN: (
        Weather.LANDSLIDE,
        later(
            "no rule of this team hears of landslide in all of this rule's areas and hours: {kinds}. It "
            "no longer comes under rain. Add landslide, here or in a rule of its own."
        ),
    ),
}


def missing_kinds(match: Match, heard: Heard, legacy_feed: bool) -> Iterator[str]:
    absent = ("39", "43", "48") if legacy_feed else ()
    for hazard in Weather:
        yield from missing_steps(match, heard, [kind for kind in kinds.ladder(hazard) if kind.code not in absent])
    if _predates_landslides(match) and not legacy_feed and (landslides := _unheard(match, heard, Weather.RAIN)):
        yield tr(
            "since May 2026 landslides no longer come under rain. To hear of them, add {kinds}.",
            kinds=listing(landslides),
        )


def _predates_landslides(match: Match) -> bool:
    """It lists rain as one would have before May 2026, when that took in landslides."""
    hazards = {kind.hazard for kind in kinds.WEATHER.values() if kind.key in match.kinds}
    return Weather.RAIN in hazards and Weather.LANDSLIDE not in hazards and "43" not in match.kinds


def _unheard(match: Match, heard: Heard, hazard: Weather) -> list[Kind]:
    """The kinds of the hazard's sister that are as bad as what the rule asks for, and that the team would miss."""
    asked = [kind.severity for kind in kinds.ladder(hazard) if match.admits(kind)]
    sisters = kinds.ladder(_SISTERS[hazard][0]) if asked else []
    return [kind for kind in sisters if kind.severity >= min(asked) and not heard(kind)]


def wrong_feed(match: Match, heard: Heard, legacy_feed: bool) -> Iterator[str]:
    hears_landslides = any(match.admits(kind) or heard(kind) for kind in kinds.ladder(Weather.LANDSLIDE))
    if "土砂災害" in match.conditions and not (legacy_feed or hears_landslides):
        yield tr(
            "since May 2026 土砂災害 is a warning of its own, which this rule leaves out. Use `hazards: landslide`."
        )
    if match.min_level and legacy_feed:
        yield tr(
            "weather warnings have no alert level on the legacy feed, so min_level misses them. Use the current feed."
        )
    absent = _ONLY_CURRENT if legacy_feed else _ONLY_LEGACY
    if listed := [kinds.WEATHER[code] for code in absent if code in match.kinds]:
        if legacy_feed:
            yield tr("{kinds} never comes on the legacy feed. Use the current feed.", kinds=listing(listed))
        else:
            yield tr(
                "{kinds} never comes on the current feed. Use `hazards: [rain, flood]` for small and large rivers.",
                kinds=listing(listed),
            )


def inland(match: Match) -> Iterator[str]:
    if not (match.towns and (match.kinds or match.hazards)):
        return
    towns = [areas.places()[code] for code in sorted(match.towns)]
    for hazard in (Weather.WAVE, Weather.SURGE):
        if any(map(match.admits, kinds.ladder(hazard))) and not any(hazard in town.marine_hazards for town in towns):
            yield tr_count(
                "{town} is inland: JMA issues no {hazard} ({word}) warnings there. Add a coastal town.",
                "{town} and its other areas are inland: JMA issues no {hazard} ({word}) warnings "
                "there. Add a coastal town.",
                len(towns),
                town=towns[0].name,
                hazard=hazard,
                word=HAZARDS[hazard].japanese[0],
            )


def unheard_sisters(match: Match, heard: Heard) -> Iterator[str]:
    for hazard, (_, note) in _SISTERS.items():
        is_a_warning_already = hazard is Weather.RAIN and _predates_landslides(match)
        if not is_a_warning_already and (missed := _unheard(match, heard, hazard)):
            yield tr(note, kinds=listing(missed))
