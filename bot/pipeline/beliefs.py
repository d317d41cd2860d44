"""The record of what each audience was last told, and of the news that is held back from it.

Both are kept by issuing area, so that a team that watches all Japan rewrites little when one office speaks.
Beliefs about events are also kept by topic, so that each quake of a swarm leaves the earlier ones as they are.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime

from bot.jma.areas import office_of
from bot.model.changes import Change
from bot.model.kinds import Lasts
from bot.model.reports import Alert
from bot.pipeline.ledger import Ledger, Owner, Shelf
from bot.state.codec import pack_changes, unpack_changes


@dataclass(frozen=True, slots=True)
class Belief:
    """One thing in force, as an audience last knew it."""

    alert: Alert
    since: datetime  # This is when the audience was last told or reminded of it.
    told: bool = True  # This is False if the rules select the alert, but do not ask to hear of its beginning.
    valid_until: datetime | None = None
    # If the alert has since got worse or lost a condition, this is the form in which the rules selected it. The
    # audience then hears of it until it ends.
    selected_as: Alert | None = None

    @property
    def basis(self) -> Alert:
        return self.selected_as or self.alert


Beliefs = dict[str, Belief]  # The key is Change.key.
Held = dict[str, list[Change]]  # The key is Change.key. The oldest change comes first, and starts from the belief.

_BELIEFS: Shelf[Beliefs] = Shelf("beliefs", Beliefs, Owner.AUDIENCE, often_read=True)
# These are by issuing area and topic. Earlier releases kept events with the rest, where they stay until next written.
_OF_EVENTS: Shelf[Beliefs] = Shelf("event_beliefs", Beliefs, Owner.AUDIENCE, often_read=True)
_HELD: Shelf[bytes] = Shelf("held", bytes, Owner.AUDIENCE)
# These are the ids of the letters that stand in the history for the held news.
HELD_LETTERS: Shelf[tuple[str, ...]] = Shelf("held_letters", tuple[str, ...], Owner.AUDIENCE)


class Record:
    """The beliefs and the held news of one audience."""

    def __init__(self, ledger: Ledger, audience_id: str) -> None:
        self._ledger = ledger
        self._beliefs, self._held = _BELIEFS.of(audience_id), _HELD.of(audience_id)
        self._of_events = _OF_EVENTS.of(audience_id)

    @property
    def offices(self) -> set[str]:
        with_events = (key.partition("\t")[0] for key in self._ledger.keys(self._of_events))
        return {*self._ledger.keys(self._beliefs), *self._ledger.keys(self._held), *with_events}

    @property
    def holds_news(self) -> bool:
        return bool(self._ledger.keys(self._held))

    def keys(self, office: str) -> set[str]:
        return {*self.beliefs(office), *self.held(office)}

    def beliefs(self, office: str) -> Beliefs:
        beliefs = dict(self._ledger.get(self._beliefs, office) or {})
        for of_one_event in self._events(office).values():
            beliefs |= of_one_event
        return beliefs

    def _events(self, office: str) -> dict[str, Beliefs]:
        """Return the beliefs about each event in the issuing area, by the key under which they are stored."""
        prefix = f"{office}\t"
        keys = [key for key in self._ledger.keys(self._of_events) if key.startswith(prefix)]
        return {key: self._ledger.get(self._of_events, key) or {} for key in keys}

    def all_beliefs(self) -> Iterator[tuple[str, Belief]]:
        """Yield the beliefs about what is in force or forecast. Only a record of an earlier release adds events."""
        return (item for _, beliefs in self._ledger.items(self._beliefs) for item in beliefs.items())

    def held(self, office: str) -> Held:
        held = Held()
        packed = self._ledger.get(self._held, office)
        if not packed:
            return held
        for change in unpack_changes(packed):
            held.setdefault(change.key, []).append(change)
        return held

    def all_held(self) -> Iterator[Change]:
        return (change for _, packed in self._ledger.items(self._held) for change in unpack_changes(packed))

    def keep_beliefs(self, office: str, beliefs: Beliefs) -> None:
        stored = self._events(office)
        untouched = {key: own for key, own in stored.items() if own.items() <= beliefs.items()}
        settled = set().union(*untouched.values())
        standing, events = Beliefs(), defaultdict[str, Beliefs](dict)
        for key, belief in beliefs.items():
            if key in settled:
                continue
            if belief.alert.kind.lasts is Lasts.AS_AN_EVENT:
                events[f"{office}\t{belief.alert.topic}"][key] = belief
            else:
                standing[key] = belief
        self._keep(self._beliefs, office, standing)
        for key in events.keys() | (stored.keys() - untouched.keys()):
            self._keep(self._of_events, key, untouched.get(key, {}) | events[key])

    def _keep(self, shelf: Shelf[Beliefs], key: str, beliefs: Beliefs) -> None:
        if not beliefs:
            self._ledger.remove(shelf, key)
        elif beliefs != self._ledger.get(shelf, key):
            self._ledger.put(shelf, key, beliefs)

    def keep_held(self, office: str, held: Held) -> None:
        if held:
            self._ledger.put(self._held, office, pack_changes(change for story in held.values() for change in story))
        else:
            self._ledger.remove(self._held, office)

    def note_reminder(self, changes: list[Change], now: datetime) -> None:
        keys = {change.key for change in changes}
        for office in {office_of(change.alert.area_code) for change in changes}:
            beliefs = self.beliefs(office)
            beliefs |= {key: replace(beliefs[key], since=now, told=True) for key in keys & beliefs.keys()}
            self.keep_beliefs(office, beliefs)

    def content(self) -> object:
        """Return a value that is equal for audiences that have been told the same, whenever they were told it."""
        every = (item for office in self.offices for item in self.beliefs(office).items())
        beliefs = frozenset((key, b.alert.kind, b.told, b.valid_until) for key, b in every)
        return beliefs, frozenset(self._ledger.items(self._held))

    def clear(self) -> None:
        self._ledger.clear(self._beliefs)
        self._ledger.clear(self._of_events)
        self._ledger.clear(self._held)
