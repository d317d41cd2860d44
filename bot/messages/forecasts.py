"""Timelines and outlooks, laid out for templates and the status page."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import groupby

from bot.jma import areas
from bot.jma.areas import Level
from bot.jma.charts import Chart, ChartType, Period, Row, Table
from bot.jma.kinds import Hazard, Severity
from bot.jma.outlooks import RAIN_AND_LANDSLIDES
from bot.jma.report import Alert
from bot.messages.where import area_name
from bot.messages.words import COLOURS, MARKS, Words
from bot.model.clock import JST

Charts = Callable[[ChartType, str], Chart | None]

STEP = timedelta(hours=3)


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
    strip: str = ""  # one coloured square per period; only danger levels have it
    summary: str = ""  # the line in words


@dataclass(frozen=True, slots=True)
class Grid:
    area: str
    issued_at: datetime
    columns: tuple[str, ...]
    lines: tuple[Line, ...]
    span: str = ""
    amounts: tuple[str, ...] = ()


def timeline(
    chart: Chart, hazards: Collection[Hazard] | None, now: datetime, words: Words, steps: int = 8
) -> Grid | None:
    """The coming periods for `hazards`, or for every hazard that reaches a danger level."""
    table = next((t for t in chart.tables if t.periods[0].end - t.periods[0].start == STEP), None)
    shown = [i for i, period in enumerate(table.periods) if period.end > now][:steps] if table else []
    if table is None or not shown:
        return None
    periods = [table.periods[i] for i in shown]
    active = {row.hazard for row in table.rows if any(row.grades[i] for i in shown if row.grades)}
    wanted = active if hazards is None else hazards
    lines = tuple(
        _timeline_line(_cut(row, shown), periods, words)
        for row in table.rows
        if row.hazard in wanted and any(row.values[i] for i in shown)
    )
    span = f"{words.hour(periods[0].start)} → {words.hour(periods[-1].end)}{words['comma']}{words['every_3h']}"
    columns = tuple(f"{period.start.astimezone(JST).hour}-" for period in periods)
    name = area_name(chart.area_code, chart.area_name, words)
    return Grid(name, chart.issued_at, columns, lines, span) if lines else None


def hazards_behind(alert: Alert) -> set[Hazard]:
    """The rows of a timeline that bear on a warning. Before May 2026, rain warnings covered landslides too."""
    landslide = any(condition.startswith("土砂災害") for condition in alert.conditions)
    hazard = Hazard.WIND if alert.kind.hazard is Hazard.SNOWSTORM else alert.kind.hazard
    return {hazard, Hazard.LANDSLIDE} if landslide else {hazard}


def _cut(row: Row, shown: list[int]) -> Row:
    grades = tuple(row.grades[i] for i in shown) if row.grades else ()
    return Row(row.label, row.hazard, row.part, row.unit, tuple(row.values[i] for i in shown), grades, row.peak_time)


def _timeline_line(row: Row, periods: list[Period], words: Words) -> Line:
    name = row.hazard.english if words.english and row.hazard and row.grades else row.label.removesuffix("危険度")
    label = name + (words.say("aside", text=row.part) if row.part else "")
    unit = row.unit if row.unit.isascii() else ""
    summary = ""
    if (peak := row.peak) is not None:
        height = words[f"grade{row.grades[peak]}"] if row.grades and words.english else row.values[peak] + unit
        summary = f"{words['peak']} {row.peak_time or words.hour(periods[peak].start)} {height}"
    if not row.grades:
        return Line(f"{label} {unit}".strip(), tuple(map(Cell, row.values)), summary=summary)
    cells = tuple(Cell(words.get(f"cell{grade}", ""), grade) for grade in row.grades)
    return Line(label, cells, "".join(MARKS[grade] for grade in row.grades), summary)


def expected_until(chart: Chart, alert: Alert, now: datetime) -> tuple[datetime, bool] | None:
    """When the forecast last has the hazard at the alert's severity, and whether the forecast itself ends there."""
    ends = [
        (period.end, period is table.periods[-1])
        for table in chart.tables
        for row in table.rows
        if row.hazard in hazards_behind(alert) and row.grades
        for period, grade in zip(table.periods, row.grades, strict=True)
        if grade >= alert.kind.severity and period.end > now
    ]
    return max(ends, default=None)


