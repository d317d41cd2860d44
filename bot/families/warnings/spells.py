"""Spells: the hours for which a timeline forecasts at least some figure."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from bot.families.warnings.kinds import Weather
from bot.families.warnings.series import TIMELINE
from bot.families.warnings.winds import WATER
from bot.model.asking import Gauge
from bot.model.changes import ChangeType
from bot.model.charts import Chart, Period, Row
from bot.model.kinds import Kind, Lasts, Severity
from bot.model.records import Facts
from bot.model.reports import DERIVED, ISSUED, Alert

TELEGRAM = "VPWP50"


@dataclass(frozen=True, slots=True)
class Measure:
    label: str  # of its row in a timeline
    unit: str
    hazard: Weather
    english: str
    clear_rise: float  # by this much, a higher peak is news


MEASURES = {
    "wind": Measure("最大風速", "m/s", Weather.WIND, english="Maximum wind", clear_rise=5),
    "rain_1h": Measure("１時間最大雨量", "mm", Weather.RAIN, english="Rain in 1 hour", clear_rise=20),
    "rain_24h": Measure("２４時間最大雨量", "mm", Weather.RAIN, english="Rain in 24 hours", clear_rise=50),
    "snow_6h": Measure("６時間最大降雪量", "cm", Weather.SNOW, english="Snow in 6 hours", clear_rise=10),
    "snow_24h": Measure("２４時間最大降雪量", "cm", Weather.SNOW, english="Snow in 24 hours", clear_rise=20),
    "wave": Measure("波高", "m", Weather.WAVE, english="Wave height", clear_rise=2),
}


@dataclass(frozen=True)
class Spell:
    start: datetime
    end: datetime
    peak: float
    part: str = ""  # of the town, where JMA gives the peak for one: 陸上, 山地
    # The peak when the spell was last news, so that small rises add up. Older records have none.
    first_peak: float | None = field(default=None, compare=False)

    @property
    def told_peak(self) -> float:
        return self.peak if self.first_peak is None else self.first_peak

    def meets(self, other: "Spell") -> bool:
        return self.start <= other.end and other.start <= self.end

    def redraws(self, old: "Spell") -> bool:
        """One that begins as the old one ends falls in just the hours to which work was put off."""
        return self.meets(old) and self.start < old.end


@dataclass(frozen=True)
class Spells(Facts):
    tag = "spells"

    threshold: float
    spells: tuple[Spell, ...]


def spells_of(alert: Alert | None) -> tuple[Spell, ...]:
    return alert.facts.spells if alert and isinstance(alert.facts, Spells) else ()


def classify(before: Alert | None, after: Alert | None) -> ChangeType:
    """Each issue redraws the same spell a little. Only a new one is news, or one that is sooner or clearly higher."""
    if after is None:
        return ChangeType.LIFTED
    known = spells_of(before)
    if any(not _redrawn(spell, known) for spell in spells_of(after)):
        return ChangeType.ISSUED
    return ChangeType.RAISED if is_sooner(before, after) or is_higher(before, after) else ChangeType.CONTINUED


def _redrawn(spell: Spell, known: Iterable[Spell]) -> list[Spell]:
    return [old for old in known if spell.redraws(old)]


def is_sooner(before: Alert | None, after: Alert) -> bool:
    known = spells_of(before)
    starts = ((spell.start, [old.start for old in _redrawn(spell, known)]) for spell in spells_of(after))
    return any(earlier and start < min(earlier) for start, earlier in starts)


def is_higher(before: Alert | None, after: Alert) -> bool:
    rise = MEASURES[after.kind.key].clear_rise
    return any(spell.peak >= _told_peak(spell, spells_of(before)) + rise for spell in spells_of(after))


def _told_peak(spell: Spell, known: Iterable[Spell]) -> float:
    return max((old.told_peak for old in _redrawn(spell, known)), default=spell.peak)


@dataclass(frozen=True)
class Reaching(Gauge):
    key = "forecast"
    chart_type = TIMELINE
    telegram = TELEGRAM

    measure: str
    threshold: float
    within: timedelta | None

    @property
    def topic(self) -> str:
        seconds = self.within.total_seconds() if self.within else 0
        return f"{DERIVED}{self.measure} {self.threshold:g} {seconds:.0f}"

    @property
    def kind(self) -> Kind:
        name, measure = self.measure, MEASURES[self.measure]
        hazard = measure.hazard.value
        return Kind(name, name, measure.label, hazard, Severity.ADVISORY, TIMELINE, Lasts.AS_A_FORECAST, derived=True)

    def read(self, chart: Chart, before: Alert | None, now: datetime) -> Alert | None:
        known, rows = spells_of(before), list(self._rows(chart))
        # An issue begins at the next three hours, and takes back nothing of those that are under way.
        first = min((periods[0].start for periods, _ in rows), default=now)
        under_way = [replace(spell, end=min(spell.end, first)) for spell in known if spell.start < first]
        reached = [spell for periods, row in rows for spell in self._reached(periods, row)]
        coming = _joined(spell for spell in (*under_way, *reached) if spell.end > now)
        spells = tuple(spell for spell in coming if self._is_near(spell, now) or any(map(spell.meets, known)))
        if not spells:
            return None
        facts = Spells(self.threshold, tuple(replace(spell, first_peak=None) for spell in spells))
        alert = Alert(chart.area_code, chart.area_name, self.kind, ISSUED, self.topic, facts=facts)
        if classify(before, alert) is not ChangeType.CONTINUED:
            return alert
        as_told = tuple(replace(spell, first_peak=_told_peak(spell, known)) for spell in spells)
        return replace(alert, facts=Spells(self.threshold, as_told))

    def moments(self, chart: Chart) -> Iterator[datetime]:
        for periods, row in self._rows(chart):
            for spell in self._reached(periods, row):
                yield from (spell.start - (self.within or timedelta(0)), spell.end)
            yield periods[0].start

    def _is_near(self, spell: Spell, now: datetime) -> bool:
        return self.within is None or spell.start <= now + self.within

    def _rows(self, chart: Chart) -> Iterator[tuple[tuple[Period, ...], Row]]:
        measure = MEASURES[self.measure]
        for table in chart.tables:
            rows = [row for row in table.rows if (row.label, row.unit) == (measure.label, measure.unit)]
            yield from ((table.periods, row) for row in (_on_land(rows) if measure.hazard is Weather.WIND else rows))

    def _reached(self, periods: tuple[Period, ...], row: Row) -> Iterator[Spell]:
        for index, (period, text) in enumerate(zip(periods, row.values, strict=True)):
            if re.fullmatch(r"\d+(\.\d+)?", text) and float(text) >= self.threshold and index not in row.ceilings:
                yield Spell(period.start, period.end, float(text), row.part)


def _on_land(rows: list[Row]) -> list[Row]:
    return [row for row in rows if "陸上" in row.part] or [row for row in rows if not WATER.search(row.part)]


def _joined(pieces: Iterable[Spell]) -> list[Spell]:
    spells: list[Spell] = []
    for piece in sorted(pieces, key=lambda piece: piece.start):
        if spells and spells[-1].meets(piece):
            last = spells.pop()
            highest = piece if piece.peak > last.peak else last
            spells.append(replace(highest, start=last.start, end=max(last.end, piece.end)))
        else:
            spells.append(piece)
    return spells
