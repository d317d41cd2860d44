"""The weather warnings' hazards and kinds."""

import re
from dataclasses import replace
from enum import StrEnum
from functools import lru_cache

from bot.jma import tables
from bot.model.kinds import Hazard, Kind, Severity, severity_named

NAME = "warning"


class Weather(StrEnum):
    RAIN = "rain"
    LANDSLIDE = "landslide"
    SURGE = "surge"
    FLOOD = "flood"
    WIND = "wind"
    SNOWSTORM = "snowstorm"
    WAVE = "wave"
    SNOW = "snow"
    THUNDER = "thunder"
    SNOWMELT = "snowmelt"
    FOG = "fog"
    DRY = "dry"
    AVALANCHE = "avalanche"
    COLD = "cold"
    FROST = "frost"
    ICING = "icing"
    SNOW_ACCRETION = "snow_accretion"
    OTHER = "other"


_HAZARD_NAMES = {
    Weather.RAIN: ("大雨 雨", "Heavy Rain"),
    Weather.LANDSLIDE: ("土砂災害 土砂", "Landslide"),
    Weather.SURGE: ("高潮 潮位", "Storm Surge"),
    Weather.FLOOD: ("氾濫 洪水 河川氾濫", "Flood"),
    Weather.WIND: ("暴風 強風 風", "Storm"),
    Weather.SNOWSTORM: ("暴風雪 風雪", "Snowstorm"),
    Weather.WAVE: ("波浪 波", "High Waves"),
    Weather.SNOW: ("大雪 雪", "Heavy Snow"),
    Weather.THUNDER: ("雷", "Thunderstorm"),
    Weather.SNOWMELT: ("融雪", "Snow Melting"),
    Weather.FOG: ("濃霧", "Dense Fog"),
    Weather.DRY: ("乾燥", "Dry Air"),
    Weather.AVALANCHE: ("なだれ 雪崩", "Avalanche"),
    Weather.COLD: ("低温", "Low Temperature"),
    Weather.FROST: ("霜", "Frost"),
    Weather.ICING: ("着氷", "Ice Accretion"),
    Weather.SNOW_ACCRETION: ("着雪", "Snow Accretion"),
    Weather.OTHER: ("その他", "Other"),
}
HAZARDS = {name: Hazard(name.value, tuple(words.split()), english) for name, (words, english) in _HAZARD_NAMES.items()}
HAZARD_WORDS = {word: name for name, hazard in HAZARDS.items() for word in hazard.japanese}
_HAZARD_AT_START = re.compile("(?:レベル.)?({})".format("|".join(sorted(HAZARD_WORDS, key=len, reverse=True))))
_ENGLISH = {"13": "Gale and Snow Advisory", "15": "Gale Advisory"}


def hazard_named(name: str) -> Weather | None:
    """The hazard whose word `name` starts with."""
    match = _HAZARD_AT_START.match(name)
    return HAZARD_WORDS[match[1]] if match else None


def english(kind: Kind) -> str:
    hazard = HAZARDS[Weather(kind.hazard)].english
    if kind.level:
        return f"Level {kind.level} {kind.severity.english} ({hazard})"
    return _ENGLISH.get(kind.key, f"{hazard} {kind.severity.english}")


def _by_name(code: str, name: str, otherwise: str) -> Kind:
    # A kind that cannot be classified counts as a warning: a needless message beats a missed one.
    return Kind(code, code, name, str(hazard_named(name) or otherwise), severity_named(name) or Severity.WARNING, NAME)


_TABLE = tables.rows("kinds", __package__)
WEATHER = {code: _by_name(code, name, Weather.OTHER) for code, name, _ in _TABLE}
WITH_WARNINGS = frozenset(kind.hazard for kind in WEATHER.values() if kind.severity is Severity.EMERGENCY)
OTHER_NAMES = {code: (old,) for code, _, old in _TABLE if old} | {"49": ("土砂災害警戒情報",)}


@lru_cache(maxsize=512)
def weather_kind(code: str, name: str, otherwise: str = Weather.OTHER) -> Kind:
    """The kind with this code. One that is newer than our table is classified by its name."""
    code = code.zfill(2) if code else name
    if known := WEATHER.get(code):
        return replace(known, name=name or known.name)
    return _by_name(code, name or code, otherwise)


def as_named_before_may(kind: Kind) -> Kind:
    return replace(kind, name=OTHER_NAMES.get(kind.key, (kind.name,))[0])


def ladder(hazard: str) -> list[Kind]:
    """The hazard's kinds, mildest first."""
    return sorted((kind for kind in WEATHER.values() if kind.hazard == hazard), key=lambda kind: kind.severity)
