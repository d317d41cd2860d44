"""Telegrams that add to a series which others begin and end, as gauges' readings add to a warning."""

from collections.abc import Callable

from bot.model.changes import Change, standing
from bot.model.reports import CONTINUED, Alert, Report, Source
from bot.state.changes import classify
from bot.state.claims import WHOLE_SERIES
from bot.state.sheets import ANYWHERE, Edits, Sheet, SheetKey, Slot, State


def apply(state: State, report: Report, amend: Callable[[Alert], Alert]) -> tuple[Edits, list[Change]]:
    """A slot keeps the source that set it, so that an amendment never outranks the series' next word."""
    source = report.source
    edits: Edits = {}
    changes: list[Change] = []
    for topic in report.topics:
        key = SheetKey(ANYWHERE, source.mode, topic)
        stored = state.sheet(key).slots
        written: dict[str, Slot] = {}
        for area, slot in stored.items():
            if slot.alert and _may_amend(source, slot) and (amended := amend(slot.alert)) != slot.alert:
                written[area] = slot._replace(alert=amended)
                changes.append(Change(classify(slot.alert, amended), slot.alert, amended, source))
        # What it repeats of a telegram that never reached us is better told from here than not at all.
        for alert in report.alerts:
            known = (stored.get(area) for area in (alert.area_code, WHOLE_SERIES))
            if alert.in_force and alert.topic == topic and _is_unheard_of(source, *known):
                amended = amend(alert)
                written[alert.area_code] = Slot(source, amended)
                begun = Change(classify(None, amended), None, amended, source, first_seen=True)
                changes.append(standing(amended, source) if alert.status == CONTINUED else begun)
        if written:
            edits[key] = Sheet({**stored, **written})
    return edits, changes


def _may_amend(source: Source, slot: Slot) -> bool:
    return source.shares_an_event(slot.source) and source.sent_at >= slot.source.sent_at


def _is_unheard_of(source: Source, town: Slot | None, series: Slot | None) -> bool:
    if town and source.shares_an_event(town.source):
        return False
    return all(slot is None or slot.source.sent_at < source.sent_at for slot in (town, series))