def outlooks(charts: Charts, towns: Iterable[str], now: datetime, words: Words) -> list[Grid]:
    """One grid for each forecast region that holds any of the towns."""
    regions = {_region_of(town): town for town in towns}
    found = (_outlook(*_outlook_charts(charts, town), now, words) for town in regions.values())
    return list(dict.fromkeys(filter(None, found)))


def _region_of(town: str) -> str:
    place = areas.places().get(town)
    return next((p.code for p in place.lineage() if p.level in (Level.REGION, Level.OFFICE)), town) if place else town


def _outlook_charts(charts: Charts, town: str) -> tuple[Chart | None, Chart | None]:
    """The near and the far outlook of the forecast regions that hold the town."""
    place = areas.places().get(town)
    regions = [town, *(holder.code for holder in place.lineage())] if place else [town]
    regions += [union.code for union in areas.at_level(Level.UNION) if town in union.towns]

    def newest(type_: ChartType) -> Chart | None:
        return max(filter(None, (charts(type_, code) for code in regions)), key=lambda c: c.sent_at, default=None)

    return newest(ChartType.NEAR), newest(ChartType.FAR)


def _outlook(near: Chart | None, far: Chart | None, now: datetime, words: Words) -> Grid | None:
    """Day by day. Where the two ranges overlap, the newer one speaks."""
    charts = sorted(filter(None, (far, near)), key=lambda chart: chart.issued_at)
    ranks: dict[Hazard, dict[date, int]] = {}
    for chart in charts:
        for hazard, days in _ranks(chart, now).items():
            ranks.setdefault(hazard, {}).update(days)
    days_shown = sorted({day for days in ranks.values() for day in days})
    if not days_shown:
        return None
    texts = {int(Severity.WARNING): words["高"], int(Severity.ADVISORY): words["中"], 0: "－"}
    columns = tuple(map(words.day, days_shown))
    lines = []
    for hazard in (hazard for hazard in Hazard if hazard in ranks):
        cells = tuple(Cell(texts[ranks[hazard].get(day, 0)], ranks[hazard].get(day, 0)) for day in days_shown)
        summary = " / ".join(f"{column} {cell.text}" for column, cell in zip(columns, cells, strict=True))
        lines.append(Line(words.hazard(hazard), cells, summary=summary if any(c.grade for c in cells) else ""))
    region = near or charts[0]
    amounts = tuple(line for table in near.tables for line in _amounts(table, now, words)) if near else ()
    name = place.full_name if (place := areas.places().get(region.area_code)) else region.area_name
    return Grid(area_name(region.area_code, name, words), charts[-1].issued_at, columns, tuple(lines), amounts=amounts)


def _ranks(chart: Chart, now: datetime) -> dict[Hazard, dict[date, int]]:
    ranks: dict[Hazard, dict[date, int]] = {}
    for table in chart.tables:
        for row in (row for row in table.rows if row.grades and row.hazard):
            days = ranks.setdefault(row.hazard or Hazard.OTHER, {})
            if row.label == RAIN_AND_LANDSLIDES:
                ranks[Hazard.LANDSLIDE] = days
            for period, grade in zip(table.periods, row.grades, strict=True):
                for moment in (period.start, period.end - timedelta(seconds=1)) if period.end > now else ():
                    day = moment.astimezone(JST).date()
                    days[day] = max(grade, days.get(day, 0))
    return ranks


def _amounts(table: Table, now: datetime, words: Words) -> Iterator[str]:
    for row in (row for row in table.rows if not row.grades):
        coming = [(p, value) for p, value in zip(table.periods, row.values, strict=True) if value and p.end > now]
        if any(value != "０センチ" for _, value in coming):
            runs = (next(run) for _, run in groupby(coming, key=lambda entry: entry[1]))
            yield row.label + words["colon"] + " / ".join(f"{words.hour(p.start)}〜 {value}" for p, value in runs)
