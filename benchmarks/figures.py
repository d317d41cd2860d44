import gc
import time
from collections.abc import Callable
from dataclasses import dataclass


class UnavailableError(Exception):
    """Something that a benchmark compares with is not on this machine."""


@dataclass(frozen=True)
class Figure:
    what: str
    value: float
    target: float | None
    detail: str
    unit: str = "x"

    def __str__(self) -> str:
        verdict = "       " if self.target is None else "met    " if self.value <= self.target else "MISSED "
        target = "" if self.target is None else f", at most {self.target:g}{self.unit}"
        return f"{verdict} {self.what}: {self.value:.2f}{self.unit}{target} ({self.detail})"


def ratio(what: str, ours: float, theirs: float, target: float | None) -> Figure:
    return Figure(what, ours / theirs, target, f"{ours * 1000:.1f} ms against {theirs * 1000:.1f} ms")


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
            start = time.perf_counter()
            task()
            best[index] = min(best[index], time.perf_counter() - start)
    return best
