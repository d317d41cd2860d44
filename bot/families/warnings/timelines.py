"""Timelines: danger levels and amounts per three hours. Messages show them, and `forecast` reads them."""

from collections.abc import Collection, Hashable, Iterator, Sequence
from datetime import datetime, timedelta
from typing import Any

from bot.families import examples
from bot.families.warnings import forecasts, kinds, reader, series, spells
from bot.families.warnings.kinds import Weather
from bot.families.warnings.series import TIMELINE
from bot.jma import areas
from bot.jma.english import english
from bot.jma.names import area_name
from bot.model.asking import Filter, Heard, Match
from bot.model.changes import Change, ChangeType
from bot.model.charts import Cell, Chart, Grid, Line, Period, Row, Table
from bot.model.clock import JST
from bot.model.family import JMA_SITE, Family, Setting, Wording
from bot.model.kinds import Kind
from bot.model.reports import Alert, Report
from bot.model.telegram_types import CURRENT, REGULAR_FEED, Haste, Keep, TelegramType
from bot.model.words import MARKS, Words

STEP = timedelta(hours=3)
_IN_A_MESSAGE, _ON_THE_PAGE = 3, 6  # towns

_PHRASES = {
    "timeline": ("今後の推移", "Timeline"),
    "every_3h": ("3時間ごと", "every 3 hours"),
    "peak": ("ピーク", "peak"),
    "until": ("{grade}の見込みは{time}頃まで", "{grade} expected until about {time}"),
    "until_beyond": ("{grade}の見込みは{time}以降も続く可能性", "{grade} expected until {time} or later"),
    "grade2": ("注意報級", "Advisory level"),
    "grade3": ("警報級", "Warning level"),
    "grade4": ("危険警報級", "Urgent warning level"),
    "grade5": ("特別警報級", "Emergency level"),
    "cell2": ("注", "Adv"),
    "cell3": ("警", "Wrn"),
    "cell4": ("危", "Urg"),
    "cell5": ("特", "Emg"),
    "legend": (
        "注：注意報級　警：警報級　危：危険警報級　特：特別警報級",
        "Adv: advisory, Wrn: warning, Urg: urgent warning, Emg: emergency warning",
    ),
}


