"""Outlooks, 警報級の可能性: VPFD61, VPFW60 and the legacy VPFD60."""

from collections.abc import Iterator

from bot.families.outlooks.kinds import FAR, HAZARDS, HIGH, MEDIUM, NEAR, RAIN_AND_LANDSLIDES, Chance, Chances
from bot.families.warnings.kinds import Weather
from bot.families.warnings.series import read_charts
from bot.jma import areas
from bot.jma.xml import Element
from bot.language import tr
from bot.model.charts import Chart
from bot.model.kinds import Severity
from bot.model.reports import ISSUED, Alert, Report, Source, UnreadableError


def read(root: Element, source: Source) -> Report:
    type_ = FAR if source.telegram == "VPFW60" else NEAR
    if not (charts := read_charts(root, source, type_)):
        raise UnreadableError(tr("it has no forecast region"))
    return report_of(source, charts, type_)


def report_of(source: Source, charts: tuple[Chart, ...], type_: str) -> Report:
    # Kept per town, as the two ranges divide a prefecture differently.
    towns = [town for chart in charts for town, _ in areas.towns_in(chart.area_code, chart.area_name)]
    return Report(
        source,
        tuple(alert for chart in charts for alert in _alerts(chart)),
        tuple(towns),
        tuple(f"{hazard}/{type_}" for hazard in HAZARDS),
        charts=charts,
        doubled=type_ == NEAR,
        unknown=frozenset(f"area {chart.area_code}" for chart in charts if chart.area_code not in areas.places()),
    )


def _alerts(chart: Chart) -> Iterator[Alert]:
    for table in chart.tables:
        for row in table.rows:
            if not any(row.grades):
                continue
            graded = zip(table.periods, row.grades, strict=True)
            chances = tuple(Chance(*period, high=grade == Severity.WARNING) for period, grade in graded if grade)
            kind = HIGH if any(chance.high for chance in chances) else MEDIUM
            topic = f"{row.hazard or Weather.OTHER}/{chart.type}"
            conditions = ("土砂災害",) if row.label == RAIN_AND_LANDSLIDES else ()
            for code, name in areas.towns_in(chart.area_code, chart.area_name):
                yield Alert(
                    code, name, kind, ISSUED, topic, None, conditions, chart.issued_at,
                    subject=chart.area_name, facts=Chances(chances),
                )  # fmt: skip
