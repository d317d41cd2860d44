"""How likely a warning is, and on which days."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from bot.families.warnings.kinds import Weather
from bot.model.clock import JST
from bot.model.kinds import Kind, Lasts, Severity
from bot.model.records import Facts
from bot.model.reports import Alert

NAME = "outlook"
NEAR, FAR = "near", "far"  # the types of its charts: up to the day after tomorrow, and after that
HAZARDS = (Weather.RAIN, Weather.LANDSLIDE, Weather.SNOW, Weather.WIND, Weather.WAVE, Weather.SURGE)

_CLEARLY_SOONER = timedelta(hours=12)

# Only VPFD61 keeps landslides apart; elsewhere this one row stands for both.
RAIN_AND_LANDSLIDES = "雨の警報級の可能性"

MEDIUM, HIGH = (
    Kind(key, key, f"警報級の可能性［{rank}］", "outlook", Severity.ADVISORY, NAME, Lasts.AS_A_FORECAST)
    for rank, key in (("中", "medium"), ("高", "high"))
)


@dataclass(frozen=True)
class Chance:
    """A period in which a warning is possible."""

    start: datetime
    end: datetime
    high: bool


@dataclass(frozen=True)
class Chances(Facts):
    tag = "chances"

    periods: tuple[Chance, ...]


def chances_of(alert: Alert) -> tuple[Chance, ...]:
    return alert.facts.periods if isinstance(alert.facts, Chances) else ()


def outlook_for(alert: Alert) -> str:
    """A topic is the hazard and the range."""
    return alert.topic.partition("/")[0]


def outlook_days(
    alerts: Iterable[Alert | None], ranks: frozenset[bool] = frozenset(), within: timedelta | None = None
) -> dict[date, bool]:
    """The days on which a warning is possible, and whether highly so.

    By day, because each reissue cuts the same days into other periods. `within` counts from an outlook's own issue.
    """
    days: dict[date, bool] = {}
    for alert in filter(None, alerts):
        for chance in chances_of(alert):
            start, end, high = chance.start, chance.end, chance.high
            if (ranks and high not in ranks) or (within and alert.as_of and start >= alert.as_of + within):
                continue
            for day in {_day(start), _day(max(start, end - timedelta(seconds=1)))}:
                days[day] = high or days.get(day, False)
    return days


def comes_sooner(before: Alert | None, after: Alert | None, ranks: frozenset[bool] = frozenset()) -> bool:
    """Whether a possibility now begins half a day earlier on a day that had it already."""
    was, now = _first_hours(before), _first_hours(after)
    wanted = (key for key in was.keys() & now.keys() if not ranks or key[1] in ranks)
    return any(was[key] - now[key] >= _CLEARLY_SOONER for key in wanted)


def _first_hours(alert: Alert | None) -> dict[tuple[date, bool], datetime]:
    """For each day, when a possibility first comes, and when a high one does."""
    starts: dict[tuple[date, bool], datetime] = {}
    for chance in sorted(chances_of(alert) if alert else (), key=lambda chance: chance.start):
        for high in {False, chance.high}:
            starts.setdefault((_day(chance.start), high), chance.start)
    return starts


def _day(moment: datetime) -> date:
    return moment.astimezone(JST).date()