class Timelines(Family):
    name = TIMELINE
    page = "warning/"
    phrases = _PHRASES | forecasts.PHRASES
    match_keys = forecasts.MatchKeys
    given_keys = forecasts.GivenKeys
    chart_variable = "timelines"
    telegram_types = (
        TelegramType(
            spells.TELEGRAM,
            "気象警報・注意報時系列情報（Ｒ０６）",
            name,
            series.read_timeline,
            reader.CURRENT_HAZARDS,
            feed=REGULAR_FEED,
            formats=(CURRENT,),
            keep=Keep.NEWEST,
            haste=Haste.BACKGROUND,
            shed_at=0.5,
            bears_on_calm=False,
        ),
    )

    def example(self, now: datetime) -> list[Report]:
        rows = (Row("危険度", Weather.RAIN, "", "", ("警報級",), (3,)), Row("雨量", Weather.RAIN, "", "mm", ("50",)))
        chart = Chart(TIMELINE, examples.TOWN, "千代田区", now, now, (Table((Period(now, now + STEP),), rows),))
        return [Report(examples.source(self.name, "時系列情報", now), charts=(chart,))]

    def given(self, keys: Any, kinds: Sequence[Kind], towns: frozenset[str], now: datetime) -> Iterator[Report]:
        if keys.forecast:
            yield forecasts.made_up(keys.forecast, towns, now, lifted=keys.lifted)

    def english(self, kind: Kind) -> str:
        return spells.MEASURES[kind.key].english

    def companions(self, kind: Kind) -> frozenset[str]:
        return kinds.WITH_WARNINGS

    def classify(self, before: Alert | None, after: Alert | None, sibling: Alert | None) -> ChangeType:
        return spells.classify(before, after)

    def filter(self, keys: Any, towns: frozenset[str] | None) -> Filter | None:
        return forecasts.filter_of(keys)

    def hears(self, match: Match, change: Change) -> bool | None:
        return False if change.after is None and not match.statuses else None

    def doubts(self, match: Match, heard: Heard, *, legacy_feed: bool) -> Iterator[str]:
        return forecasts.doubts(match, legacy_feed)

    def likeness(self, change: Change) -> Hashable:
        return change.alert.facts

    def word(self, changes: Sequence[Change], setting: Setting) -> Wording:
        return forecasts.word(changes[0], setting.words)

    def link(self, area_codes: frozenset[str], words: Words) -> str:
        return JMA_SITE + self.page + areas.page_of(area_codes, english=words.english)

    def describe(self, alert: Alert) -> dict[str, object]:
        return forecasts.describe(alert)

    def charts(self, changes: Sequence[Change], towns: Sequence[str], setting: Setting) -> list[Grid]:
        hazards: dict[str, set[str]] = {}
        for change in changes:
            if change.after and change.after.kind.family == kinds.NAME:
                hazards.setdefault(change.after.area_code, set()).update(hazards_behind(change.after))
        found = ((setting.charts(TIMELINE, code), hazards[code]) for code in list(hazards)[:_IN_A_MESSAGE])
        grids = (timeline(chart, wanted, setting.now, setting.words) for chart, wanted in found if chart)
        return [grid for grid in grids if grid]

    def page_charts(self, towns: Sequence[str], setting: Setting) -> list[Grid]:
        found = (setting.charts(TIMELINE, code) for code in towns[:_ON_THE_PAGE])
        grids = (timeline(chart, None, setting.now, setting.words, steps=12) for chart in found if chart)
        return [grid for grid in grids if grid]


def timeline(chart: Chart, hazards: Collection[str] | None, now: datetime, words: Words, steps: int = 8) -> Grid | None:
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
    return (
        Grid(name, chart.issued_at, columns, lines, span, title=words["timeline"], legend=words["legend"])
        if lines
        else None
    )


def hazards_behind(alert: Alert) -> set[str]:
    """The rows of a timeline that bear on a warning. Before May 2026, rain warnings covered landslides too."""
    landslide = any(condition.startswith("土砂災害") for condition in alert.conditions)
    hazard: str = Weather.WIND if alert.kind.hazard == Weather.SNOWSTORM else alert.kind.hazard
    return {hazard, Weather.LANDSLIDE} if landslide else {hazard}


def _cut(row: Row, shown: list[int]) -> Row:
    grades = tuple(row.grades[i] for i in shown) if row.grades else ()
    return Row(row.label, row.hazard, row.part, row.unit, tuple(row.values[i] for i in shown), grades, row.peak_time)


def _timeline_line(row: Row, periods: list[Period], words: Words) -> Line:
    name = (
        words.hazard(row.hazard)
        if words.english and row.hazard and row.grades
        else _said(row.label.removesuffix("危険度"), words)
    )
    label = name + (words.say("aside", text=_said(row.part, words)) if row.part else "")
    unit = row.unit if row.unit.isascii() else ""
    summary = ""
    if (peak := row.peak) is not None:
        height = words[f"grade{row.grades[peak]}"] if row.grades and words.english else row.values[peak] + unit
        summary = f"{words['peak']} {_said(row.peak_time, words) or words.hour(periods[peak].start)} {height}"
    if not row.grades:
        label, cells = f"{label} {unit}".strip(), tuple(Cell(_said(value, words)) for value in row.values)
        return Line(label, cells, summary=summary, text=f"{label} {summary}" if summary else "")
    cells = tuple(Cell(words.get(f"cell{grade}", ""), grade) for grade in row.grades)
    strip = "".join(MARKS[grade] for grade in row.grades)
    return Line(label, cells, strip, summary, f"{strip} {label} {summary}".strip())


def _said(text: str, words: Words) -> str:
    return english(text) if words.english else text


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
