"""The teller finishes the work that one step could not, a step at a time, so that urgent work can come between."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from bot.language import later, tr
from bot.model.text import one_line
from bot.pipeline import dispatch, farewells, troubles
from bot.service import rewriting
from bot.service.engine import Engine
from bot.store.errors import StoreError

log = logging.getLogger(__name__)

_LOOK_SECONDS = 1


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

    def start(self) -> None:
        self._engine.right_of_way.enforce()
        self._thread = threading.Thread(target=self._work, name="teller", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        """Stop without finishing. What is left is stored, and the next leader tells it."""
        self._stopping.set()
        self._engine.right_of_way.lift()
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
                if not engine.is_unfinished:
                    return
                with engine.right_of_way.turn(holds_up_foremost=engine.foremost_is_untold):
                    self.tell_some()

    def tell_some(self) -> bool:
        """Take one step, and return whether more remains. An audience that trips the pipeline holds up no other."""
        engine = self._engine
        if engine.next_round:
            self._carry_on_with_a_round()
        else:
            with engine.step() as (step, connection):
                rewriting.carry_on(step, connection)
                farewells.say_some(step)
        return engine.is_unfinished

    def _carry_on_with_a_round(self) -> None:
        try:
            self._take_a_step(alone=False)
        except StoreError:
            raise
        except Exception:  # noqa: BLE001 (The audience at fault is found and reported below.)
            self._find_the_fault()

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
