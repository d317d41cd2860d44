"""The outbox worker: it claims letters, hands them to senders, and writes down what came of each."""

import logging
import threading
import time
from collections.abc import Callable, Collection, Mapping
from concurrent.futures import Future
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from datetime import datetime
from functools import partial

import sqlalchemy as sa

from bot.channels.contract import DeliveryError, Sender, with_defaults
from bot.delivery import failures, queues
from bot.delivery.attempt import Outcome, attempt
from bot.delivery.pool import PriorityPool
from bot.delivery.queues import Head, Queue
from bot.delivery.schedule import Schedule
from bot.language import current, tr
from bot.model.clock import Clock
from bot.model.destinations import Channel, Destination
from bot.model.letters import Parcel, Placement
from bot.store import notes as stored_notes
from bot.store import outbox
from bot.store.database import Database
from bot.store.errors import StoreError
from bot.store.notes import Notes

log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class _UnderWay:
    parcel: Parcel
    head: Head
    begun_at: datetime
    begun_monotonic: float
    outcome: "Future[Outcome]"


class Courier:
    def __init__(
        self,
        database: Database,
        senders: Mapping[Channel, Sender],
        clock: Clock,
        language: str | None = None,
        foremost_destinations: Callable[[], frozenset[Destination]] = frozenset,
        takes: Callable[[outbox.Waiting], bool] = lambda _: True,
    ) -> None:
        """`language` is that of the errors that it records, if not the process's.

        Shared quotas keep room for the `foremost_destinations`, which change with the rules.
        A letter that it does not `take` is left waiting.
        """
        self._takes = takes
        self._foremost_destinations = foremost_destinations
        completed = {sender: with_defaults(sender) for sender in senders.values()}
        self.watch: Callable[[], AbstractContextManager[None]] = nullcontext  # This surrounds each turn of the thread.
        # This gives the ids of waiting letters that may be wrong by now, and must not be sent.
        self.in_doubt: Callable[[], Collection[str]] = tuple
        self._database = database
        self._senders = {channel: completed[sender] for channel, sender in senders.items()}
        self._clock = clock
        self._language = language or current()
        self._pools = {sender: PriorityPool(sender.workers) for sender in completed.values()}
        self._schedule = Schedule(self._senders)
        self._under_way: dict[Queue, _UnderWay] = {}
        self._notes = Notes()  # These are the notes as they were last committed.
        self._term = 0
        self._wake = threading.Event()
        self._stopping = False
        self._thread: threading.Thread | None = None

    @property
    def sending_since(self) -> float | None:
        """When the oldest send that has yet to end began, by the monotonic clock. Any thread may ask."""
        unfinished = (sending for sending in list(self._under_way.values()) if not sending.outcome.done())
        return min((sending.begun_monotonic for sending in unfinished), default=None)

    def wake(self) -> None:
        self._wake.set()

    def start(self) -> None:
        self._thread = threading.Thread(target=self._work, name="courier", daemon=True)
        self._thread.start()

    def _work(self) -> None:
        while not self._stopping:
            self._wake.clear()
            wait = None
            try:
                if self._database.leading:
                    with self.watch():
                        wait = self.turn()
            except StoreError as error:
                # The outcomes stay in memory until they can be written.
                log.debug(tr("Delivery waits: {reason}", reason=error))
            except Exception:
                log.exception(tr("The courier failed, and carries on"))
            self._pause(wait)

    def _pause(self, seconds: float | None) -> None:
        self._wake.wait(1 if seconds is None else min(seconds, 1))

    def flush(self, patience: float = 0, timeout: float = 60) -> None:
        """Deliver in this thread until nothing is under way, nor due within `patience` seconds."""
        deadline = time.monotonic() + timeout
        while time.monotonic() < deadline:
            self._wake.clear()
            wait = self.turn()
            if not self._under_way and (wait is None or wait > patience):
                return
            self._pause(wait)

    def stop(self, timeout: float) -> None:
        """Send what is due and wait for what is under way, so that the next start has nothing to be unsure of."""
        self._stopping = True
        self.wake()
        if self._thread:
            self._thread.join()
        try:
            if self._database.leading:
                self.flush(timeout=timeout)
        except StoreError as error:
            log.warning(tr("Some outcomes were not recorded: {reason}", reason=error))
        for sender, pool in self._pools.items():
            pool.close()
            sender.close()

    def turn(self) -> float | None:
        """Record what has finished and start what is due. Return the seconds until something else is due."""
        with self._database.lock:
            finished = {queue: sending for queue, sending in self._under_way.items() if sending.outcome.done()}
            now, term, in_doubt = self._clock(), self._database.term, set(self.in_doubt())
            with self._database.transaction() as connection:
                notes = self._notes.copy() if term == self._term else self._take_over(connection, now)
                self._schedule.set_time(now, notes)
                self._schedule.quotas.keep_room_for(self._foremost_destinations())
                self._record(connection, notes, finished, now)
                waiting = outbox.waiting(connection)
                busy = self._under_way.keys() - finished.keys()
                room = {sender: pool.room() for sender, pool in self._pools.items()}
                own = list(filter(self._takes, waiting))
                ready = [head for head in queues.heads(own, busy) if head.letter.id not in in_doubt]
                heads, next_due = self._schedule.choose(ready, busy, room, notes, now)
                parcels = outbox.claim(connection, [head.letter for head in heads])
                self._save(connection, notes, {letter.id for letter in waiting})
            # Only now that it is committed does anything move in memory, or go out.
            self._term, self._notes = term, notes
            for queue in finished:
                del self._under_way[queue]
            for head, parcel in zip(heads, parcels, strict=True):
                self._launch(head, parcel, now)
        return max((next_due - now).total_seconds(), 0) if next_due else None

    def _launch(self, head: Head, parcel: Parcel, now: datetime) -> None:
        sender = self._senders[parcel.letter.destination.channel]
        copies = self._notes.copies.get(parcel.letter.id, 0)
        task = partial(attempt, sender, parcel, copies, self._clock, self._language)
        outcome = self._pools[sender].submit(head.priority, task)
        self._under_way[head.queue] = _UnderWay(parcel, head, now, time.monotonic(), outcome)
        outcome.add_done_callback(lambda _: self.wake())

    def _take_over(self, connection: sa.Connection, now: datetime) -> Notes:
        """Take over on becoming the leader. What the last one was sending got no answer that anyone knows of."""
        self._notes = stored_notes.load(connection)
        notes = self._notes.copy()
        for channel, sender in self._senders.items():
            sender.notes.update(notes.learned.get(channel, {}) | sender.notes)
        for id_ in outbox.being_sent(connection):
            notes.copies[id_] = notes.copies.get(id_, 0) + 1
        outbox.recover(connection, now, now + failures.SETTLE)
        return notes

    def _save(self, connection: sa.Connection, notes: Notes, undelivered: set[str]) -> None:
        notes.copies = {id_: count for id_, count in notes.copies.items() if id_ in undelivered}
        notes.giving_way &= undelivered
        notes.hurried &= undelivered
        notes.learned |= {
            channel.value: dict(sender.notes) for channel, sender in self._senders.items() if sender.notes
        }
        if notes != self._notes:
            stored_notes.save(connection, notes)

    def _record(self, connection: sa.Connection, notes: Notes, finished: dict[Queue, _UnderWay], now: datetime) -> None:
        receipts = {}
        for sending in finished.values():
            parcel, head, outcome = sending.parcel, sending.head, sending.outcome.result()
            letter = parcel.letter
            if isinstance(outcome, DeliveryError):
                rest = failures.record(connection, notes, parcel, outcome, now, followed=head.followed)
                self._schedule.failed(head, outcome, rest, notes, now)
                if not outcome.verdict.may_have_arrived:
                    self._schedule.quotas.refund(head, sending.begun_at, notes)
            elif isinstance(outcome, list):
                # Nothing was sent, so the first page need not wait.
                outbox.rewrite(connection, outcome, now)
                self._schedule.not_tried(head, sending.begun_at, notes)
            else:
                receipts[letter.id] = outcome
                if letter.placement is Placement.EDIT and outcome != parcel.parent_receipt:
                    outbox.move_thread(connection, letter.parent, outcome)
                self._schedule.delivered(head, now)
        outbox.mark_sent(connection, receipts, now)
