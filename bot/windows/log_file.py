"""A service has no console, so what Keiho would print goes to a file."""

import io
import logging
from logging.handlers import RotatingFileHandler
from pathlib import Path

NAME = "keiho.log"
_MOST_BYTES, _OLD_FILES = 5_000_000, 3


class _Handler(RotatingFileHandler):
    terminator = ""

    def doRollover(self) -> None:  # noqa: N802 (logging chose the name)
        """Windows cannot rename a file that someone is reading. The file then grows until they have closed it."""
        try:
            super().doRollover()
        except OSError:
            self.stream = self._open()

    def handleError(self, record: logging.LogRecord) -> None:  # noqa: N802
        """A failure to write, as on a full disk, would be reported on stderr, which is this very file."""


class LogFile(io.TextIOBase):
    """A text stream that keeps a few files of a limited size."""

    encoding = "utf-8"

    def __init__(self, folder: Path, most_bytes: int = _MOST_BYTES) -> None:
        self._handler = _Handler(
            folder / NAME, maxBytes=most_bytes, backupCount=_OLD_FILES, encoding="utf-8", errors="backslashreplace"
        )

    def write(self, text: str) -> int:
        if not isinstance(text, str):  # Click writes bytes to a stream in order to learn whether it is binary.
            raise TypeError(type(text))
        self._handler.handle(logging.makeLogRecord({"msg": text}))
        return len(text)

    def close(self) -> None:
        self._handler.close()
        super().close()


def last_lines(folder: Path, count: int = 6) -> str:
    try:
        return "\n".join((folder / NAME).read_text("utf-8", "replace").splitlines()[-count:])
    except OSError:
        return ""
