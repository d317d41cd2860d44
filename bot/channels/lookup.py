"""Asking a service whether a letter arrived, without keeping a warning waiting for long."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future

from bot.channels.contract import DeliveryError, Verdict
from bot.language import tr

PATIENCE_SECONDS = 10.0  # After this long, a possible repeat is better than more delay.
PAUSE_SECONDS = 0.4


def ask(find: Callable[[], str | None]) -> str | None:
    """Return what `find` says, asking again while there is time. Raises DeliveryError if it never answers."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    answer: Future[str | None] = Future()

    def work() -> None:
        try:
            answer.set_result(_keep_asking(find, deadline))
        except Exception as error:  # noqa: BLE001 (raised again in the thread that waits)
            answer.set_exception(error)

    # Timeouts bound each read, but neither a name's resolution nor the sum of many pages.
    threading.Thread(target=work, name="look-up", daemon=True).start()
    try:
        return answer.result(PATIENCE_SECONDS)
    except TimeoutError:
        raise DeliveryError(Verdict.RETRY, tr("the look-up got no answer.")) from None


def _keep_asking(find: Callable[[], str | None], deadline: float) -> str | None:
    while True:
        try:
            return find()
        except DeliveryError as error:
            pause = max(PAUSE_SECONDS, error.retry_after)
            if not error.verdict.may_pass or time.monotonic() + pause >= deadline:
                raise
            time.sleep(pause)
