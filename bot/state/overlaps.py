"""Series in which several events can stand in one town at once, as two tsunami can on one coast.

Each event has its own last word on a town, and only its own telegrams change that. The worst word is the town's, and
the others wait behind it. Some telegrams only amend an event, as gauges' readings do. They repeat what is in force, so
they can begin or worsen an alert whose own telegram was lost, but they never end one.
"""

from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta

from bot.families import family_of
from bot.model.changes import Change, ChangeType
from bot.model.reports import CANCELLATION, ISSUED, LIFTED, REPEATS_LAG, Alert, Report, Source
from bot.state.changes import first_change
from bot.state.claims import WHOLE_SERIES
from bot.state.order import supersedes
from bot.state.sheets import ANYWHERE, Edits, Sheet, SheetKey, Slot, State

# An event that has been silent this long when another speaks of its town has ended unseen. The tsunami warnings and
# advisories of March 2011 stood for 51 hours in all.
SILENCE = timedelta(days=3)


def merge(state: State, report: Report, drill_memory: timedelta) -> tuple[Edits, list[Change]]:
    edits: Edits = {}
    changes: list[Change] = []
    for topic in report.topics:
        key = SheetKey(ANYWHERE, report.source.mode, topic)
        stored = state.sheet(key).slots
        listed = {alert.area_code: alert for alert in report.alerts if alert.topic == topic}
        written = _date_of_series(stored.get(WHOLE_SERIES), report)
        if written is None:
            continue
        for area in sorted({*stored, *listed} - {WHOLE_SERIES}):
            old = stored.get(area)
            if old and report.source.drill and report.source.sent_at - old.source.sent_at > drill_memory:
                old = None
            new = _town(old, listed.get(area), report)
            if new is not None and new != old:
                written[area] = new
                change = _change(old, new, listed.get(area), report)
                if change:
                    changes.append(change)
        if written:
            edits[key] = Sheet({**stored, **written})
    merged = state.with_edits(edits)
    return edits, [_with_sibling(merged, change) for change in changes]


def _words(slot: Slot | None) -> list[Slot]:
    return [slot._replace(behind=()), *slot.behind] if slot else []


def _split(slot: Slot | None, source: Source) -> tuple[list[Slot], list[Slot]]:
    """Part the words of the telegram's own event from those of other events that may still stand."""
    own = [word for word in _words(slot) if source.shares_an_event(word.source)]
    others = [word for word in _words(slot) if not source.shares_an_event(word.source)]
    return own, [word for word in others if source.sent_at - word.source.sent_at < SILENCE]


def _date_of_series(slot: Slot | None, report: Report) -> dict[str, Slot] | None:
    """Return the slot that dates each event after this telegram, or None if the telegram has been overtaken."""
    source = report.source
    own, others = _split(slot, source)
    if any(word.source.sent_at - source.sent_at >= SILENCE for word in others):
        return None
    if report.amend:
        return None if any(source.sent_at < word.source.sent_at for word in own) else {}
    if not all(supersedes(source, word.source) for word in own):
        return None
    return {WHOLE_SERIES: Slot(source, None, behind=tuple(others))}


def _town(slot: Slot | None, said: Alert | None, report: Report) -> Slot | None:
    own, others = _split(slot, report.source)
    held = max(own, key=_rank, default=None)
    word = _amended(held, said, report, report.amend) if report.amend else _restated(held, said, report)
    restarts = _restarts(own, held, said, report)
    if restarts and word and word.alert is None:
        word, restarts = restarts[0], []
    if word is None or (word == held and restarts == [other for other in own if other is not held]):
        return slot
    others += restarts
    # Among equals the town stays with the event that it has, unless the other is new there.
    is_new = word.alert is not None and not (held and held.alert)
    leads = is_new or (slot is not None and report.source.shares_an_event(slot.source))
    first, *behind = sorted([word, *others] if leads else [*others, word], key=_rank, reverse=True)
    return first._replace(behind=tuple(behind))


