"""A town's stays, joined into runs: from a warning's issue, through any rise and fall, to its lifting."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

from bot.jma import areas
from bot.record.places import Watching
from bot.state.turns import Ending
from bot.store.record.alerts import Stay

_STEPS: dict[str | None, int] = {Ending.RAISED: 1, Ending.LOWERED: -1, Ending.REPLACED: 0}


@dataclass(frozen=True, slots=True)
class Run:
    stays: Sequence[Stay]
    followed_by: Stay | None  # This is what it became, if the team did not ask for that.

    @property
    def peak(self) -> Stay:
        """The first of its worst stays. Of an event JMA's last word counts, since the others were estimates."""
        if self.stays[0].is_event:
            return self.stays[-1]
        heights = accumulate((_STEPS[stay.ending] for stay in self.stays[:-1]), initial=0)
        return max(zip(self.stays, heights, strict=True), key=lambda pair: (pair[0].severity, pair[1]))[0]


class Runs:
    def __init__(self, stays: Iterable[Stay]) -> None:
        self._by_town: dict[str, dict[tuple[str, str], list[Stay]]] = defaultdict(lambda: defaultdict(list))
        self._found: dict[tuple[str, tuple[Watching, ...]], list[Run]] = {}
        for stay in stays:
            for town in areas.reach(stay.area):
                self._by_town[town][stay.area, stay.topic].append(stay)

    def watched_in(self, town: str, times: Sequence[Watching]) -> list[Run]:
        """The sites of a town mostly ask for the same, and then share the answer."""
        key = town, tuple(times)
        if key not in self._found:
            self._found[key] = [run for stays in self._by_town[town].values() for run in _runs(stays, times)]
        return self._found[key]


def _runs(stays: Sequence[Stay], times: Sequence[Watching]) -> Iterator[Run]:
    run: list[Stay] = []
    for stay in stays:
        follows = bool(run) and run[-1].ending in _STEPS and run[-1].ended_at == stay.began_at
        wanted = any(time.takes_in(stay) for time in times)
        if run and not (follows and wanted):
            yield Run(run, stay if follows else None)
            run = []
        if wanted:
            run.append(stay)
    if run:
        yield Run(run, None)
