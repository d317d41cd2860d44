"""Logs go to stderr, as text or JSON, with secrets and control characters removed."""

import json
import logging
import sys
from datetime import datetime

from bot.model.clock import JST
from bot.model.text import printable
from bot.telemetry import secrets

# These quote URLs and payloads, and say nothing that Keiho does not say better.
_SILENCED = ("slack_sdk", "urllib3", "apprise", "alembic", "filelock", "waitress.queue")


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


def configure(level: str = "info", format_: str = "text") -> None:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_Formatter(as_json=format_ == "json"))
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger("bot").setLevel(level.upper())
    logging.getLogger("apscheduler").setLevel(logging.ERROR)  # It warns whenever a job outlasts its interval.
    for name in _SILENCED:
        logging.getLogger(name).setLevel(logging.CRITICAL)
