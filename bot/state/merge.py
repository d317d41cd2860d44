"""Merge a telegram into the state. A telegram is a snapshot; the changes are the difference it makes."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cache

from bot.jma import kinds, outlooks
from bot.jma.areas import office_of
from bot.jma.bulletins import RECORD_RAIN
from bot.jma.report import CANCELLATION, CONTINUED, DOWNGRADES, ISSUED, Alert, Family, Report, Source
from bot.jma.telegrams import is_legacy
from bot.state.changes import Change, ChangeType, classify
from bot.state.order import in_doubt, supersedes
from bot.state.sheets import ANYWHERE, EMPTY, Edits, Sheet, SheetKey, Slot, State

Claims = dict[SheetKey, dict[str, Slot]]

WHOLE_SERIES = ""  # the slot that dates a river's or a bulletin's sheet, whichever towns it lists
DRILL_MEMORY = timedelta(hours=3)  # drills are seldom lifted, and the next one must not read as a repeat

_EPOCH = datetime.fromtimestamp(0, UTC)
_PRESENT = Sheet({WHOLE_SERIES: Slot(Source("", None, "", "", _EPOCH, _EPOCH), None)})


def merge(state: State, report: Report) -> tuple[Edits, list[Change]]:
    source = report.source
    generation = _generation_keys(report)
    if is_legacy(source) and any(state.sheet(key).slots for key in generation):
        return {}, []  # Legacy copies lose information; the two generations are never mixed.

    edits: Edits = {}
    changes: list[Change] = []
    newer = _remembering_supersedes()
    whole_series = source.family in (Family.RIVER, Family.BULLETIN)
    for key, claims in (_series_claims if whole_series else _area_claims)(state, report).items():
        stored = state.sheet(key).slots
        taken = {area: slot for area, slot in claims.items() if _takes_over(slot, stored.get(area), newer)}
        written = {area: _as_stored(slot, stored.get(area), report) for area, slot in taken.items()}
        if written:
            edits[key] = Sheet({**stored, **written})
        for area, slot in taken.items():
            old = stored.get(area)
            if (slot.alert or (old and old.alert)) and (change := _change(old, slot, _sibling(state, key, area))):
                changes.append(replace(change, details=written[area].details))
    if not is_legacy(source):
        for key in (key for key in generation if not state.sheet(key).slots):
            edits |= _end_legacy(state.with_edits(edits), key, source)
    return edits, changes


def _generation_keys(report: Report) -> set[SheetKey]:
    """The sheets whose presence says that an issuing area is known from current telegrams."""
    source = report.source
    doubled = (
        source.family is Family.WARNING
        or source.telegram in ("VPFD60", "VPFD61")
        or (source.family is Family.BULLETIN and any(alert.kind == RECORD_RAIN for alert in report.alerts))
    )
    offices = set(map(office_of, report.areas)) if doubled else ()
    return {SheetKey(office, source.mode, f"current {source.family}") for office in offices}


def _end_legacy(state: State, marker: SheetKey, source: Source) -> Edits:
    """Forget what legacy telegrams said of an issuing area: nothing would ever lift it."""
    edits = {marker: _PRESENT}
    for key, sheet in state.of_office(marker.office).items():
        kept = {a: s for a, s in sheet.slots.items() if not (s.source.family is source.family and is_legacy(s.source))}
        if key.mode == marker.mode and len(kept) < len(sheet.slots):
            edits[key] = Sheet(kept)
    return edits


def _area_claims(state: State, report: Report) -> Claims:
    source = report.source
    dated = cache(lambda time: replace(source, as_of=time))
    clear = {id(origin): Slot(origin, None) for origin in (source, *report.clear_as_of.values())}

    by_office: dict[str, dict[str, Slot]] = defaultdict(dict)
    for area in report.areas:
        by_office[office_of(area)][area] = clear[id(report.clear_as_of.get(area, source))]
    claims: Claims = defaultdict(dict)
    for office, quiet in by_office.items():
        stored = (key.topic for key in state.of_office(office) if key.topic.partition(":")[0] in report.topics)
        for topic in dict.fromkeys((*report.topics, *stored)):
            key = SheetKey(office, source.mode, topic)
            # A special warning notice ends only what such a notice began; it knows nothing of what remains.
            claims[key] = _special_notices(state.sheet(key), source) if source.special_only else dict(quiet)

    # Where two kinds share a topic, the worse one that is in force is written last.
    for alert in sorted(report.alerts, key=lambda alert: (alert.in_force, alert.kind.severity)):
        if source.info_type != CANCELLATION:
            origin = (
                dated(alert.as_of)
                if source.snapshot and alert.as_of
                else report.clear_as_of.get(alert.area_code, source)
            )
            claims[SheetKey(office_of(alert.area_code), source.mode, alert.topic)][alert.area_code] = Slot(
                origin, alert
            )
    return claims


def _special_notices(sheet: Sheet, source: Source) -> dict[str, Slot]:
    return {area: Slot(source, None) for area, slot in sheet.slots.items() if slot.source.special_only}


def _series_claims(state: State, report: Report) -> Claims:
    source = report.source
    key = SheetKey(ANYWHERE, source.mode, report.topics[0])
    stored = state.sheet(key).slots
    if WHOLE_SERIES in stored and not supersedes(source, stored[WHOLE_SERIES].source):
        return {}
    claims = {area: Slot(source, None) for area in (*stored, WHOLE_SERIES)}
    if report.alerts and source.info_type != CANCELLATION:
        if source.family is Family.RIVER:
            # The level is the section's: a town that was alerted follows it even if this telegram omits the town.
            for area, (_, alert, *_) in stored.items():
                if alert:
                    claims[area] = Slot(source, report.alerts[0]._replace(area_code=area, area_name=alert.area_name))
        claims |= {alert.area_code: Slot(source, alert) for alert in report.alerts}
    return {key: claims}


def _remembering_supersedes() -> Callable[[Source, Source], bool]:
    """A snapshot asks 30,000 times about a few hundred pairs."""
    answers: dict[tuple[int, int], bool] = {}

    def newer(new: Source, old: Source) -> bool:
        if (pair := (id(new), id(old))) not in answers:
            answers[pair] = (is_legacy(old) and not is_legacy(new)) or supersedes(new, old)
        return answers[pair]

    return newer


def _takes_over(new: Slot, old: Slot | None, newer: Callable[[Source, Source], bool]) -> bool:
    if old is None:
        return True
    if new.alert and old.alert and new.source.special_only and not old.source.special_only:
        return new.alert.kind.key != old.alert.kind.key and newer(new.source, old.source)
    if (new.alert or old.alert) and in_doubt(new.source, old.last_word):
        return _wins_the_tie(new, old)
    return newer(new.source, old.last_word)


def _wins_the_tie(new: Slot, old: Slot) -> bool:
    """The worse word stands until a later snapshot settles it, unless a telegram is known to have ended just that."""
    ours, theirs = (alert.kind.severity if alert else 0 for alert in (_in_force(new), old.alert))
    if not new.source.snapshot:
        return ours >= theirs
    ended = old.alert.previous if old.alert else old.lifted
    return ours > theirs and not (ended and ended.severity == ours)


def _in_force(slot: Slot) -> Alert | None:
    return slot.alert if slot.alert and slot.alert.in_force else None


def _as_stored(new: Slot, old: Slot | None, report: Report) -> Slot:
    if new.alert is None:
        return new
    if not new.alert.in_force:
        return Slot(new.source, None, new.alert.kind)
    if old and _merely_confirms(new, old):
        return old._replace(confirmed=new.source)
    return new._replace(details=report.details(new.alert))


def _merely_confirms(new: Slot, old: Slot) -> bool:
    """A snapshot has no headline or instructions, so those of the telegram that it repeats are kept."""
    if not (new.alert and old.alert and new.source.snapshot) or old.source.snapshot or is_legacy(old.source):
        return False
    same = new.alert.kind.key == old.alert.kind.key and set(new.alert.conditions) <= set(old.alert.conditions)
    return same and new.source.dated <= max(old.source.issued_at, old.source.sent_at)


def _sibling(state: State, key: SheetKey, area: str) -> Alert | None:
    other = state.sheet(key._replace(topic=outlooks.other_range(key.topic))) if "/" in key.topic else EMPTY
    return slot.alert if (slot := other.slots.get(area)) else None


def _change(old: Slot | None, new: Slot, sibling: Alert | None) -> Change | None:
    source, after = new.source, _in_force(new)
    if old is None or (source.drill and source.sent_at - old.source.sent_at > DRILL_MEMORY):
        return new.alert and _first_change(new.alert, source, sibling)
    if old.alert is None and after is None:
        return None
    withdrawn = source.info_type == CANCELLATION or (after is None and source.family is Family.BULLETIN)
    type_ = ChangeType.CANCELLED if withdrawn else classify(old.alert, after, sibling)
    if type_ is ChangeType.CONTINUED and old.alert and after:
        # A snapshot, or a second format of one announcement, is no new word that something continues.
        retold = source.snapshot or (source.dated == old.source.dated and source.telegram != old.source.telegram)
        if retold and set(after.conditions) <= set(old.alert.conditions):
            return None
    return Change(type_, old.alert, after, source, sibling=sibling)


def _first_change(alert: Alert, source: Source, sibling: Alert | None) -> Change | None:
    """With nothing stored, the telegram's own Status and LastKind say what came before."""
    if alert.outlook_for:  # They have neither, but the other range may have told of the same days.
        return Change(classify(None, alert, sibling), None, alert, source, sibling=sibling)
    if not alert.in_force:
        # A river's lifting has a code of its own, which is not that of what was lifted.
        lifted = alert._replace(kind=alert.previous) if alert.previous and source.family is Family.RIVER else alert
        return None if source.snapshot else Change(ChangeType.LIFTED, lifted, None, source, first_seen=True)
    if alert.status == CONTINUED or (source.snapshot and alert.status != ISSUED):
        return Change(ChangeType.CONTINUED, alert, alert, source, first_seen=True)
    previous = alert.previous
    if previous is None and alert.status in DOWNGRADES:
        steps = (kind for kind in kinds.ladder(alert.kind.hazard) if kind.severity == DOWNGRADES[alert.status][0])
        previous = next(steps, None)
        if previous and not alert.kind.level:
            previous = previous._replace(name=kinds.OTHER_NAMES.get(previous.key, (previous.name,))[0])
    before = alert._replace(kind=previous) if previous and previous.severity != alert.kind.severity else None
    return Change(classify(before, alert), before, alert, source, first_seen=True)
