"""This wraps APScheduler, to keep it going when the wall clock steps.

It holds each job's next run as a time of day. Left alone, it would wait out a step back, and after a step forward
count up every run that it had missed.
"""

import threading
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.jobstores.base import JobLookupError
from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.base import BaseTrigger

_LOOK_SECONDS = 0.5
_THREADS = 32  # Threads outnumber jobs, so that jobs which hang can never keep another from running.


class _Every(BaseTrigger):  # type: ignore[misc]
    def __init__(self, seconds: float) -> None:
        self._interval = timedelta(seconds=seconds)

    def get_next_fire_time(self, previous_fire_time: datetime | None, now: datetime) -> datetime:
        on_the_beat = (previous_fire_time or now) + self._interval
        return on_the_beat if on_the_beat > now else now + self._interval


class Schedule:
    def __init__(self) -> None:
        # By default APScheduler drops a job that is a second late, and takes the machine's time zone.
        self._scheduler = BackgroundScheduler(
            executors={"default": ThreadPoolExecutor(_THREADS)},
            job_defaults={"misfire_grace_time": None, "coalesce": True},
            timezone=UTC,
        )
        self._stopping = threading.Event()
        self._longest_wait: dict[str, float] = {}

    def every(self, seconds: float, name: str, job: Callable[[], None], *, first_in: float) -> None:
        self._longest_wait[name] = max(seconds, first_in)
        self._scheduler.add_job(job, _Every(seconds), id=name, next_run_time=_from_now(first_in))

    def run_in(self, name: str, seconds: float) -> None:
        self._longest_wait[name] = max(seconds, self._longest_wait[name])
        self._scheduler.modify_job(name, next_run_time=_from_now(seconds))

    def start(self) -> None:
        self._scheduler.start()
        threading.Thread(target=self._follow_the_clock, name="clock", daemon=True).start()

    def stop(self) -> None:
        """Stop without waiting. A poll in progress loses nothing, since it is committed whole or not at all."""
        self._stopping.set()
        if self._scheduler.running:
            self._scheduler.shutdown(wait=False)

    def _follow_the_clock(self) -> None:
        while not self._stopping.wait(_LOOK_SECONDS):
            for job in self._scheduler.get_jobs():
                # Only a step back can leave a job further off than it was ever asked to wait.
                if job.next_run_time > _from_now(self._longest_wait[job.id]):
                    with suppress(JobLookupError):  # A stop removes the jobs.
                        self.run_in(job.id, 0)


def _from_now(seconds: float) -> datetime:
    return datetime.now(UTC) + timedelta(seconds=seconds)
