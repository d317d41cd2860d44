"""The search and the filters of the list, as the query gives them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from bot.insight.overview.rows import Row
from bot.insight.overview.stages import name_of
from bot.model.text import fold
from bot.model.words import Words
from bot.web.overview.columns import Column

COLUMN = "where."  # A column's filter is called by this and its heading.

_MOST_TERMS = 10
_folded = lru_cache(maxsize=50_000)(fold)


@dataclass(frozen=True, slots=True)
class Filters:
    search: str
    grade: str
    hazard: str
    stage: str
    alert: str  # This is a whole name, as the summary's links give it.
    where: dict[str, str]  # by heading

    @classmethod
    def read(cls, query: Mapping[str, str]) -> "Filters":
        where = {name.removeprefix(COLUMN): value for name, value in query.items() if name.startswith(COLUMN) and value}
        grade, hazard, stage, alert = (query.get(name, "") for name in ("grade", "hazard", "stage", "alert"))
        return cls(query.get("q", "").strip(), grade, hazard, stage, alert, where)

    def __bool__(self) -> bool:
        return any((self.search, self.grade, self.hazard, self.stage, self.alert, self.where))

    def grade_of(self, row: Row) -> str:
        """With a hazard, the grade is that hazard's."""
        return max(alert.severity for alert in row.alerts_of(self.hazard)).word if self.hazard else row.grade

    def of_any_grade(self, rows: Sequence[Row], columns: Sequence[Column], words: Words) -> list[Row]:
        """Apply all but the grade. A column that the list lacks, or that is hidden, lets no row through."""
        found = [row for row in rows if self._has_the_alerts(row)]
        if self.stage:
            found = [row for row in found if row.stage and name_of(row.stage, words) == self.stage]
        by_heading = {column.heading: column for column in columns}
        for heading, value in self.where.items():
            column = by_heading.get(heading)
            found = [row for row in found if column and _has_value(column, row, value)]
        for term in map(fold, self.search.split()[:_MOST_TERMS]):
            found = [row for row in found if any(term in _folded(text) for text in _texts(row, columns, words))]
        if self.hazard:
            found.sort(key=lambda row: row.alerts_of(self.hazard)[0].weight, reverse=True)
        return found

    def _has_the_alerts(self, row: Row) -> bool:
        if self.alert and not any(alert.name == self.alert for alert in (*row.here.alerts, *row.here.shocks)):
            return False
        return not self.hazard or bool(row.alerts_of(self.hazard))


def _has_value(column: Column, row: Row, value: str) -> bool:
    """What is chosen from a list must be the whole cell. What is typed may be a part of it."""
    cell = column.of(row.place)
    return cell == value if value in column.choices else _folded(value) in _folded(cell)


def _texts(row: Row, columns: Sequence[Column], words: Words) -> list[str]:
    place = row.place
    return [place.label(words), place.whereabouts(words), *(column.of(place) for column in columns)]
