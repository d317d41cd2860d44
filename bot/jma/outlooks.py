"""Outlooks, 警報級の可能性: VPFD61, VPFW60 and the legacy VPFD60."""

from collections.abc import Iterator

from bot.jma import areas, kinds
from bot.jma.charts import Chart, ChartType
from bot.jma.kinds import Hazard, Severity
from bot.jma.report import ISSUED, Alert, Chance, Report, Source, UnreadableError
from bot.jma.series import read_charts
from bot.jma.xml import Element

HAZARDS = (Hazard.RAIN, Hazard.LANDSLIDE, Hazard.SNOW, Hazard.WIND, Hazard.WAVE, Hazard.SURGE)

# Only VPFD61 keeps landslides apart; elsewhere this one row stands for both.
RAIN_AND_LANDSLIDES = "雨の警報級の可能性"


def read(root: Element, source: Source) -> Report:
    type_ = ChartType.FAR if source.telegram == "VPFW60" else ChartType.NEAR
    if not (charts := read_charts(root, source, type_)):
        raise UnreadableError("it has no forecast region")
    # Kept per town, as the two ranges divide a prefecture differently.
    towns = [town for chart in charts for town, _ in areas.towns_in(chart.area_code, chart.area_name)]
    return Report(
        source,
        tuple(alert for chart in charts for alert in _alerts(chart)),
        tuple(towns),
        tuple(f"{hazard}/{type_}" for hazard in HAZARDS),
        charts=charts,
        unknown=frozenset(f"area {chart.area_code}" for chart in charts if chart.area_code not in areas.places()),
    )


def other_range(topic: str) -> str:
    hazard, _, type_ = topic.partition("/")
    return f"{hazard}/{ChartType.NEAR if type_ == ChartType.FAR else ChartType.FAR}"


def _alerts(chart: Chart) -> Iterator[Alert]:
    for table in chart.tables:
        for row in table.rows:
            if not any(row.grades):
                continue
            graded = zip(table.periods, row.grades, strict=True)
            chances = tuple(Chance(*period, high=grade == Severity.WARNING) for period, grade in graded if grade)
            kind = kinds.OUTLOOKS["高" if any(chance.high for chance in chances) else "中"]
            topic = f"{row.hazard or Hazard.OTHER}/{chart.type}"
            conditions = ("土砂災害",) if row.label == RAIN_AND_LANDSLIDES else ()
            for code, name in areas.towns_in(chart.area_code, chart.area_name):
                yield Alert(
                    code, name, kind, ISSUED, topic, None, conditions, chart.issued_at,
                    subject=chart.area_name, chances=chances,
                )  # fmt: skip