def _restarts(own: list[Slot], held: Slot | None, said: Alert | None, report: Report) -> list[Slot]:
    """Return any milder start or rise that an amendment has told of, which waits for the easing before it."""
    source = report.source
    if held is None or held.alert is None:
        return []
    if report.amend is None:
        return [word for word in own if word is not held and word.source.sent_at > source.sent_at]
    is_milder = said is not None and said.in_force and said.kind.severity < held.alert.kind.severity
    if said and is_milder and said.status == ISSUED and source.sent_at > held.source.sent_at:
        return [Slot(source, report.amend(said))]
    return [word for word in own if word is not held]


def _rank(word: Slot) -> tuple[int, int]:
    return (word.alert.kind.severity, family_of(word.alert.kind).rank(word.alert)) if word.alert else (0, 0)


def _restated(held: Slot | None, said: Alert | None, report: Report) -> Slot | None:
    """Work out an event's word on a town from a telegram that states the whole event."""
    source, before = report.source, held.alert if held else None
    if held and before and held.source.sent_at > source.sent_at and not _ends(said, held, source):
        # An amendment has told of this already, but without the details.
        same = said is not None and said.in_force and said.kind.key == before.kind.key
        return held._replace(details=report.details(before)) if same else held
    if before and _has_come_back(before, said, report):
        return held
    if said and said.in_force:
        alert = report.inherit(before, said) if before and report.inherit else said
        return Slot(source, alert, details=report.details(alert))
    ended = before or said
    return Slot(source, None, lifted=ended.kind) if ended else held


def _has_come_back(before: Alert, said: Alert | None, report: Report) -> bool:
    """Say whether a telegram that is read late lowers or ends what an amendment shows to have stood since."""
    stood_at = report.stood_at(before)
    eases = said is None or not said.in_force or said.kind.severity < before.kind.severity
    return eases and stood_at is not None and stood_at > report.source.sent_at


def _ends(said: Alert | None, held: Slot, source: Source) -> bool:
    """Say whether a telegram lowers or ends what an amendment, sent just after it, still repeated."""
    if said is None or held.alert is None or held.source.sent_at - source.sent_at >= REPEATS_LAG:
        return False
    ended = said.previous if said.in_force else said.kind
    lower = not said.in_force or said.kind.severity < held.alert.kind.severity
    return lower and ended is not None and held.alert.kind.severity <= ended.severity


def _amended(held: Slot | None, said: Alert | None, report: Report, amend: Callable[[Alert], Alert]) -> Slot | None:
    """A word keeps the source that set its grade, so that an amendment never outranks the event's next telegram."""
    source = report.source
    if held and source.sent_at < held.source.sent_at:
        return held
    if held and held.alert:
        alert = amend(held.alert)
        return held._replace(alert=alert) if alert.kind.key == held.alert.kind.key else Slot(source, alert)
    if said is None or not said.in_force or (held and _repeats_what_ended(said, held, report)):
        return held
    return Slot(source, amend(said))


def _repeats_what_ended(said: Alert, held: Slot, report: Report) -> bool:
    source = report.source
    has_new_event = not set(source.event_id.split()) <= set(held.source.event_id.split())
    if has_new_event or report.follows_an_end(said) or source.sent_at - held.source.sent_at >= REPEATS_LAG:
        return False
    return held.lifted is None or held.lifted.key == said.kind.key


def _change(old: Slot | None, new: Slot, said: Alert | None, report: Report) -> Change | None:
    source = report.source
    if old is None:
        alert = new.alert or said
        change = first_change(alert, source, None) if alert else None
        return replace(change, details=new.details or report.details(change.alert)) if change else None
    if new.alert is None:
        if old.alert is None:
            return None
        type_ = ChangeType.CANCELLED if source.info_type == CANCELLATION else ChangeType.LIFTED
        return Change(type_, old.alert, None, source, details=report.details(replace(old.alert, status=LIFTED)))
    if (old.source, old.alert, old.details) == (new.source, new.alert, new.details):
        return None  # The telegram is of an event that waits behind the town's.
    type_ = family_of(new.alert.kind).classify(old.alert, new.alert, None)
    return Change(type_, old.alert, new.alert, source, details=new.details)


def _with_sibling(state: State, change: Change) -> Change:
    topic = family_of(change.alert.kind).sibling_topic(change.alert.topic)
    if topic is None:
        return change
    slot = state.sheet(SheetKey(ANYWHERE, change.source.mode, topic)).slots.get(change.alert.area_code)
    return replace(change, sibling=slot.alert) if slot else change
