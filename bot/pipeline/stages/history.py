"""What was in force when, for the stages that ask about the past.

It is kept as JMA's own words in the order of JMA's own times. A late telegram takes its place among them, and every
stage is then worked out as if it had come on time.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import NamedTuple

from bot.jma.areas import office_of
from bot.model.changes import Change, ChangeType, standing
from bot.model.kinds import Lasts, Severity
from bot.model.reports import CANCELLATION, ISSUED, REAL, Alert, Report
from bot.pipeline.ledger import Ledger, Owner, Shelf
from bot.rules.matching import Rulebook
from bot.state.changes import first_change
from bot.state.codec import pack_changes, unpack_changes
from bot.state.sheets import Slot, State

_SPARE = timedelta(days=1)  # Words are kept this much longer than any stage asks for.


class Word(NamedTuple):
    change: Change
    seen_at: datetime

    @property
    def time(self) -> datetime:
        return self.change.issued_at if self.change.after else self.change.ended_at


@dataclass(frozen=True)
class _Words:
    changes: bytes
    seen_at: tuple[datetime, ...]

    @cached_property
    def by_key(self) -> dict[str, list[Word]]:
        found = defaultdict(list)
        for change, seen_at in zip(unpack_changes(self.changes), self.seen_at, strict=True):
            found[change.key].append(Word(change, seen_at))
        return dict(found)


_WORDS: Shelf[_Words] = Shelf("stage_words", _Words, Owner.KEIHO, often_read=True)  # The key is the issuing area.
# For each hazard and prefecture, this is the mildest severity whose words are being kept.
_KEPT: Shelf[dict[str, Severity]] = Shelf("stage_words_kept", dict[str, Severity], Owner.KEIHO, often_read=True)
# For a hazard and prefecture whose words were not always kept, this is the time before which some are missing.
_WHOLE_FROM: Shelf[datetime] = Shelf("stage_words_from", datetime, Owner.KEIHO, often_read=True)


def words_in(ledger: Ledger, offices: Iterable[str] | None) -> Iterator[tuple[str, list[Word]]]:
    """Yield the words about each town and topic, oldest first, with the key of their changes."""
    for office in ledger.keys(_WORDS) if offices is None else sorted(offices):
        stored = ledger.get(_WORDS, office)
        if stored:
            yield from stored.by_key.items()


def whole_from(ledger: Ledger) -> dict[tuple[str, str], datetime]:
    """Return, by hazard and prefecture, the time before which something may have come and gone unrecorded."""
    return {(key[:-3], key[-2:]): moment for key, moment in ledger.items(_WHOLE_FROM)}


def adopt(ledger: Ledger, rulebook: Rulebook, state: State, now: datetime) -> None:
    """Begin the record of whatever new rules ask about, from the last word that the state has of each town."""
    kept = ledger.get(_KEPT) or {}
    wanted = {f"{hazard} {prefecture or ''}": mildest for (hazard, prefecture), mildest in rulebook.recalled.items()}
    if wanted == kept:
        return
    if not wanted:
        for shelf in (_WORDS, _KEPT, _WHOLE_FROM):
            ledger.clear(shelf)
        return
    ledger.put(_KEPT, "", wanted)
    last_words = []
    for key, sheet in state.sheets():
        for town, slot in sheet.slots.items() if key.mode == REAL else ():
            kind = slot.alert.kind if slot.alert else slot.lifted
            hazard = kind.hazard if kind else key.topic
            mildest = _mildest(wanted, hazard, town)
            if mildest is None or (_mildest(kept, hazard, town) or mildest + 1) <= mildest:
                continue
            last_words += _last_word(town, key.topic, slot)
            if key.topic == hazard and not slot.source.snapshot:  # This telegram has replaced others of its office.
                watch = f"{hazard} {town[:2]}"
                issued_at = slot.source.issued_at
                ledger.put(_WHOLE_FROM, watch, max(issued_at, ledger.get(_WHOLE_FROM, watch) or issued_at))
    record(ledger, rulebook, last_words, now, on_time=True)


def _mildest(by_watch: Mapping[str, Severity], hazard: str, town: str) -> Severity | None:
    return min(filter(None, (by_watch.get(f"{hazard} {town[:2]}"), by_watch.get(f"{hazard} "))), default=None)


def _last_word(town: str, topic: str, slot: Slot) -> list[Change]:
    if slot.alert:
        return [first_change(slot.alert, slot.source, None) or standing(slot.alert, slot.source)]
    if slot.lifted and slot.lifted.lasts is not Lasts.AS_AN_EVENT:
        return [Change(ChangeType.LIFTED, Alert(town, "", slot.lifted, ISSUED, topic), None, slot.source)]
    return []


def unmoved(state: State, report: Report, made: Iterable[Change]) -> Iterator[Change]:
    """Yield what a telegram says of the past where it has `made` no change, each with any later word of the state."""
    source = report.source
    if source.snapshot or source.legacy or source.drill or source.info_type == CANCELLATION:
        return
    moved = {(change.alert.area_code, change.alert.topic) for change in made}
    for alert in report.alerts:
        slot = state.slot_of(alert)
        if alert.kind.lasts is not Lasts.UNTIL_LIFTED or slot is None or (alert.area_code, alert.topic) in moved:
            continue
        # A lifting moves nothing if a snapshot has been there first, but only the lifting has the time.
        if slot.source.issued_at <= source.issued_at and (alert.in_force or slot.alert):
            continue
        said = first_change(alert, source, None)
        if said and not alert.in_force:
            said = replace(said, first_seen=False)
        if said:
            yield said
        if slot.alert is None and alert.in_force:
            yield Change(ChangeType.LIFTED, alert, None, slot.source)
        elif slot.alert and alert.in_force:
            yield Change(ChangeType.LOWERED, alert, slot.alert, slot.source)


def record(
    ledger: Ledger, rulebook: Rulebook, changes: Iterable[Change], now: datetime, *, on_time: bool = False
) -> bool:
    """Add those of the changes that some stage may ask about, and return whether there were any."""
    kept = ledger.get(_KEPT)
    if not kept:
        return False
    fresh: dict[str, list[Word]] = defaultdict(list)
    for change in changes:
        if _is_asked_about(change, kept):
            word = Word(replace(change, details=None, sibling=None), change.issued_at if on_time else now)
            fresh[office_of(change.alert.area_code)].append(word)
    horizon = (rulebook.stages_look_back_to(now) or now) - _SPARE
    for office, added in fresh.items():
        by_key = {key: list(words) for key, words in words_in(ledger, [office])}
        for word in added:
            own = by_key.setdefault(word.change.key, [])
            if not any(_says_the_same(word, other) for other in own):
                own.append(word)
        words = [word for own in by_key.values() for word in _still_needed(own, horizon)]
        packed = _Words(pack_changes(word.change for word in words), tuple(word.seen_at for word in words))
        ledger.put(_WORDS, office, packed)
    return bool(fresh)


def _is_asked_about(change: Change, kept: Mapping[str, Severity]) -> bool:
    if change.source.drill or (change.event and change.type is ChangeType.EXPIRED):
        return False
    if not change.first_seen and _gist(change.before) == _gist(change.after):
        return False
    alerts = (alert for alert in (change.before, change.after) if alert)
    return any(_is_kept(alert, kept) for alert in alerts)


def _is_kept(alert: Alert, kept: Mapping[str, Severity]) -> bool:
    mildest = _mildest(kept, alert.kind.hazard, alert.area_code)
    return alert.kind.derived or (mildest is not None and alert.kind.severity >= mildest)


def _gist(alert: Alert | None) -> object:
    """Return all of an alert that a `match` can ask about."""
    return alert and (alert.kind, alert.conditions, alert.facts, alert.subject)


def _says_the_same(one: Word, other: Word) -> bool:
    return one.time == other.time and one.change.source == other.change.source


def _still_needed(words: list[Word], horizon: datetime) -> list[Word]:
    """Of the words before the horizon only the last matters, and only if it left something in force."""
    ordered = sorted(words, key=lambda word: (word.time, word.change.source.sent_at))
    old = [word for word in ordered if word.time < horizon]
    begun = [word for word in old[-1:] if word.change.after and not word.change.event]
    return begun + ordered[len(old) :]
