"""The record from which a report says what came and went: when each kind was last in force in each town."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from bot.families import family_of
from bot.jma.areas import office_of
from bot.model import watches
from bot.model.changes import Change, ChangeType, standing
from bot.model.kinds import Lasts, Severity
from bot.model.letters import Span
from bot.model.reports import CANCELLATION, DOWNGRADES, Alert, Report
from bot.model.watches import Watch
from bot.pipeline import events
from bot.pipeline.ledger import Owner, Shelf
from bot.pipeline.step import Step
from bot.rules.calendar import LONGEST_LOOK_BACK
from bot.rules.gravity import is_grave_event
from bot.rules.notices import Retrospect
from bot.rules.teams import Rule
from bot.state.codec import pack_changes, unpack_changes

_ENDS: Shelf[bytes] = Shelf("stays", bytes, Owner.KEIHO)  # The key is the issuing area.
_WHOLE_FROM: Shelf[datetime] = Shelf("stays_whole_from", datetime, Owner.KEIHO)  # The key is the watch.
_LAST_LOOK: Shelf[datetime] = Shelf("stays_last_look", datetime, Owner.KEIHO)

_LOOK_EVERY = timedelta(minutes=5)
_LONGEST_GAP = timedelta(minutes=25)  # After a longer gap, telegrams that a later one has overtaken are not downloaded.
_GRAVE_EVENT_RECALLED = timedelta(days=1)
_KEPT = LONGEST_LOOK_BACK + timedelta(days=1)


def record(step: Step, changes: Iterable[Change]) -> None:
    """Note what these changes have ended. Pass every change, whether or not anyone is told of it."""
    if not step.rulebook.reporting:
        return
    ended: dict[str, list[Change]] = defaultdict(list)
    for change in changes:
        if change.before and _is_an_end(change) and _is_reported(step, change.before):
            ended[office_of(change.before.area_code)].append(replace(change, after=None, details=None))
    for office, fresh in ended.items():
        ends = sorted([*_ends(step, office), *fresh], key=lambda end: (end.ended_at, bool(end.source.telegram)))
        latest = {_what_ended(end): end for end in ends if step.now - end.ended_at < _KEPT}
        step.ledger.put(_ENDS, office, pack_changes(latest.values()))


def _what_ended(end: Change) -> tuple[str, str]:
    """Return a key of which only the latest end is kept. Events go by their town, or a swarm of them would pile up."""
    return end.alert.area_code if end.event else end.key, end.alert.kind.key


def _is_an_end(change: Change) -> bool:
    if change.event:  # The state forgets an event sooner than a report can ask for it.
        return change.type is ChangeType.EXPIRED and not change.source.drill and change.urgency >= Severity.WARNING
    if not change.present or change.source.drill or family_of(change.alert.kind).moves_gradually:
        return False
    return change.after is None or change.type is ChangeType.LOWERED


def _is_reported(step: Step, alert: Alert) -> bool:
    return watches.includes(step.rulebook.reported, (alert.kind.hazard, alert.area_code[:2]))


def implied_by(step: Step, report: Report) -> Iterator[Change]:
    """A telegram that comes late, or after one that was lost, may move nothing and still prove what was in force."""
    source = report.source
    if not step.rulebook.reporting or source.snapshot or source.legacy or source.info_type == CANCELLATION:
        return
    for alert in report.alerts:
        if alert.kind.lasts is not Lasts.UNTIL_LIFTED:
            continue
        says_it_ended = not report.series and (not alert.in_force or alert.status in DOWNGRADES)
        was = family_of(alert.kind).came_from(alert) if says_it_ended else None
        if was:
            yield Change(ChangeType.LIFTED, replace(alert, kind=was), None, source)
        slot = step.state.slot_of(alert)
        if alert.in_force and slot and (slot.alert is None or slot.alert.kind.severity < alert.kind.severity):
            yield Change(ChangeType.LIFTED, alert, None, replace(source, telegram=""))  # No telegram dates its end.


def keep_watch(step: Step) -> None:
    """Note since when nothing can have come and gone unseen."""
    last = step.ledger.get(_LAST_LOOK)
    away = abs(step.now - last) if last else timedelta.max
    if not step.rulebook.reporting or away < _LOOK_EVERY or not step.knowledge.fresh:
        return
    wanted = set(map(_key, step.rulebook.reported))
    for key in step.ledger.keys(_WHOLE_FROM):
        if away > _LONGEST_GAP or key not in wanted:
            step.ledger.remove(_WHOLE_FROM, key)
    for key in wanted.difference(step.ledger.keys(_WHOLE_FROM)):
        step.ledger.put(_WHOLE_FROM, key, step.now)
    step.ledger.put(_LAST_LOOK, "", step.now)


def _key(watch: Watch) -> str:
    return f"{watch[0]} {watch[1] or ''}"


def look_back(step: Step, rules: Sequence[Rule], span: Span) -> Retrospect:
    """Return what came and went: each town's worst of each selected hazard, unless one as bad is in force there now."""
    start = span.start
    offices = [office for office in step.ledger.keys(_ENDS) if _is_watched(office, rules)]
    ends = [end for office in offices for end in _ends(step, office)]
    lasted = (end for end in ends if not end.event and end.ended_at >= start)
    selected = (end for end in lasted if any(rule.selection.selects_or_outgrown(end.alert) for rule in rules))
    worst = {end.key: end for end in sorted(selected, key=lambda end: (end.alert.kind.severity, end.ended_at))}
    as_they_stand = (_as_it_stands(step, end) for end in worst.values())
    passed = tuple(change for change in as_they_stand if change)
    known_from = _known_from(step, rules) if step.pipeline.live else start
    forgotten = (standing(end.alert, end.source) for end in ends if end.event)
    in_span = (event for event in (*forgotten, *step.state.events()) if _is_recent(event, span))
    happened = [event for event in in_span if events.bears_on_a_report(event, rules, asked=span.asked)]
    still_open = events.in_sight(rules, step.surroundings.events.still_open)
    return Retrospect(span, passed, known_from if known_from > start else None, tuple(happened), tuple(still_open))


def _is_recent(event: Change, span: Span) -> bool:
    """A school that looks back to 17:00 must not read as calm on the morning after a great quake at 16:10."""
    issued_at = event.source.issued_at
    if span.asked and is_grave_event(event.alert) and issued_at >= span.due - _GRAVE_EVENT_RECALLED:
        return True
    return issued_at >= span.start


def _is_watched(office: str, rules: Sequence[Rule]) -> bool:
    return any(rule.offices is None or office in rule.offices for rule in rules)


def _ends(step: Step, office: str) -> list[Change]:
    packed = step.ledger.get(_ENDS, office)
    return unpack_changes(packed) if packed else []


def _as_it_stands(step: Step, end: Change) -> Change | None:
    slot = step.state.slot_of(end.alert)
    if slot is None or slot.alert is None:
        type_ = ChangeType.LIFTED if end.type is ChangeType.LOWERED else end.type
        return replace(end, type=type_, passed=True)
    if slot.alert.kind.severity >= end.alert.kind.severity:
        return None
    return replace(end, type=ChangeType.LOWERED, after=slot.alert, passed=True)


def _known_from(step: Step, rules: Sequence[Rule]) -> datetime:
    last = step.ledger.get(_LAST_LOOK)
    if last is None or step.now - last > _LONGEST_GAP:
        return step.now
    needed = {watch for rule in rules for watch in rule.interest}
    return max((step.ledger.get(_WHOLE_FROM, _key(watch)) or step.now for watch in needed), default=step.now)
