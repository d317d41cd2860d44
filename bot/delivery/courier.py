"""The outbox worker. Order is kept within a destination; across them, the most severe goes first."""

import logging
import threading
import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial

import sqlalchemy as sa

from bot.delivery.contract import DeliveryError, Sender, Verdict
from bot.delivery.pool import PriorityPool
from bot.delivery.slack import as_plain_text
from bot.messages.lateness import at_delivery
from bot.model.clock import Clock
from bot.model.destinations import Channel, Destination
from bot.model.letters import Letter, Parcel, Placement
from bot.model.text import one_line
from bot.network.backoff import backoff
from bot.store import outbox
from bot.store.database import Database
from bot.store.errors import StoreError
from bot.store.outbox import Waiting
from bot.telemetry import metrics, secrets

log = logging.getLogger(__name__)

# A post whose answer was lost may still be on its way into the channel; looking for it too soon would miss it.
SETTLE = timedelta(seconds=2)
GIVE_UP_AFTER = timedelta(days=3)
_GIVE_UP_ATTEMPTS = 20
_EDITS_APART = 1.2  # chat.update allows 50 a minute for the whole workspace
# With many sends under way, outcomes are gathered and written together, or the writing would slow the sending.
_BUSY, _GATHER_SECONDS = 16, 0.1

Queue = tuple[str, bool]  # a destination, and whether these are its edits, which never hold up its posts


@dataclass(frozen=True, slots=True)
class _Attempt:
    parcel: Parcel
    outcome: "Future[str | DeliveryError]"


