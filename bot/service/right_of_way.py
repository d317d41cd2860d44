"""Foremost news, such as a tsunami warning, has the database and the processor before any work that can wait.

It needs the database several times on its way from the feed to a channel. If other work took a step each time in
between, it would wait for all those steps, and not only for the one that was open when it came.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from bot.store import outbox
from bot.store.database import Database

_PAUSE_SECONDS = 0.002  # Python's lock has no queue, so a thread that waits for it needs this moment to take it.
_GLANCE_SECONDS = 0.05
# If no foremost letter has gone for this long, they are waiting for their service and not for us.
_STALLED_SECONDS = 0.5
_LONGEST_HURRY_SECONDS = 5
_LONGEST_WAIT_SECONDS = 10


@dataclass
class _Wait:
    began_at: float = field(default_factory=time.monotonic)
    moved_at: float = field(default_factory=time.monotonic)  # This is when foremost news was last seen to move.
    letters: int | None = None  # This many foremost letters were then on their way.


class RightOfWay:
    def __init__(self, database: Database, foremost_is_untold: Callable[[], bool]) -> None:
        self._database = database
        self._foremost_is_untold = foremost_is_untold
        self._lifted = threading.Event()
        self._lifted.set()
        self._hurries: dict[str, float] = {}  # This has, for each source, when its hurry began.
        self._stalled = 0  # This many foremost letters were last seen to be going nowhere.

    def enforce(self) -> None:
        """Call this when threads start. Until then there is nobody to give way to."""
        self._lifted.clear()

    def lift(self) -> None:
        self._lifted.set()

    def hurry(self, source: str) -> None:
        """Say that a foremost telegram is on its way in from this source."""
        self._hurries[source] = time.monotonic()

    def end_hurry(self, source: str) -> None:
        self._hurries.pop(source, None)

    @contextmanager
    def turn(self, holds_up_foremost: Callable[[], bool] = lambda: False) -> Iterator[None]:
        """Hold the database for one step that can wait, once no foremost news is being taken in, told or sent.

        That is judged with the lock in hand, since such news may have come while this thread waited for the lock.
        A caller that `holds_up_foremost` news by waiting goes at once.
        """
        wait, pause = _Wait(), _PAUSE_SECONDS
        while True:
            lifted = self._lifted.wait(pause)
            with self._database.lock:
                if lifted or holds_up_foremost() or not self._must_wait(wait):
                    yield
                    return
            pause = _GLANCE_SECONDS

    def is_hurrying(self, source: str) -> bool:
        began_at = self._hurries.get(source)
        return began_at is not None and time.monotonic() - began_at < _LONGEST_HURRY_SECONDS

    def _must_wait(self, wait: _Wait) -> bool:
        now = time.monotonic()
        if now - wait.began_at > _LONGEST_WAIT_SECONDS:
            return False
        if any(map(self.is_hurrying, list(self._hurries))) or self._foremost_is_untold():
            wait.moved_at = now
            return True
        with self._database.transaction() as connection:
            letters = outbox.foremost_on_their_way(connection)
        if letters != wait.letters:
            wait.letters, wait.moved_at = letters, now
        if letters > self._stalled and now - wait.moved_at <= _STALLED_SECONDS:
            return True
        self._stalled = letters
        return False
