"""A town's chance of entering one typhoon's storm zone, where the wind averages 25 m/s or more."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from bot.model.kinds import Kind, Lasts, Severity
from bot.model.records import Facts
from bot.model.reports import Alert

NAME = "typhoon"
STORM_ZONE = Kind("storm_zone", "storm_zone", "暴風域に入る確率", NAME, Severity.ADVISORY, NAME, Lasts.UNTIL_A_TIME)

_BANDS = ((1, 4), (5, 29), (30, 69), (70, 100))
_CLEARLY_SOONER = timedelta(hours=12)


@dataclass(frozen=True)
class StormChance(Facts):
    tag = "storm_chance"

    percent: int = 0  # within five days
    storm: str = ""  # EventID, which is not the typhoon's number
    number: int = 0  # 0 while it is a depression
    kana: str = ""
    latin: str = ""
    district: str = ""  # the code of the area that JMA gives the chance for
    by_day: tuple[int, ...] = ()  # within one to five days
    peak: tuple[datetime, datetime] | None = None  # the hours in which it is likeliest

    @property
    def band(self) -> tuple[int, int]:
        return next(band for band in _BANDS if self.percent <= band[1])


def chance_of(alert: Alert) -> StormChance:
    return alert.facts if isinstance(alert.facts, StormChance) else StormChance()


def comes_sooner(before: Alert | None, after: Alert | None) -> bool:
    was, now = (chance_of(alert).peak if alert else None for alert in (before, after))
    return was is not None and now is not None and was[0] - now[0] >= _CLEARLY_SOONER


def topic_of(storm: str) -> str:
    """Also the type of the chart that holds its track."""
    return f"typhoon {storm}"
