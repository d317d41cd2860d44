"""The teller finishes the rounds that one step could not, a step at a time, so that urgent work can come between."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from bot.language import later, tr
from bot.model.text import one_line
from bot.pipeline import dispatch, troubles
from bot.service.engine import Engine
from bot.store import outbox
from bot.store.errors import StoreError

log = logging.getLogger(__name__)

_LOOK_SECONDS = 1
_PAUSE_SECONDS = 0.002  # Python's lock has no queue, so a thread that waits for it needs this moment to take it.
_GLANCE_SECONDS = 0.05
# If no foremost letter has gone for this long, they are waiting for their service and not for us.
_STALLED_SECONDS = 0.5
_LONGEST_GIVING_WAY_SECONDS = 10


class Teller:
    """In `keiho run` the teller has a thread, so a feed is polled while the last poll's news is still being told.

    Without one, as under `--once`, whoever leaves a round unfinished finishes it before going on.
    """

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        engine.on_unfinished = self._ring
        self._bell = threading.Event()
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None
        self._postponed = False
        self._hurries: set[object] = set()
        self._stalled = 0  # This many foremost letters were last seen to be going nowhere.

    def start(self) -> None:
        self._thread = threading.Thread(target=self._work, name="teller", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        """Stop without finishing. What is left is stored, and the next leader tells it."""
        self._stopping.set()
        self._bell.set()

    def _ring(self) -> None:
        if self._thread:
            self._bell.set()
        elif not self._postponed:
            with self.postponed():
                while self.tell_some():
                    pass

    @contextmanager
    def postponed(self) -> Iterator[None]:
        """Leave unfinished rounds to a later step, in place of finishing them after each one."""
        self._postponed = True
        try:
            yield
        finally:
            self._postponed = False

    def _work(self) -> None:
        while not self._stopping.is_set():
            self._bell.wait(_LOOK_SECONDS)
            self._bell.clear()
            try:
                self._finish_in_turn()
            except StoreError as error:  # The vitals have logged it.
                log.debug(tr("Delivery waits: {reason}", reason=error))
                self._stopping.wait(_LOOK_SECONDS)
            except Exception:
                log.exception(tr("The {job} job failed, and will run again.", job="tell"))
                self._stopping.wait(_LOOK_SECONDS)

    def _finish_in_turn(self) -> None:
        engine = self._engine
        while engine.database.leading and not self._stopping.is_set():
            with engine.vitals.watching("tell"):
                if engine.next_round is None:
                    return
                self._wait_for_hurries()
                self.give_way()
                self.tell_some()

    def tell_some(self) -> bool:
        """Take one step, and return whether more remains. An audience that trips the pipeline holds up no other."""
        try:
            self._take_a_step(alone=False)
        except StoreError:
            raise
        except Exception:  # noqa: BLE001 (The audience at fault is found and reported below.)
            self._find_the_fault()
        return self._engine.next_round is not None

    def _take_a_step(self, *, alone: bool) -> None:
        with self._engine.step() as (step, _):
            if alone:
                step.room = 0
            dispatch.carry_on(step)

    def _find_the_fault(self) -> None:
        try:
            self._take_a_step(alone=True)
        except StoreError:
            raise
        except Exception as error:
            log.exception(tr("Taking in a telegram failed in an unforeseen way."))
            with self._engine.step() as (step, _):
                audience = dispatch.pass_over(step)
                if audience is None:
                    raise
                title, name = later("News could not be written for {team}."), audience.team.name
                advice = later("The team is told what is in force at the next check, but may have missed a quake.")
                troubles.report(
                    step, f"untold {name}", title, advice, cause=one_line(repr(error)), passing=True, team=name
                )

    @contextmanager
    def hurrying(self) -> Iterator[None]:
        """Hold back all other telling while a foremost telegram is downloaded and taken in."""
        hurry = object()
        self._hurries.add(hurry)
        try:
            yield
        finally:
            self._hurries.discard(hurry)

    def _wait_for_hurries(self) -> None:
        deadline = time.monotonic() + _LONGEST_GIVING_WAY_SECONDS
        while self._hurries and not self._foremost_is_untold() and time.monotonic() < deadline:
            self._stopping.wait(_PAUSE_SECONDS)

    def give_way(self) -> None:
        """Let other threads have the database, and wait while foremost news is being told and sent.

        Other work would take the processor from that, since only one Python thread runs at a time.
        """
        if self._thread is None:
            return
        time.sleep(_PAUSE_SECONDS)
        began_at = moved_at = time.monotonic()
        last_seen = None
        while not self._stopping.is_set() and time.monotonic() - began_at < _LONGEST_GIVING_WAY_SECONDS:
            if self._foremost_is_untold():
                if threading.current_thread() is self._thread:
                    return
                moved_at = time.monotonic()
            else:
                with self._engine.database.transaction() as connection:
                    waiting = outbox.foremost_on_their_way(connection)
                if waiting != last_seen:
                    last_seen, moved_at = waiting, time.monotonic()
                if waiting <= self._stalled or time.monotonic() - moved_at > _STALLED_SECONDS:
                    self._stalled = waiting
                    return
            self._stopping.wait(_GLANCE_SECONDS)

    def _foremost_is_untold(self) -> bool:
        round_ = self._engine.next_round
        return round_ is not None and round_.foremost
