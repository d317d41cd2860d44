"""Telegrams on disk."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from bot.documents.problems import Problem, ProblemsError
from bot.documents.reading import read_file
from bot.families import reading
from bot.jma.areas import office_of
from bot.language import tr
from bot.model import limits
from bot.model.reports import OtherTypeError, Report, Source, UnreadableError

_SUFFIXES = ("", ".xml", ".gz", ".txt", ".dat", ".bin")
_COPY_LEAD = timedelta(minutes=2)


class _Found(NamedTuple):
    source: Source
    offices: frozenset[str]
    path: Path
    data: bytes | None  # of a pipe, which can be read only once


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
        return reading.read(read_file(path, limits.TELEGRAM_BYTES) if data is None else data, path.name)
    except UnreadableError as error:
        raise ProblemsError(Problem(path, None, tr("{reason}.", reason=str(error).rstrip(".。")))) from None


class Archive:
    """Files and folders of telegrams, as the polls that would have brought them."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self.failures: list[Problem] = []
        self.passed_over: Counter[str] = Counter()
        self.unknown: dict[str, Path] = {}
        # Each file is read now for its time and again in its turn, since a week of parsed XML would fill the memory.
        self._found: list[_Found] = []
        for path in expand(paths):
            try:
                data = read_file(path, limits.TELEGRAM_BYTES)
                report = read(path, data)
            except ProblemsError as error:
                self.failures += error.problems
            except OtherTypeError as other:
                self.passed_over[other.source.telegram] += 1
            else:
                offices = frozenset(map(office_of, report.areas))
                self._found.append(_Found(report.source, offices, path, None if path.is_file() else data))
                self.unknown = dict.fromkeys(report.unknown, path) | self.unknown

    def __len__(self) -> int:
        return len(self._found)

    def polls(self) -> Iterator[list[Report]]:
        current = sorted((found for found in self._found if not found.source.legacy), key=_sent_at)

        def poll_time(found: _Found) -> datetime:
            # A legacy copy can be stamped just before its original, and must not be told first.
            if not found.source.legacy:
                return _sent_at(found)
            first, last = (
                bisect_left(current, _sent_at(found) + lead, key=_sent_at) for lead in (timedelta(0), _COPY_LEAD)
            )
            twins = (
                c for c in current[first:last] if c.source.family == found.source.family and c.offices & found.offices
            )
            return _sent_at(next(twins, found))

        for _, poll in groupby(sorted(self._found, key=poll_time), key=poll_time):
            yield [read(found.path, found.data) for found in poll]


def _sent_at(found: _Found) -> datetime:
    return found.source.sent_at
