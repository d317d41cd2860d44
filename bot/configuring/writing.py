"""Several files are written as one change."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bot.accounts.files import write_whole


class Writer:
    def __init__(self) -> None:
        self._before: dict[Path, tuple[bytes | None, bool]] = {}

    def write(self, path: Path, content: bytes, *, private: bool = False) -> None:
        old = path.read_bytes() if path.exists() else None
        if old != content:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_whole(path, content, private=private)
            self._before.setdefault(path, (old, private))

    def undo(self) -> None:
        for path, (old, private) in reversed(self._before.items()):
            if old is None:
                path.unlink(missing_ok=True)
            else:
                write_whole(path, old, private=private)


@contextmanager
def all_or_nothing() -> Iterator[Writer]:
    """If the block raises, every file that it wrote is put back as it was."""
    writer = Writer()
    try:
        yield writer
    except BaseException:
        writer.undo()
        raise
