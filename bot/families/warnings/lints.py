"""Rules for weather warnings that cannot fire, or will miss something."""

from collections.abc import Iterator, Sequence

from bot.families.ladders import listing, missing_steps
from bot.families.warnings import kinds
from bot.families.warnings.kinds import HAZARDS, Weather
from bot.jma import areas
from bot.language import later, tr, tr_count
from bot.model.asking import Match

_ONLY_CURRENT, _ONLY_LEGACY = ("09", "29", "39", "43", "48"), ("04", "18")
_SISTERS = {
    Weather.WIND: (
        Weather.SNOWSTORM,
        later(
            "no rule of this team hears of snowstorm (暴風雪), which JMA issues in the place of "
            "wind when it snows. Add snowstorm to hazards."
        ),
    ),
    Weather.RAIN: (
        Weather.LANDSLIDE,
        later(
            "no rule of this team hears of landslide (土砂災害), which no longer comes under "
            "rain. Add landslide to hazards."
        ),
    ),
}


def missing_kinds(match: Match, legacy_feed: bool) -> Iterator[str]:
    absent = ("39", "43", "48") if legacy_feed else ()
    for hazard in Weather:
        yield from missing_steps(match, [kind for kind in kinds.ladder(hazard) if kind.code not in absent])
    listed = [kind for kind in kinds.WEATHER.values() if kind.key in match.kinds]
    rain = [kind.severity for kind in listed if kind.hazard == Weather.RAIN]
    has_landslides = any(kind.hazard == Weather.LANDSLIDE for kind in listed)
    if rain and not (legacy_feed or has_landslides or "43" in match.kinds):
        landslides = [kind for kind in kinds.ladder(Weather.LANDSLIDE) if kind.severity >= min(rain)]
        yield tr(
            "since May 2026 landslides no longer come under rain. To hear of them, add {kinds}.",
            kinds=listing(landslides),
        )


def wrong_feed(match: Match, legacy_feed: bool) -> Iterator[str]:
    hears_landslides = any(map(match.admits, kinds.ladder(Weather.LANDSLIDE)))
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


def unheard_sisters(match: Match, whole_team: Sequence[Match]) -> Iterator[str]:
    for hazard, (sister, why) in _SISTERS.items():
        if hazard in match.hazards and not any(other.admits(k) for other in whole_team for k in kinds.ladder(sister)):
            yield tr(why)
