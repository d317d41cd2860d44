"""Putting each mistake and note beside the field or the entry that it is about."""

from collections.abc import Iterable, Sequence

from bot.documents.problems import Problem
from bot.documents.reading import Document, Location
from bot.documents.rewriting import value_at
from bot.web.teams.fields import Control


class Remarks:
    def __init__(self, document: Document, problems: Iterable[Problem]) -> None:
        self._document = document
        outermost_last = sorted(filter(None, document.line_numbers), key=len, reverse=True)
        self._by_line = {document.line_numbers[location]: location for location in outermost_last}
        self._left = [(self._location_of(problem), problem) for problem in problems]

    @property
    def left(self) -> list[Problem]:
        return [problem for _, problem in self._left]

    def take(self, *locations: Location) -> list[Problem]:
        """Return the problems in these places, each only once. Those of lists are in none."""
        prefixes = [self._as_written(location) for location in locations]
        inside = [problem for at, problem in self._left if at and any(at[: len(own)] == own for own in prefixes)]
        self._left = [(at, problem) for at, problem in self._left if problem not in inside]
        return inside

    def hand_out(self, controls: Sequence[Control]) -> None:
        for control in controls:
            if control.location and -1 not in control.location:
                self.hand_out(control.children)
                control.problems = self.take(control.location)

    def _location_of(self, problem: Problem) -> Location:
        if problem.path != self._document.path:
            return ()
        return self._as_written(problem.location or self._by_line.get(problem.line or 0, ()))

    def _as_written(self, location: Location) -> Location:
        """A list of one may be written without brackets, and its item then has no index."""
        written: Location = ()
        for part in location:
            if part != 0 or isinstance(value_at(self._document.data, written), list):
                written = (*written, part)
        return written
