"""Views that read much take turns, so that a crowd of viewers cannot starve the bot."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flask import current_app
from werkzeug.exceptions import ServiceUnavailable

from bot.language import later

MOST_VIEWERS = 64  # that may wait for a page at once, each holding one of the server's threads


class Turns:
    def __init__(self) -> None:
        self.waiting = threading.Semaphore(MOST_VIEWERS)
        self.working = threading.Lock()


@contextmanager
def in_turn() -> Iterator[None]:
    with waiting(), current_app.extensions["turns"].working:
        yield


@contextmanager
def waiting() -> Iterator[None]:
    """Count among the crowd while waiting for something slow, so that some of the server's threads stay free."""
    turns: Turns = current_app.extensions["turns"]
    if not turns.waiting.acquire(blocking=False):
        raise ServiceUnavailable(later("Too many are asking for this page. Try again."), retry_after=10)
    try:
        yield
    finally:
        turns.waiting.release()