class Courier:
    def __init__(self, database: Database, senders: Mapping[Channel, Sender], clock: Clock) -> None:
        self._database = database
        self._senders = senders
        self._clock = clock
        self._pools = {sender: PriorityPool(sender.workers) for sender in set(senders.values())}
        self._under_way: dict[Queue, _Attempt] = {}
        self._not_before: dict[Queue, datetime] = {}
        self._next_edit: datetime | None = None
        self._failing: set[str] = set()
        self._term = 0
        self._wake = threading.Event()
        self._stopping = False
        self._thread: threading.Thread | None = None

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
                wait = self.turn() if self._database.leading else None
            except StoreError as error:
                log.debug("Delivery waits: %s", error)  # The outcomes stay in memory until they can be written.
            except Exception:
                log.exception("The courier failed, and carries on")
            self._pause(wait)

    def _pause(self, seconds: float | None) -> None:
        self._wake.wait(1 if seconds is None else min(seconds, 1))
        if len(self._under_way) > _BUSY:
            time.sleep(_GATHER_SECONDS)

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
            log.warning("Some outcomes were not recorded: %s", error)
        for pool in self._pools.values():
            pool.close()

    def turn(self) -> float | None:
        """Record what has finished and start what is due. Returns the seconds until something else is."""
        with self._database.lock:
            with self._database.transaction() as connection:
                launch = self._prepare(connection)
            return launch()

    def join_in(self, connection: sa.Connection, letters: Sequence[Letter]) -> Callable[[], None]:
        """Take a turn inside the transaction that wrote new letters, which saves them the wait for a second commit.

        Call the result once that is committed.
        """
        if self._thread is None or self._stopping:
            return self.wake
        launch = self._prepare(connection, letters)

        def launch_and_wake() -> None:
            if launch() is not None:
                self.wake()

        return launch_and_wake

    def _prepare(self, connection: sa.Connection, just_written: Sequence[Letter] = ()) -> Callable[[], float | None]:
        finished = {queue: attempt for queue, attempt in self._under_way.items() if attempt.outcome.done()}
        now, term = self._clock(), self._database.term
        if term != self._term:
            outbox.recover(connection, now, now + SETTLE)
        self._record(connection, finished, now)
        chosen, next_due = self._choose(outbox.waiting(connection), self._under_way.keys() - finished.keys(), now)
        parcels = outbox.claim(connection, list(chosen), just_written)

        def launch() -> float | None:
            self._term = term
            for queue in finished:
                del self._under_way[queue]
            for (letter, priority), parcel in zip(chosen.items(), parcels, strict=True):
                sender = self._senders[parcel.letter.destination.channel]
                outcome = self._pools[sender].submit(priority, partial(self._send, sender, parcel))
                self._under_way[letter.destination, letter.is_edit] = _Attempt(parcel, outcome)
                outcome.add_done_callback(lambda _: self.wake())
            return max((next_due - now).total_seconds(), 0) if next_due else None

        return launch

    def _choose(
        self, waiting: list[Waiting], busy: set[Queue], now: datetime
    ) -> tuple[dict[Waiting, int], datetime | None]:
        heads: dict[Queue, Waiting] = {}
        priority: dict[Queue, int] = {}
        undelivered = {letter.id for letter in waiting}
        for letter in waiting:
            queue = letter.destination, letter.is_edit
            if queue not in busy and not (letter.is_edit and letter.parent in undelivered):
                heads.setdefault(queue, letter)
                priority[queue] = max(priority.get(queue, 0), letter.priority)  # What waits behind counts too.
        retrying = Counter(self._sender_of(destination) for destination, _ in busy if destination in self._failing)
        chosen, later = {}, []
        for queue in sorted(heads, key=lambda queue: -priority[queue]):
            sender = self._sender_of(queue[0])
            due = max(heads[queue].due_at, self._not_before.get(queue, now), (queue[1] and self._next_edit) or now)
            # Destinations that are failing may hang until they time out, so they never get the last workers.
            failing = queue[0] in self._failing
            if due > now:
                later.append(due)
            elif not failing or retrying[sender] < max(sender.workers * 2 // 3, 1):
                retrying[sender] += failing
                chosen[heads[queue]] = priority[queue]
                self._next_edit = now + timedelta(seconds=sender.pace * _EDITS_APART) if queue[1] else self._next_edit
        return chosen, min(later, default=None)

    def _sender_of(self, destination: str) -> Sender:
        return self._senders[Destination.parse(destination).channel]

    def _send(self, sender: Sender, parcel: Parcel) -> str | DeliveryError:
        letter = at_delivery(parcel.letter, self._clock())
        try:
            receipt = sender.send(Parcel(letter, parcel.attempts, parcel.unsure, parcel.parent_receipt))
        except DeliveryError as error:
            failure = error
        except Exception as error:
            log.exception("Sending to %s failed in an unforeseen way", letter.destination)
            failure = DeliveryError(Verdict.UNKNOWN, f"{type(error).__name__}: {error}")
        else:
            metrics.DELIVERIES.labels(letter.destination.channel, "sent").inc()
            if letter.destination.channel is not Channel.CONSOLE:
                log.debug("Sent to %s for %s: %s", letter.destination, letter.team, letter.subject)
            return receipt
        metrics.DELIVERIES.labels(letter.destination.channel, failure.verdict).inc()
        log.warning("Not delivered to %s (try %d): %s", letter.destination, parcel.attempts, failure)
        return failure

    def _record(self, connection: sa.Connection, finished: dict[Queue, _Attempt], now: datetime) -> None:
        receipts = {}
        for queue, attempt in finished.items():
            letter, outcome = attempt.parcel.letter, attempt.outcome.result()
            pause = self._sender_of(queue[0]).pace
            if isinstance(outcome, DeliveryError):
                _record_failure(connection, attempt.parcel, outcome, now)
                self._failing.add(queue[0])
                pause = max(pause, outcome.retry_after)
            else:
                receipts[letter.id] = outcome
                self._failing.discard(queue[0])
                if letter.placement is Placement.EDIT and outcome != attempt.parcel.parent_receipt:
                    outbox.move_thread(connection, letter.parent, outcome)
            self._not_before[queue] = now + timedelta(seconds=pause)
        outbox.mark_sent(connection, receipts, now)


def _record_failure(connection: sa.Connection, parcel: Parcel, error: DeliveryError, now: datetime) -> None:
    letter, verdict, reason = parcel.letter, error.verdict, secrets.redact(one_line(str(error)))[:500]
    hopeless = now - letter.created_at > GIVE_UP_AFTER and parcel.attempts >= _GIVE_UP_ATTEMPTS
    if verdict is Verdict.TOO_RICH and letter.blocks:
        outbox.rewrite(connection, as_plain_text(letter), now)
    elif verdict in (Verdict.REFUSED, Verdict.TOO_RICH) or hopeless:
        outbox.mark_failed(connection, letter.id, reason, now)
    else:
        blocked, unknown = verdict is Verdict.BLOCKED, verdict is Verdict.UNKNOWN
        wait = backoff(parcel.attempts, first=1, longest=300 if blocked else 60)
        until = now + max(wait, timedelta(seconds=error.retry_after), SETTLE * unknown)
        outbox.postpone(connection, letter.id, reason, until, unsure=parcel.unsure or unknown, blocked=blocked)
