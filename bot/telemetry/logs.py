"""Logs go to stderr, as text or JSON, with secrets and control characters removed."""

import json
import logging
import queue
import sys
import threading
from contextlib import suppress
from datetime import datetime
from typing import TextIO

from bot.language import tr
from bot.model.clock import JST
from bot.model.text import printable
from bot.telemetry import secrets

# These quote URLs and payloads, and say nothing that Keiho does not say better.
_SILENCED = ("slack_sdk", "urllib3", "apprise", "alembic", "filelock", "waitress.queue")
_WAITING_LINES = 10_000


class _Formatter(logging.Formatter):
    def __init__(self, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, JST).isoformat(timespec="seconds")
        message = secrets.redact(printable(super().format(record)))
        if self._as_json:
            fields = {"time": time, "level": record.levelname.lower(), "logger": record.name, "message": message}
            return json.dumps(fields, ensure_ascii=False)
        return f"{time} {record.levelname} {message}"


class QueuedHandler(logging.Handler):
    """Writes from a thread of its own, so that whoever logs never waits for the stream.

    A click in a Windows console pauses it, and a pipe fills up. Lines are logged in the middle of transactions.
    """

    def __init__(self, stream: TextIO, room: int = _WAITING_LINES) -> None:
        super().__init__()
        self._stream = stream
        self._lines: queue.Queue[str | None] = queue.Queue(room)
        self._dropped = 0
        self._writer = threading.Thread(target=self._write, name="log", daemon=True)
        self._writer.start()

    def emit(self, record: logging.LogRecord) -> None:
        try:
            if self._dropped:
                self._lines.put_nowait(self.format(self._notice_of_loss()))
                self._dropped = 0
            self._lines.put_nowait(self.format(record))
        except queue.Full:
            self._dropped += 1
        except Exception:  # noqa: BLE001 (as in logging's own handlers, a line that cannot be formatted stops nothing)
            self.handleError(record)

    def _notice_of_loss(self) -> logging.LogRecord:
        message = tr("{count} lines of the log were dropped while its output was paused.", count=self._dropped)
        return logging.LogRecord(__name__, logging.WARNING, __file__, 0, message, None, None)

    def _write(self) -> None:
        for line in iter(self._lines.get, None):
            with suppress(OSError, ValueError):  # The terminal has been closed.
                self._stream.write(f"{line}\n")
                self._stream.flush()
            self._lines.task_done()

    def flush(self) -> None:
        """Wait until all is written. Python calls this as it exits."""
        if self._writer.is_alive():
            self._lines.join()

    def close(self) -> None:
        if self._writer.is_alive():
            self._lines.put(None)
            self._writer.join()
        super().close()


def configure(level: str = "info", format_: str = "text", *, queued: bool = False) -> None:
    """The running bot's log is `queued`. A command's is not, so that it stays in order with the command's output."""
    # A program that Windows starts with no console has no stderr.
    handler = QueuedHandler(sys.stderr) if queued and sys.stderr else logging.StreamHandler(sys.stderr)
    logging.captureWarnings(queued)
    handler.setFormatter(_Formatter(as_json=format_ == "json"))
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger("bot").setLevel(level.upper())
    logging.getLogger("apscheduler").setLevel(logging.ERROR)  # It warns whenever a job outlasts its interval.
    for name in _SILENCED:
        logging.getLogger(name).setLevel(logging.CRITICAL)
