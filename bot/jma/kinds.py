"""What JMA can announce: hazards, severities, and the kinds that combine the two."""

import re
from enum import IntEnum, StrEnum
from functools import lru_cache
from typing import NamedTuple

from bot.jma import tables


class Hazard(StrEnum):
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
    TORNADO = "tornado"
    BULLETIN = "bulletin"
    OUTLOOK = "outlook"

    @property
    def japanese(self) -> tuple[str, ...]:
        """JMA's words for the hazard, the usual one first."""
        return tuple(_HAZARD_NAMES[self][0].split())

    @property
    def english(self) -> str:
        return _HAZARD_NAMES[self][1]


_HAZARD_NAMES = {
    Hazard.RAIN: ("大雨 雨", "Heavy Rain"),
    Hazard.LANDSLIDE: ("土砂災害 土砂", "Landslide"),
    Hazard.SURGE: ("高潮 潮位", "Storm Surge"),
    Hazard.FLOOD: ("氾濫 洪水 河川氾濫", "Flood"),
    Hazard.WIND: ("暴風 強風 風", "Storm"),
    Hazard.SNOWSTORM: ("暴風雪 風雪", "Snowstorm"),
    Hazard.WAVE: ("波浪 波", "High Waves"),
    Hazard.SNOW: ("大雪 雪", "Heavy Snow"),
    Hazard.THUNDER: ("雷", "Thunderstorm"),
    Hazard.SNOWMELT: ("融雪", "Snow Melting"),
    Hazard.FOG: ("濃霧", "Dense Fog"),
    Hazard.DRY: ("乾燥", "Dry Air"),
    Hazard.AVALANCHE: ("なだれ 雪崩", "Avalanche"),
    Hazard.COLD: ("低温", "Low Temperature"),
    Hazard.FROST: ("霜", "Frost"),
    Hazard.ICING: ("着氷", "Ice Accretion"),
    Hazard.SNOW_ACCRETION: ("着雪", "Snow Accretion"),
    Hazard.OTHER: ("その他", "Other"),
    Hazard.TORNADO: ("竜巻", "Tornado"),
    Hazard.BULLETIN: ("気象防災速報 速報", "Bulletin"),
    Hazard.OUTLOOK: ("早期注意情報 警報級の可能性", "Probability of Warnings"),
}
HAZARD_WORDS = {word: hazard for hazard in Hazard for word in hazard.japanese}
_HAZARD_AT_START = re.compile("(?:レベル.)?({})".format("|".join(sorted(HAZARD_WORDS, key=len, reverse=True))))


class Severity(IntEnum):
    """Numbered as the alert levels are, though only rain, landslide, surge and rivers officially have one."""

    ADVISORY = 2
    WARNING = 3
    DANGER = 4
    EMERGENCY = 5

    @property
    def word(self) -> str:
        return self.name.lower()

    @property
    def japanese(self) -> str:
        return ("注意報", "警報", "危険警報", "特別警報")[self - 2]

    @property
    def english(self) -> str:
        return ("Advisory", "Warning", "Urgent Warning", "Emergency Warning")[self - 2]


class Kind(NamedTuple):
    key: str  # what rules select by: the code, except where JMA's code tables collide
    code: str
    name: str  # as the telegram spells it
    hazard: Hazard
    severity: Severity

    @property
    def level(self) -> int | None:
        """The alert level, only where JMA's own name for the kind gives one."""
        return int(self.severity) if self.name.startswith("レベル") else None

    @property
    def english(self) -> str:
        if self.key in _ENGLISH:
            return _ENGLISH[self.key]
        if self.level:
            return f"Level {self.level} {self.severity.english} ({self.hazard.english})"
        return f"{self.hazard.english} {self.severity.english}"


