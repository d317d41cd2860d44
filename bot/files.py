"""Telegrams on disk."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path

from bot import limits
from bot.documents.problems import Problem, ProblemsError
from bot.documents.reading import read_file
from bot.jma import telegrams
from bot.jma.report import OtherTypeError, Report, Source, UnreadableError

_SUFFIXES = ("", ".xml", ".gz", ".txt", ".dat", ".bin")


def expand(paths: Iterable[Path]) -> Iterator[Path]:
    for path in paths:
        if path.is_dir():
            inside = (p for p in sorted(path.rglob("*")) if not any(n[0] == "." for n in p.relative_to(path).parts))
            yield from (p for p in inside if p.suffix.lower() in _SUFFIXES and p.is_file())
        else:
            yield path


def read(path: Path, data: bytes | None = None) -> Report:
    """Raises ProblemsError or OtherTypeError."""
    try:
        return telegrams.read(read_file(path, limits.TELEGRAM_BYTES) if data is None else data, path.name)
    except UnreadableError as error:
        raise ProblemsError(Problem(path, None, f"{str(error).rstrip('.')}.")) from None


class Archive:
    """Files and folders of telegrams, as the polls that would have brought them."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self.failures: list[Problem] = []
        self.passed_over: Counter[str] = Counter()
        self.unknown: dict[str, Path] = {}
        # Each file is read now for its time and again in its turn, since a week of parsed XML would fill the memory.
        self._found: list[tuple[Source, Path, bytes | None]] = []
        for path in expand(paths):
            try:
                data = read_file(path, limits.TELEGRAM_BYTES)
                report = read(path, data)
            except ProblemsError as error:
                self.failures += error.problems
            except OtherTypeError as other:
                self.passed_over[other.source.telegram] += 1
            else:
                self._found.append((report.source, path, None if path.is_file() else data))  # A pipe is read once.
                self.unknown = dict.fromkeys(report.unknown, path) | self.unknown

    def __len__(self) -> int:
        return len(self._found)

    def polls(self) -> Iterator[list[Report]]:
        in_order = sorted(self._found, key=lambda found: found[0].sent_at)
        for _, poll in groupby(in_order, key=lambda found: found[0].sent_at):
            yield [read(path, data) for _, path, data in poll]
