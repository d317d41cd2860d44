"""Reports and changes as JSON."""

from typing import Any

from bot.families import FAMILIES, family_of
from bot.model.changes import Change
from bot.model.charts import Chart, Row, Table
from bot.model.reports import Alert, Details, Report

_JSON_FIELDS = {key: value for family in FAMILIES for key, value in family.json_fields.items()}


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
        "valid_until": None if source.end_is_ours else source.valid_until,
        "mode": source.mode,
        "info_type": source.info_type,
        "headline": source.headline,
        "alerts": [_alert(alert, report) for alert in report.alerts],
        "charts": [_chart(chart) for chart in report.charts],
    }


def _alert(alert: Alert, report: Report) -> dict[str, Any]:
    details = report.details(alert) or Details()
    described: dict[str, Any] = {
        "area_code": alert.area_code,
        "area_name": alert.area_name,
        "hazard": alert.kind.hazard,
        "kind_code": alert.kind.code,
        "kind_name": alert.kind.name,
        "severity": alert.kind.severity.word,
        "status": alert.status,
        "in_force": alert.in_force,
        "conditions": alert.conditions,
        "periods": details.periods,
        "amounts": details.amounts,
        "notices": details.notices,
        "advice": details.advice,
    }
    for family in FAMILIES:
        described |= family.describe_in_full(alert)
    return described


def describe_change(change: Change) -> dict[str, Any]:
    """A change as `replay --json`, the JSON webhook and templates get it."""
    alert, before, after = change.alert, change.before, change.after
    return {
        "area_code": alert.area_code,
        "area_name": alert.area_name,
        "hazard": change.hazard,
        "change": change.type.value,
        "kind_code": after.kind.code if after else None,
        "kind_name": after.kind.name if after else None,
        "previous_kind_code": before.kind.code if before else None,
        "previous_kind_name": before.kind.name if before else None,
        "severity": after.kind.severity.word if after else None,
        **_JSON_FIELDS,
        **family_of(alert.kind).describe(alert),
        "telegram": change.source.telegram,
        "issued_at": change.issued_at.isoformat(),
    }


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
