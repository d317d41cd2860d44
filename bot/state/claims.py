"""What a telegram claims of each town, before that is held against what is stored."""

from collections import defaultdict
from dataclasses import replace
from datetime import datetime
from functools import cache

from bot.families import family_of
from bot.jma.areas import office_of
from bot.model.reports import CANCELLATION, Alert, Report, Source
from bot.state.order import supersedes
from bot.state.sheets import ANYWHERE, Sheet, SheetKey, Slot, State

Claims = dict[SheetKey, dict[str, Slot]]

WHOLE_SERIES = ""  # This slot dates a series' sheet, whichever towns the series lists.


def claims_of(state: State, report: Report) -> Claims:
    alerts = () if report.source.info_type == CANCELLATION else report.alerts
    if not report.series:
        return _by_issuing_area(state, report, alerts)
    keys = (SheetKey(ANYWHERE, report.source.mode, topic) for topic in report.topics)
    return {key: _in_series(state.sheet(key), report, [a for a in alerts if a.topic == key.topic]) for key in keys}


def _by_issuing_area(state: State, report: Report, alerts: tuple[Alert, ...]) -> Claims:
    source = report.source

    @cache
    def clear(origin: Source) -> Slot:
        return Slot(origin, None)

    @cache
    def dated(time: datetime) -> Source:
        return replace(source, as_of=time)

    quiet_by_office: dict[str, dict[str, Slot]] = defaultdict(dict)
    for area in report.areas:
        quiet_by_office[office_of(area)][area] = clear(report.clear_as_of.get(area, source))
    claims: Claims = defaultdict(dict)
    for office, quiet in quiet_by_office.items():
        stored = (key.topic for key in state.of_office(office) if key.topic.partition(":")[0] in report.topics)
        for topic in dict.fromkeys((*report.topics, *stored)):
            key = SheetKey(office, source.mode, topic)
            claims[key] = _begun_by_its_like(state.sheet(key), source) if source.partial else dict(quiet)

    # Where two kinds share a topic, the worse one that is in force is written last.
    for alert in sorted(alerts, key=lambda alert: (alert.in_force, alert.kind.severity)):
        area = alert.area_code
        origin = dated(alert.as_of) if source.snapshot and alert.as_of else report.clear_as_of.get(area, source)
        claims[SheetKey(office_of(area), source.mode, alert.topic)][area] = Slot(origin, alert)
    return claims


def _begun_by_its_like(sheet: Sheet, source: Source) -> dict[str, Slot]:
    """A partial telegram ends only what such a telegram began. It knows nothing of what remains."""
    return {area: Slot(source, None) for area, slot in sheet.slots.items() if slot.source.partial}


def _in_series(sheet: Sheet, report: Report, alerts: list[Alert]) -> dict[str, Slot]:
    source, whole = report.source, sheet.slots.get(WHOLE_SERIES)
    if whole and _speaks_for(report, whole) and not supersedes(source, whole.source):
        return {}
    claims = {}
    if report.whole_series:
        claims[WHOLE_SERIES] = Slot(source, None)
        for area, slot in sheet.slots.items():
            if not _speaks_for(report, slot):
                continue
            carried = family_of(slot.alert.kind).carried_over(slot.alert, report) if slot.alert and alerts else None
            claims[area] = Slot(source, carried)
    return claims | {alert.area_code: Slot(source, alert) for alert in alerts}


def _speaks_for(report: Report, slot: Slot) -> bool:
    return not report.by_event or report.source.shares_an_event(slot.source)
