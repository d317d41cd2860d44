"""Some events run over several series of telegrams. Their family says what each telegram adds to them."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta

from bot.model.changes import Change, ChangeType
from bot.model.family import Family
from bot.model.reports import ISSUED, Alert, Report, Source
from bot.state.order import supersedes
from bot.state.sheets import ANYWHERE, Edits, Sheet, SheetKey, Slot, State


def merge_event(state: State, report: Report, family: Family, drill_memory: timedelta) -> tuple[Edits, list[Change]]:
    source = report.source
    # This sheet holds the newest telegram of each type, so that a repeat or a straggler neither tells nor undoes
    # anything.
    read_key = SheetKey(ANYWHERE, source.mode, f"read {family.name} {source.event_id or source.sent_at}")
    read = state.sheet(read_key).slots
    if source.telegram in read and not supersedes(source, read[source.telegram].source):
        return {}, []
    changes = family.continue_events(report, _remembered(state, source, drill_memory))
    written: dict[SheetKey, dict[str, Slot]] = defaultdict(dict)
    written[read_key][source.telegram] = Slot(source, None)
    for change in changes:
        key = SheetKey(ANYWHERE, source.mode, change.alert.topic)
        withdrawn = None if change.after else change.alert.kind
        written[key][change.alert.area_code] = Slot(change.source, change.after, withdrawn)
    return {key: Sheet({**state.sheet(key).slots, **slots}) for key, slots in written.items()}, changes


def _remembered(state: State, source: Source, drill_memory: timedelta) -> dict[str, tuple[Change, ...]]:
    found = {}
    for key, sheet in state.of_office(ANYWHERE).items():
        if key.mode != source.mode:
            continue
        changes = sheet.events + tuple(_withdrawals(key.topic, sheet, source))
        if changes and changes[0].source.family == source.family:
            last = max(change.source.sent_at for change in changes) if source.drill else source.sent_at
            if source.sent_at - last <= drill_memory:
                found[key.topic] = changes
    return found


def _withdrawals(topic: str, sheet: Sheet, source: Source) -> Iterator[Change]:
    """Yield what JMA has taken back under this telegram's EventID. Only the kind of each is kept."""
    for area, slot in sheet.withdrawn:
        if slot.lifted and slot.source.event_id == source.event_id:
            yield Change(ChangeType.CANCELLED, Alert(area, "", slot.lifted, ISSUED, topic), None, slot.source)
