"""Timing, and the printing of results."""

import gc
import time
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass


class UnavailableError(Exception):
    """Something that a benchmark needs is not on this machine."""


@dataclass(frozen=True)
class Figure:
    what: str
    value: float
    target: float | None
    detail: str = ""
    unit: str = "x"


@dataclass(frozen=True)
class Workload:
    """What was run. It is printed once, above the figures."""

    text: str


def ratio(what: str, ours: float, theirs: float, target: float | None) -> Figure:
    return Figure(what, ours / theirs, target, f"{duration(ours)} against {duration(theirs)}")


def duration(seconds: float) -> str:
    return f"{_number(seconds)} s" if seconds >= 1 else f"{_number(seconds * 1000)} ms"


def summaries(results: Iterable[Figure | Workload]) -> list[str]:
    workloads: list[str] = []
    runs: dict[str, list[Figure]] = defaultdict(list)
    for result in results:
        if isinstance(result, Workload):
            workloads.append(f"{'':7} {result.text}")
        else:
            runs[result.what].append(result)
    figures = [_summary(sorted(own, key=lambda figure: figure.value)) for own in runs.values()]
    return [*dict.fromkeys(workloads), *figures]


def _summary(runs: list[Figure]) -> str:
    """The detail is that of the median run. Of an even number, that is the worse of the middle two."""
    median = runs[len(runs) // 2]
    verdict, parts = "", [f"{median.what}: {_number(median.value)}{median.unit}"]
    if len(runs) > 1:
        parts.append(f"{_number(runs[0].value)} to {_number(runs[-1].value)} in {len(runs)} runs")
    if median.target is not None:
        verdict = "met" if median.value <= median.target else "MISSED"
        parts.append(f"target {median.target:g}{median.unit}")
    return f"{verdict:7} {', '.join(parts)}" + (f" ({median.detail})" if median.detail else "")


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def timed(task: Callable[[], object]) -> float:
    start = time.perf_counter()
    task()
    return time.perf_counter() - start


def best_of(rounds: int, *tasks: Callable[[], object], warm: bool = False) -> list[float]:
    """Each task's best time. They take turns, so that the machine's moods fall on all alike.

    With `warm` each runs twice in a row, since the allocator charges part of freeing one's memory to whatever is next.
    """
    best = [float("inf")] * len(tasks)
    for _ in range(rounds):
        for index, task in enumerate(tasks):
            if warm:
                task()
            gc.collect()
            best[index] = min(best[index], timed(task))
    return best
