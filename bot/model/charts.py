"""Forecasts over time: as JMA sends them, and laid out to be shown."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from pydantic import GetCoreSchemaHandler
from pydantic_core import CoreSchema

from bot.model.records import by_name
from bot.model.words import COLOURS

EVERYWHERE = ""  # This is the area code of a chart that is of no one place.


class Period(NamedTuple):
    start: datetime
    end: datetime

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return by_name(source, handler)


@dataclass(frozen=True, slots=True)
class Row:
    label: str  # 風危険度, 最大風速
    hazard: str | None
    part: str  # 陸上, 海上, or empty for the whole area
    unit: str
    values: tuple[str, ...]  # There is one for each period, which is empty where JMA gives none.
    grades: tuple[int, ...] = ()  # A danger level or a possibility has these. Each is 0, or a Severity's number.
    peak_time: str = ""  # This is empty unless JMA states one.
    ceilings: tuple[int, ...] = ()  # JMA gives the values of these periods as "under" or "at most".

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
    type: str  # This is its family's name for it.
    area_code: str
    area_name: str
    sent_at: datetime
    issued_at: datetime
    tables: tuple[Table, ...]


Charts = Callable[[str, str], Chart | None]  # It takes the type and the area code.


@dataclass(frozen=True, slots=True)
class Cell:
    text: str
    grade: int = 0

    @property
    def background(self) -> str:
        return COLOURS[self.grade][0] if self.grade else "#ffffff"

    @property
    def foreground(self) -> str:
        return COLOURS[self.grade][1]


@dataclass(frozen=True, slots=True)
class Line:
    label: str
    cells: tuple[Cell, ...]
    strip: str = ""  # Only danger levels have this, which is one coloured square for each period.
    summary: str = ""  # This is the line in words.
    text: str = ""  # This is all of that as one line, or empty if it is not worth one.


@dataclass(frozen=True, slots=True)
class Grid:
    area: str
    issued_at: datetime
    columns: tuple[str, ...]
    lines: tuple[Line, ...]
    span: str = ""
    amounts: tuple[str, ...] = ()
    title: str = ""
    legend: str = ""


def _amount(value: str) -> float:
    try:
        return float(value)
    except ValueError:
        return 0
