"""A Report as `keiho parse` prints it."""

from typing import Any

from bot.jma.charts import Chart, Row, Table
from bot.jma.report import Alert, Details, Family, Report


def describe(report: Report) -> dict[str, Any]:
    source = report.source
    return {
        "telegram": source.telegram,
        "family": source.family,
        "passed_over": source.family is None,
        "title": source.title,
        "office": source.office,
        "issued_at": source.issued_at,
        "sent_at": source.sent_at,
        "valid_until": source.valid_until if source.family is Family.TORNADO else None,
        "mode": source.mode,
        "info_type": source.info_type,
        "headline": source.headline,
        "alerts": [_alert(alert, report) for alert in report.alerts],
        "charts": [_chart(chart) for chart in report.charts],
    }


def _alert(alert: Alert, report: Report) -> dict[str, Any]:
    details = report.details(alert) or Details()
    described = {
        "area_code": alert.area_code,
        "area_name": alert.area_name,
        "hazard": alert.kind.hazard,
        "kind_code": alert.kind.code,
        "kind_name": alert.kind.name,
        "severity": alert.kind.severity.word,
        "status": alert.status,
        "in_force": alert.in_force,
        "sighted": alert.sighted,
        "sighted_here": alert.sighted_here,
        "conditions": alert.conditions,
        "periods": details.periods,
        "amounts": details.amounts,
        "notices": details.notices,
    }
    if report.source.family is Family.RIVER:
        return described | {"river": alert.subject, "river_code": alert.topic}
    if alert.outlook_for:
        chances = [{"start": c.start, "end": c.end, "possibility": "高" if c.high else "中"} for c in alert.chances]
        return described | {"outlook_for": alert.outlook_for, "region": alert.subject, "chances": chances}
    return described


def _chart(chart: Chart) -> dict[str, Any]:
    tables = [{"periods": table.periods, "rows": [_row(row, table) for row in table.rows]} for table in chart.tables]
    return {"type": chart.type, "area_code": chart.area_code, "area_name": chart.area_name, "tables": tables}


def _row(row: Row, table: Table) -> dict[str, Any]:
    peak = None if row.peak is None else table.periods[row.peak].start
    return {
        "label": row.label,
        "hazard": row.hazard,
        "part": row.part,
        "unit": row.unit,
        "values": row.values,
        "peak": peak,
    }
