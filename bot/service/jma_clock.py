"""The time that the running bot goes by: the machine's, corrected where JMA's answers show it to be wrong.

Every telegram is dated by JMA. By a clock that is ten minutes fast, a new quake is history, fresh news is late, and a
tornado advisory ends early. But a wrong correction would do the same, so no single answer makes one.
"""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta

from bot.insight.clock import read_correction, store_correction, stored_correction
from bot.language import later, tr
from bot.model.clock import Clock, system_clock
from bot.network import http
from bot.pipeline import troubles
from bot.pipeline.step import Step
from bot.sources.client import Copy
from bot.sources.dating import Dating
from bot.store.database import Database

log = logging.getLogger(__name__)

TOLERANCE = timedelta(minutes=2)  # Caches and slow downloads blur a measurement by up to a minute.
_AGREEMENT = timedelta(seconds=90)
_PAUSE_SECONDS = 2  # This is long enough for a header that counts whole seconds to move.
_REST = timedelta(minutes=2)  # No measurement is made for this long after one that came to nothing.
_DISTRUST = timedelta(days=1)  # Dates that JMA's own feed has contradicted are ignored for this long.
_SECONDS_TO_AWAIT_A_POLL = 90
_TROUBLE = "clock"

Ask = Callable[[], Copy]  # It fetches a whole feed, or raises HttpError.


@dataclass(frozen=True, slots=True)
class _Sample:
    dating: Dating
    taken_at: datetime  # This is by the machine's clock.
    feed_updated: datetime | None  # JMA itself writes this time, and no proxy rewrites it.

    @property
    def correction(self) -> timedelta:
        return self.dating.latest - self.taken_at


class JmaClock:
    def __init__(self, machine: Clock) -> None:
        self.machine = machine
        self.correction = timedelta(0)
        self._runs_by_itself = machine is system_clock  # A clock that is passed in stands still while we wait.
        self._lock = threading.Lock()
        self._resting: tuple[datetime, timedelta] | None = None  # This says since when, and for how long.
        self._last_look = machine(), time.monotonic()
        self._jumped_at: float | None = None

    def __call__(self) -> datetime:
        return self.machine() + self.correction

    def has_just_jumped(self) -> bool:
        """Return whether the machine's clock was set or the machine slept, and JMA has yet to show which it was."""
        with self._lock:
            wall_then, steady_then = self._last_look
            self._last_look = self.machine(), time.monotonic()
            wall, steady = self._last_look
            jump = wall - wall_then - timedelta(seconds=steady - steady_then)
            if self._runs_by_itself and abs(jump) > TOLERANCE:
                self._jumped_at, self._resting = steady, None
            return self._jumped_at is not None and steady - self._jumped_at < _SECONDS_TO_AWAIT_A_POLL

    def check(self, answer: Copy, ask_again: Ask, ask_another_feed: Ask) -> None:
        """Measure the clock if this answer disagrees with it. Call this before anything of the answer is judged."""
        self.has_just_jumped()
        sample = self._sample(answer)
        if sample and self._disagrees(sample) and not self._is_resting():
            self._measure(sample, ask_again, ask_another_feed)
        self._jumped_at = None

    def _sample(self, answer: Copy) -> _Sample | None:
        if answer.dating is None:
            return None
        return _Sample(answer.dating, self.machine(), answer.contents.updated if answer.contents else None)

    def _disagrees(self, sample: _Sample) -> bool:
        now = sample.taken_at + self.correction
        # A feed from the future shows that a correction was wrong, even if the dates on the answers still agree.
        from_the_future = sample.feed_updated is not None and sample.feed_updated - now > TOLERANCE
        return sample.dating.distance_to(now) > TOLERANCE or (from_the_future and bool(self.correction))

    def _is_resting(self) -> bool:
        resting = self._resting
        return resting is not None and timedelta(0) <= self.machine() - resting[0] < resting[1]

    def _measure(self, first: _Sample, ask_again: Ask, ask_another_feed: Ask) -> None:
        samples = self._confirm(first, ask_again, ask_another_feed)
        if samples is None:
            self._resting = self.machine(), _REST
            return
        correction = min(samples, key=lambda sample: sample.dating.spread).correction
        ahead_of_the_machine = [sample.feed_updated - sample.taken_at for sample in samples if sample.feed_updated]
        if any(ahead - correction > _AGREEMENT for ahead in ahead_of_the_machine):
            log.warning(tr("The dates on JMA's answers are wrong, perhaps from a proxy. This machine's clock is used."))
            self.correction, self._resting = timedelta(0), (self.machine(), _DISTRUST)
        elif abs(correction) <= TOLERANCE:
            self.correction = timedelta(0)
        elif correction < timedelta(0) or any(ahead > correction / 2 for ahead in ahead_of_the_machine):
            self.correction = correction
        else:
            # A proxy's fast clock would look the same, so only JMA's own words can show that ours is slow.
            self._resting = self.machine(), _REST

    def _confirm(self, first: _Sample, ask_again: Ask, ask_another_feed: Ask) -> list[_Sample] | None:
        """Return two more samples if they agree with the first, and their time moves on as a stale copy's does not."""
        try:
            other = self._sample(ask_another_feed())
            if other is None or abs(other.correction - first.correction) > _AGREEMENT:
                return None
            if self._runs_by_itself:
                time.sleep(_PAUSE_SECONDS)
            again = self._sample(ask_again())
        except http.HttpError:
            return None
        if again is None or abs(again.correction - first.correction) > _AGREEMENT:
            return None
        moves_on = again.dating.latest - first.dating.latest >= (again.taken_at - first.taken_at) / 4
        return [other, again] if moves_on else None

    def resume(self, database: Database) -> None:
        """Take up the correction of an earlier run, which is the best guess until JMA answers."""
        with database.transaction() as connection:
            self.correction = read_correction(connection)

    def record(self, step: Step) -> None:
        """Store the correction for the commands and the next run, and tell the operator of it."""
        correction = self.correction
        if step.ledger.has(troubles.TROUBLES, _TROUBLE) and correction == stored_correction(step.ledger):
            return
        store_correction(step.ledger, correction)
        if not correction:
            troubles.resolve(step, _TROUBLE)
            return
        fast = later("This machine's clock is about {minutes} minutes fast.")
        slow = later("This machine's clock is about {minutes} minutes slow.")
        advice = later("Keiho goes by JMA's time meanwhile. Have the machine set its clock automatically.")
        minutes = f"{round(abs(correction) / timedelta(minutes=1)):,}"
        step.ledger.remove(troubles.TROUBLES, _TROUBLE)  # Its figure is out of date.
        troubles.report(step, _TROUBLE, fast if correction < timedelta(0) else slow, advice, minutes=minutes)
