"""Forecasts over time: the timeline of danger levels and amounts, and the outlook of the coming days."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

from bot.jma.kinds import Hazard


class ChartType(StrEnum):
    TIMELINE = "timeline"
    NEAR = "near"  # the outlook up to the day after tomorrow
    FAR = "far"  # the outlook after that


class Period(NamedTuple):
    start: datetime
    end: datetime


@dataclass(frozen=True, slots=True)
class Row:
    label: str  # 風危険度, 最大風速
    hazard: Hazard | None
    part: str  # 陸上, 海上, or empty for the whole area
    unit: str
    values: tuple[str, ...]  # one per period, empty where JMA gives none
    grades: tuple[int, ...] = ()  # of a danger level or a possibility: 0, or a Severity's number
    peak_time: str = ""  # where JMA states one

    @property
    def peak(self) -> int | None:
        """The index of the first period with the highest grade or amount."""
        heights = self.grades or [_amount(value) for value in self.values]
        return heights.index(max(heights)) if any(heights) else None


@dataclass(frozen=True, slots=True)
class Table:
    periods: tuple[Period, ...]
    rows: tuple[Row, ...]


@dataclass(frozen=True, slots=True)
class Chart:
    type: ChartType
    area_code: str
    area_name: str
    sent_at: datetime
    issued_at: datetime
    tables: tuple[Table, ...]


def _amount(value: str) -> float:
    try:
        return float(value)
    except ValueError:
        return 0
