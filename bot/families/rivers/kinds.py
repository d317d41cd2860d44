"""The levels of a river, and what its alerts hold besides."""

from dataclasses import dataclass

from bot.model.kinds import Kind, Severity
from bot.model.records import Facts
from bot.model.reports import Alert

NAME = "river"
FLOOD = "flood"  # a hazard that it shares with the legacy 洪水警報
OVERFLOWING = "氾濫発生"

LEVELS = {
    severity: Kind(f"river{severity}", code, f"レベル{digit}氾濫{severity.japanese}", FLOOD, severity, NAME)
    for severity, code, digit in zip(Severity, ("20", "30", "40", "51"), "２３４５", strict=True)
}


@dataclass(frozen=True)
class Overflow(Facts):
    tag = "overflow"

    breaches: tuple[str, ...] = ()  # anywhere in the section, in JMA's words
    here: bool = False  # the water is in this town, or expected to reach it
    forecast: bool = False  # JMA has forecast where the water will go
    arrival: tuple[str, ...] = ()  # that forecast for this town


@dataclass(frozen=True)
class Station:
    """A gauging station, 基準観測所."""

    code: str
    name: str
    river: str
    river_code: str
    level: int  # 0 below level 2
    foreseen: bool = False  # it is at level 4 because it is rising fast, and has yet to reach 氾濫危険水位
    here: bool = False  # it is in this town, or its stretch of the river can flood it

    @property
    def height(self) -> tuple[int, ...]:
        return self.level, not self.foreseen


@dataclass(frozen=True)
class Gauged(Facts):
    """What an alert holds if its telegram has stations. Otherwise it holds its Overflow, if any, directly."""

    tag = "gauged"

    stations: tuple[Station, ...]
    overflow: Overflow | None = None


def facts_of(stations: tuple[Station, ...], overflow: Overflow | None) -> Facts | None:
    return Gauged(stations, overflow) if stations else overflow


def stations_of(alert: Alert) -> tuple[Station, ...]:
    return alert.facts.stations if isinstance(alert.facts, Gauged) else ()


def overflow_of(alert: Alert) -> Overflow | None:
    if isinstance(alert.facts, Gauged):
        return alert.facts.overflow
    return alert.facts if isinstance(alert.facts, Overflow) else None
