"""Derived alerts: those that stand together in a town, and those that a gauge reads off its chart.

They are kept in the state beside JMA's own, so holds, restarts, edits, reminders and reports need no case for them.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from bot.families import family_of
from bot.families.combinations import combined
from bot.jma.areas import office_of
from bot.model.asking import Gauge
from bot.model.changes import Change, ChangeType, standing
from bot.model.charts import Chart
from bot.model.reports import DERIVED, REAL, Details, Report, Source
from bot.pipeline.ledger import Owner, Shelf
from bot.pipeline.step import CHARTS, Step
from bot.rules.selection import Selection
from bot.state.changes import classify
from bot.state.merge import DRILL_MEMORY
from bot.state.sheets import ANYWHERE, EMPTY, Sheet, SheetKey, Slot, State

# The key is the type of chart and the issuing area.
_CHARTED_BY: Shelf[Source] = Shelf("charted_by", Source, Owner.KEIHO)


def catch_up(step: Step) -> list[Change]:
    """Update the derived alerts when the rules change, time passes, or the state forgets an alert."""
    memory, rulebook = step.pipeline.derived, step.rulebook
    if not rulebook.teams:
        return []
    new_rules = memory.rulebook is not rulebook
    if new_rules:
        _drop_unwanted(step)
    if new_rules or memory.state is not step.state:
        _recombine(step)
    memory.rulebook = rulebook
    if new_rules or (memory.next_reading and memory.next_reading <= step.now):
        memory.next_reading = None
        return read_gauges(step, None)
    return []


def _drop_unwanted(step: Step) -> None:
    derivations = step.rulebook.derivations
    stored = [key for key, _ in step.state.sheets() if key.topic.startswith(DERIVED)]
    wanted = {key for key in stored if key.topic in derivations and derivations[key.topic].wanted_in(key.office)}
    unwanted = set(stored) - wanted
    if unwanted:
        step.edit(dict.fromkeys(unwanted, EMPTY))


def _keep(step: Step, changes: Sequence[Change]) -> None:
    written: dict[SheetKey, dict[str, Slot]] = defaultdict(dict)
    for change in changes:
        alert = change.alert
        key = SheetKey(office_of(alert.area_code), change.source.mode, alert.topic)
        written[key][alert.area_code] = Slot(change.source, change.after, details=change.details)
    if written:
        step.edit({key: Sheet({**step.state.sheet(key).slots, **slots}) for key, slots in written.items()})


def _stored(state: State, town: str, mode: str, topic: str) -> Slot | None:
    return state.sheet(SheetKey(office_of(town), mode, topic)).slots.get(town)


# Combinations.


def combine(step: Step, changes: Sequence[Change]) -> list[Change]:
    """Return what these changes do to each `all_of`. The state must hold them already."""
    made: list[Change] = []
    for topic, derivation in step.rulebook.derivations.items():
        if not derivation.parts:
            continue
        causes: dict[tuple[str, str], Change] = {}
        for change in changes:
            town = change.alert.area_code
            if derivation.wanted_in(office_of(town)) and _bears_on(change, derivation.parts):
                place = change.source.mode, town
                if change.type is not ChangeType.CONTINUED or place not in causes:
                    causes[place] = change
        made += _combinations(step, topic, derivation.parts, causes.values())
    _keep(step, made)
    return made


def _bears_on(change: Change, parts: Sequence[Selection]) -> bool:
    sides = change.before, change.after
    return change.present and any(part.selects_or_outgrown(side) for part in parts for side in sides)


def _combinations(step: Step, topic: str, parts: Sequence[Selection], causes: Iterable[Change]) -> list[Change]:
    changes = (_combination(step, topic, parts, cause) for cause in causes)
    return [change for change in changes if change]


def _combination(step: Step, topic: str, parts: Sequence[Selection], cause: Change) -> Change | None:
    town, source = cause.alert.area_code, replace(cause.source, valid_until=None, end_is_ours=False)
    if cause.type is ChangeType.EXPIRED:
        source = replace(source, sent_at=step.now)  # It is not late, however old the telegram that has run out.
    stored = _stored(step.state, town, source.mode, topic)
    before = stored.alert if stored and _still_counts(stored, source) else None
    members = _members(step.state, town, parts, source)
    if not members:
        ending = ChangeType.CANCELLED if cause.type is ChangeType.CANCELLED else ChangeType.LIFTED
        return Change(ending, before, None, source) if before else None
    after = replace(combined([member.alert for member in members], topic), as_of=cause.alert.as_of)
    advice = tuple(dict.fromkeys(line for member in members if member.details for line in member.details.advice))
    details = Details(advice=advice) if advice else None
    if before is None and not cause.worsening:
        return standing(after, source, details)
    return Change(classify(before, after), before, after, source, details=details)


def _members(state: State, town: str, parts: Sequence[Selection], source: Source) -> list[Change]:
    """Return what is in force in the town for any of the parts, or nothing unless every part has something."""
    sheets = (*state.of_office(office_of(town)).items(), *state.of_office(ANYWHERE).items())
    here = []
    for key, sheet in sheets:
        slot = sheet.slots.get(town)
        if key.mode == source.mode and slot and slot.alert and _still_counts(slot, source):
            here.append(standing(slot.alert, slot.source, slot.details))
    by_part = [[change for change in here if _bears_on(change, [part])] for part in parts]
    return list({change.key: change for own in by_part for change in own}.values()) if all(by_part) else []


def _still_counts(slot: Slot, source: Source) -> bool:
    return not source.drill or source.sent_at - slot.source.sent_at <= DRILL_MEMORY


def _recombine(step: Step) -> None:
    """Work out every combination afresh and tell nobody. The review that follows tells each audience what is new."""
    before = step.state
    for topic, derivation in step.rulebook.derivations.items():
        if not derivation.parts:
            continue
        in_force = sorted(step.state.in_force(derivation.offices), key=lambda change: change.source.sent_at)
        causes = {c.alert.area_code: c for c in in_force if c.alert.topic == topic or _bears_on(c, derivation.parts)}
        wanted = (cause for town, cause in causes.items() if derivation.wanted_in(office_of(town)))
        moved = _combinations(step, topic, derivation.parts, wanted)
        _keep(step, [c for c in moved if c.after and (c.standing or c.type is not ChangeType.CONTINUED)])
        _forget(step, topic, [change.alert.area_code for change in moved if change.after is None])
    if step.state is not before:
        step.pipeline.audiences.reviewed.clear()


def _forget(step: Step, topic: str, towns: Iterable[str]) -> None:
    """Drop combinations without ending them, since a member was forgotten and never lifted."""
    for town in towns:
        key = SheetKey(office_of(town), REAL, topic)
        step.edit({key: Sheet({area: slot for area, slot in step.state.sheet(key).slots.items() if area != town})})


# Gauges.


def note_charts(step: Step, report: Report, kept: Iterable[Chart]) -> None:
    for key in {f"{chart.type} {office_of(chart.area_code)}" for chart in kept}:
        step.ledger.put(_CHARTED_BY, key, report.source)


def gauged(step: Step, charts: Iterable[Chart]) -> list[Chart]:
    return [chart for chart in charts if any(_gauges_for(step, chart.type, chart.area_code))]


def read_gauges(step: Step, charts: Collection[Chart] | None) -> list[Change]:
    """Read the gauges off these charts, or with None off every chart that is kept."""
    memory = step.pipeline.derived
    changes: list[Change] = []
    for chart in _gauged_charts(step) if charts is None else charts:
        for gauge in _gauges_for(step, chart.type, chart.area_code):
            change = _read_gauge(step, gauge, chart)
            if change:
                changes.append(change)
            coming = [moment for moment in gauge.moments(chart) if moment > step.now]
            if memory.next_reading:
                coming.append(memory.next_reading)
            memory.next_reading = min(coming, default=None)
    _keep(step, changes)
    return changes


def _gauged_charts(step: Step) -> Iterator[Chart]:
    if not step.rulebook.derivations:
        return
    for key in step.ledger.keys(CHARTS):
        type_, _, town = key.rpartition(" ")
        if any(_gauges_for(step, type_, town)):
            chart = step.ledger.get(CHARTS, key)
            if chart:
                yield chart


def _gauges_for(step: Step, chart_type: str, town: str) -> Iterator[Gauge]:
    for derivation in step.rulebook.derivations.values():
        if derivation.gauge and derivation.gauge.chart_type == chart_type and derivation.wanted_in(office_of(town)):
            yield derivation.gauge


def _read_gauge(step: Step, gauge: Gauge, chart: Chart) -> Change | None:
    stored = _stored(step.state, chart.area_code, REAL, gauge.topic)
    before = stored.alert if stored else None
    after = gauge.read(chart, before, step.now)
    if after == before and (after is None or (stored and stored.source.issued_at == chart.issued_at)):
        return None
    unsigned = Source(gauge.telegram, gauge.kind.family, "", "", chart.sent_at, chart.issued_at)
    source = step.ledger.get(_CHARTED_BY, f"{chart.type} {office_of(chart.area_code)}") or unsigned
    # It is news from when it comes within the rule's reach, however old the chart is by then.
    source = replace(source, sent_at=step.now, issued_at=chart.issued_at)
    return Change(family_of(gauge.kind).classify(before, after, None), before, after, source)
