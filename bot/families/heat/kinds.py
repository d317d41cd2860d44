"""The alert. JMA gives it no severity, so this one is ours."""

from dataclasses import dataclass
from datetime import date

from bot.model.kinds import Kind, Lasts, Severity
from bot.model.records import Facts
from bot.model.reports import Alert

NAME = "heat"
HEAT = Kind("heat", "heat", "熱中症警戒アラート", NAME, Severity.WARNING, NAME, Lasts.UNTIL_A_TIME)


@dataclass(frozen=True)
class HotDay(Facts):
    tag = "hot_day"

    day: date
    wbgt: tuple[tuple[str, int], ...] = ()  # the day's highest at each station of the issuing area

    @property
    def highest(self) -> int:
        return max((value for _, value in self.wbgt), default=0)


def hot_day_of(alert: Alert) -> HotDay:
    if not isinstance(alert.facts, HotDay):
        raise TypeError("a heat alert has its day")
    return alert.facts
