"""Whether the duties that get a warning out are working. It is kept in memory, since the database may be what fails."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from time import monotonic

from bot.delivery.courier import Courier
from bot.language import tr
from bot.model.text import one_line
from bot.store.errors import StoreError
from bot.telemetry import secrets

log = logging.getLogger(__name__)

_SHORTEST_LIMIT_SECONDS = 60
_LONGEST_SEND_SECONDS = 15 * 60  # A mail server may take ten minutes to answer.
_STEADY_SECONDS = 3
_BLIP_SECONDS = 30  # A database that is back within this time is nothing to the operator.


@dataclass(frozen=True, slots=True)
class _Failure:
    cause: str
    first_at: float
    last_at: float


def cause_of(error: Exception) -> str:
    return str(error) if isinstance(error, StoreError) else secrets.redact(one_line(repr(error)))[:300]


class Vitals:
    def __init__(self, interval: float, courier: Courier) -> None:
        self._courier = courier
        courier.watch = self._watching_delivery
        self.stopping = False  # A stop closes the database under the duties that are at work, which is no fault.
        self._limit = max(2 * interval, _SHORTEST_LIMIT_SECONDS)
        self._blip = min(interval, _BLIP_SECONDS)
        self._lock = threading.Lock()
        self._failures: dict[str, _Failure] = {}  # by duty, until that duty works again
        self._turn_began_at: float | None = None
        self._started_at = monotonic()
        self._time_to_prove = max(interval, _STEADY_SECONDS)

    @contextmanager
    def watching(self, duty: str) -> Iterator[None]:
        """Note how one run of a duty ends. Each duty counts alone, since a poll can commit while no letter can."""
        try:
            yield
        except Exception as error:
            self._note(duty, error)
            raise
        with self._lock:
            failure = self._failures.get(duty)
            # A run that had nothing to do can succeed between two that fail.
            if failure and monotonic() - failure.last_at >= max(self._blip, _STEADY_SECONDS):
                del self._failures[duty]

    @contextmanager
    def _watching_delivery(self) -> Iterator[None]:
        """The courier's turn is timed too. It needs the database's lock, so it waits behind any duty that hangs."""
        self._turn_began_at = monotonic()
        try:
            with self.watching("delivery"):
                yield
        finally:
            self._turn_began_at = None

    def _note(self, duty: str, error: Exception) -> None:
        cause = cause_of(error)
        now = monotonic()
        with self._lock:
            is_new = all(failure.cause != cause for failure in self._failures.values())
            earlier = self._failures.get(duty) or _Failure(cause, now, now)
            self._failures[duty] = replace(earlier, cause=cause, last_at=now)
        if is_new and isinstance(error, StoreError) and not self.stopping:
            log.error(tr("Warnings may not get out until this is mended, and Keiho keeps trying: {error}", error=error))

    def forget_old_failures(self) -> None:
        """An instance that stands by no longer runs the duties that failed, so none of them will ever succeed."""
        horizon = monotonic() - self._limit
        with self._lock:
            self._failures = {duty: failure for duty, failure in self._failures.items() if failure.last_at > horizon}

    @property
    def sound(self) -> bool:
        return not (self._failures or self._hang())

    def lasting_fault(self) -> str:
        """What the operator should be told of, if anything: a hang, or a duty that has failed again and again."""
        with self._lock:
            lasting = [
                failure for failure in self._failures.values() if failure.last_at - failure.first_at >= self._blip
            ]
        return lasting[0].cause if lasting else self._hang()

    @property
    def proven_sound(self) -> bool:
        """A process that has just started is sound only because its duties have had no time to fail."""
        return self.sound and monotonic() - self._started_at >= self._time_to_prove

    def _hang(self) -> str:
        began_at, sending_since = self._turn_began_at, self._courier.sending_since
        turning = 0 if began_at is None else monotonic() - began_at
        sending = 0 if sending_since is None else monotonic() - sending_since
        if turning < self._limit and sending < _LONGEST_SEND_SECONDS:
            return ""
        return tr("Delivery has been stuck for {seconds} seconds.", seconds=int(max(turning, sending)))