_ENGLISH = {
    "13": "Gale and Snow Advisory",
    "15": "Gale Advisory",
    "tornado": "Hazardous Wind Watch",
    "rainband": "Stationary Linear Rainband",
    "rainband_soon": "Stationary Linear Rainband Imminent",
    "record_rain": "Record-Breaking Heavy Rain",
    "heavy_snowfall": "Intense Snowfall",
    "high": "High Probability of Warnings",
    "medium": "Medium Probability of Warnings",
}


def hazard_named(name: str) -> Hazard | None:
    """The hazard whose word `name` starts with."""
    match = _HAZARD_AT_START.match(name)
    return HAZARD_WORDS[match[1]] if match else None


def severity_named(name: str) -> Severity | None:
    return next((s for s in reversed(Severity) if name.endswith(s.japanese)), None)


def _by_name(code: str, name: str, otherwise: Hazard) -> Kind:
    # A kind that cannot be classified counts as a warning: a needless message beats a missed one.
    return Kind(code, code, name, hazard_named(name) or otherwise, severity_named(name) or Severity.WARNING)


WEATHER = {code: _by_name(code, name, Hazard.OTHER) for code, name, _ in tables.rows("kinds")}
RIVER = {
    severity: Kind(f"river{severity}", code, f"レベル{digit}氾濫{severity.japanese}", Hazard.FLOOD, severity)
    for severity, code, digit in zip(Severity, ("20", "30", "40", "51"), "２３４５", strict=True)
}
TORNADO = Kind("tornado", "1", "竜巻注意情報", Hazard.TORNADO, Severity.ADVISORY)
BULLETINS = {
    tag: Kind(key, key, name, Hazard.BULLETIN, severity)
    for tag, key, name, severity in (
        ("線状降水帯発生", "rainband", "線状降水帯発生", Severity.DANGER),
        ("線状降水帯直前", "rainband_soon", "線状降水帯直前予測", Severity.WARNING),
        ("記録雨", "record_rain", "記録的短時間大雨", Severity.DANGER),
        ("短時間大雪", "heavy_snowfall", "短時間大雪", Severity.WARNING),
    )
}
OUTLOOKS = {
    rank: Kind(key, key, f"警報級の可能性［{rank}］", Hazard.OUTLOOK, Severity.ADVISORY)
    for rank, key in (("中", "medium"), ("高", "high"))
}
ALL = (*WEATHER.values(), *RIVER.values(), TORNADO, *BULLETINS.values(), *OUTLOOKS.values())

OTHER_NAMES: dict[str, tuple[str, ...]] = {
    **{code: (old,) for code, _, old in tables.rows("kinds") if old},
    "49": ("土砂災害警戒情報",),
    "river2": ("氾濫注意情報",),
    "river3": ("氾濫警戒情報",),
    "river4": ("氾濫危険情報",),
    "river5": ("氾濫発生情報",),
    "rainband": ("顕著な大雨に関する気象情報",),
    "rainband_soon": ("線状降水帯直前",),
    "record_rain": ("記録的短時間大雨情報", "記録雨"),
    "heavy_snowfall": ("顕著な大雪に関する気象情報",),
}


@lru_cache(maxsize=512)
def weather_kind(code: str, name: str, otherwise: Hazard = Hazard.OTHER) -> Kind:
    """The kind with this code. One that is newer than our table is classified by its name."""
    code = code.zfill(2) if code else name
    if known := WEATHER.get(code):
        return known._replace(name=name or known.name)
    return _by_name(code, name or code, otherwise)


def ladder(hazard: Hazard) -> list[Kind]:
    """The hazard's weather kinds, mildest first."""
    return sorted((kind for kind in WEATHER.values() if kind.hazard is hazard), key=lambda kind: kind.severity)


@lru_cache(maxsize=512)
def up_to(kind: Kind) -> tuple[Kind, ...]:
    """The kind and the milder steps of its ladder."""
    steps = RIVER.values() if kind.key.startswith("river") else ladder(kind.hazard)
    return (kind, *(step for step in steps if step.severity < kind.severity))
