"""Worker threads that always take the most urgent task, however late it came."""

import itertools
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from queue import PriorityQueue
from typing import Any, TypeVar

T = TypeVar("T")


class PriorityPool:
    def __init__(self, workers: int) -> None:
        self._executor = ThreadPoolExecutor(workers, "send")
        self._tasks: PriorityQueue[tuple[int, int, Callable[[], Any], Future[Any]]] = PriorityQueue()
        self._arrival = itertools.count()

    def submit(self, priority: int, task: Callable[[], T]) -> Future[T]:
        """The task must not raise."""
        future: Future[T] = Future()
        self._tasks.put((-priority, next(self._arrival), task, future))
        self._executor.submit(self._run_most_urgent)
        return future

    def _run_most_urgent(self) -> None:
        *_, task, future = self._tasks.get_nowait()
        future.set_result(task())

    def close(self) -> None:
        self._executor.shutdown(wait=False, cancel_futures=True)
