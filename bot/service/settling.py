"""People edit files while the bot runs, so what is read of them counts only once they have stopped changing.

Half of a saved file can be valid, and mean something quite different from the whole.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Generic, TypeVar

from bot.documents.reading import RefusedError, is_refused, read_regular_file
from bot.model import limits

T = TypeVar("T")

STILL_FOR = timedelta(seconds=3)

Stamp = tuple[int, int] | None  # This is the time of a file's last change in nanoseconds, and its size.


def stamp_of(path: Path) -> Stamp:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_size


class Trail:
    """The files that one load has read, each with its stamp from just before it was read."""

    def __init__(self) -> None:
        self._stamps: dict[Path, Stamp] = {}
        self._refused: set[Path] = set()

    def read(self, path: Path, limit: int) -> bytes:
        self._stamps.setdefault(path, stamp_of(path))
        try:
            return read_regular_file(path, limit)
        except RefusedError:
            self._refused.add(path)
            raise

    def is_outdated(self) -> bool:
        """Return whether a file has changed, or can now be read. Excel unlocks one without changing its stamp."""
        changed = any(stamp_of(path) != stamp for path, stamp in self._stamps.items())
        return changed or not all(is_refused(path, limits.CSV_BYTES) for path in self._refused)

    def was_just_written(self, machine_time: datetime) -> bool:
        written_at = (stamp[0] / 1e9 for stamp in self._stamps.values() if stamp)
        return any(abs(machine_time.timestamp() - moment) < STILL_FOR.total_seconds() for moment in written_at)


@dataclass(frozen=True)
class Version(Generic[T]):
    content: T
    trail: Trail
    read_at: datetime


class Settling(Generic[T]):
    """Something that is loaded from files: its settled version, and any newer one that may still be changing."""

    def __init__(self, load: Callable[[Trail], T]) -> None:
        self.settled: Version[T] | None = None
        self._load = load
        self._newest: Version[T] | None = None

    @property
    def is_changing(self) -> bool:
        return self._newest is not self.settled

    def read(self, now: datetime) -> None:
        """Load the files afresh, and start to wait for them to hold still."""
        trail = Trail()
        self._newest = Version(self._load(trail), trail, now)

    def read_and_settle(self, now: datetime) -> None:
        self.read(now)
        self.settled = self._newest

    def look(self, now: datetime, still_for: timedelta) -> bool:
        """Return whether a new version has settled. That takes at least two looks."""
        if self._newest is None or self._newest.trail.is_outdated():
            self.read(now)
            return False
        if not self.is_changing or abs(now - self._newest.read_at) < still_for:  # The clock may have gone back.
            return False
        self.settled = self._newest
        return True
