"""Outlooks laid out day by day."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from itertools import groupby

from bot.families.outlooks.kinds import FAR, NEAR, RAIN_AND_LANDSLIDES
from bot.families.warnings.kinds import Weather
from bot.jma import areas
from bot.jma.areas import Level
from bot.jma.english import english
from bot.jma.names import region_name
from bot.model.charts import Cell, Chart, Charts, Grid, Line, Table
from bot.model.clock import JST
from bot.model.kinds import Severity
from bot.model.words import Words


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

    def newest(type_: str) -> Chart | None:
        return max(filter(None, (charts(type_, code) for code in regions)), key=lambda c: c.sent_at, default=None)

    return newest(NEAR), newest(FAR)


def _outlook(near: Chart | None, far: Chart | None, now: datetime, words: Words) -> Grid | None:
    """Day by day. Where the two ranges overlap, the newer one speaks."""
    charts = sorted(filter(None, (far, near)), key=lambda chart: chart.issued_at)
    ranks: dict[str, dict[date, int]] = {}
    for chart in charts:
        for hazard, days in _ranks(chart, now).items():
            ranks.setdefault(hazard, {}).update(days)
    days_shown = sorted({day for days in ranks.values() for day in days})
    if not days_shown:
        return None
    texts = {int(Severity.WARNING): words["高"], int(Severity.ADVISORY): words["中"], 0: "－"}
    columns = tuple(map(words.day, days_shown))
    lines = []
    for hazard in (hazard for hazard in Weather if hazard in ranks):
        cells = tuple(Cell(texts[ranks[hazard].get(day, 0)], ranks[hazard].get(day, 0)) for day in days_shown)
        summary = " / ".join(f"{column} {cell.text}" for column, cell in zip(columns, cells, strict=True))
        label, summary = words.hazard(hazard), summary if any(cell.grade for cell in cells) else ""
        lines.append(Line(label, cells, summary=summary, text=label + words["colon"] + (summary or "－")))
    region = near or charts[0]
    amounts = tuple(line for table in near.tables for line in _amounts(table, now, words)) if near else ()
    name = region_name(region.area_code, region.area_name, words)
    return Grid(name, charts[-1].issued_at, columns, tuple(lines), amounts=amounts, title=words["outlook_title"])


def _ranks(chart: Chart, now: datetime) -> dict[str, dict[date, int]]:
    ranks: dict[str, dict[date, int]] = {}
    for table in chart.tables:
        for row in (row for row in table.rows if row.grades and row.hazard):
            days = ranks.setdefault(row.hazard or Weather.OTHER, {})
            if row.label == RAIN_AND_LANDSLIDES:
                ranks[Weather.LANDSLIDE] = days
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
            label, *values = row.label, *(f"{words.hour(period.start)}〜 {value}" for period, value in runs)
            if words.english:
                label, values = english(label), [english(value, wind="風速" in row.label) for value in values]
            yield label + words["colon"] + " / ".join(values)
