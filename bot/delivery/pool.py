"""Worker threads that always take the most urgent task, however late it came."""

import heapq
import itertools
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

T = TypeVar("T")

# A task that has run this long is waiting for a server that hangs, and a spare thread takes its worker's place.
STALL_SECONDS = 2.0
_SPARES = 32


class PriorityPool:
    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._executor = ThreadPoolExecutor(workers + _SPARES, "send")
        self._queued: list[tuple[int, int, Callable[[], Any], Future[Any]]] = []
        self._started_at: dict[Future[Any], float] = {}
        self._arrival = itertools.count()
        self._lock = threading.Lock()

    def submit(self, priority: int, task: Callable[[], T]) -> Future[T]:
        """The task must not raise."""
        future: Future[T] = Future()
        with self._lock:
            heapq.heappush(self._queued, (-priority, next(self._arrival), task, future))
            self._start_queued()
        return future

    def room(self) -> int:
        """Return how many more tasks would start at once. Asking also puts spare threads to work."""
        with self._lock:
            self._start_queued()
            return self._idle_workers()

    def _idle_workers(self) -> int:
        stalled_before = time.monotonic() - STALL_SECONDS
        stalled = sum(started <= stalled_before for started in self._started_at.values())
        return self._workers + min(stalled, _SPARES) - len(self._started_at)

    def _start_queued(self) -> None:
        while self._queued and self._idle_workers() > 0:
            *_, task, future = heapq.heappop(self._queued)
            self._started_at[future] = time.monotonic()
            self._executor.submit(self._run, task, future)

    def _run(self, task: Callable[[], T], future: Future[T]) -> None:
        result = task()
        with self._lock:
            del self._started_at[future]
            self._start_queued()
        future.set_result(result)

    def close(self) -> None:
        with self._lock:
            self._queued.clear()
        self._executor.shutdown(wait=False, cancel_futures=True)
