"""The real `keiho run`, known only by what it asks of the feed, what it posts, and what Linux says of it."""

import math
import sqlite3
import subprocess
import threading
import time
from collections.abc import Callable, Collection
from contextlib import closing
from http.server import BaseHTTPRequestHandler

import psycopg

from benchmarks import process
from benchmarks.options import Options
from benchmarks.slack import NearSlack
from benchmarks.stage import spawn
from benchmarks.tohoku import File
from bot.demo.server import FeedServer
from tests.support.world import World

POLL_EVERY = 1.0
_PATIENCE = 600
_LOOK = 0.25  # seconds
_RESTING = 0.15  # of a core


class Outside:
    """A request for the quake feed is held until there is news, so that no figure includes waiting for a poll."""

    def __init__(self, world: World, options: Options, marks: Collection[str]) -> None:
        self.slack = NearSlack(marks)
        self._world = world
        self._open, self._asked, self._answered = threading.Event(), threading.Event(), threading.Event()
        self._open.set()
        world.jma.faults["/feed/eqvol.xml"] = self._answer
        world.configure(slack={"api_url": self.slack.url}, feed={"interval": POLL_EVERY})
        self.process: subprocess.Popen[bytes] = spawn(world, options)

    def _answer(self, request: BaseHTTPRequestHandler) -> bool:
        if not self._open.is_set():
            self._asked.set()
        self._open.wait()
        FeedServer.answer(self._world.jma, request)
        self._answered.set()
        return True

    def wait_for_poll(self) -> None:
        self._open.clear()
        self.wait_until(self._asked.is_set)

    def list_in_next_poll(self, *files: File) -> float:
        """Return the moment at which they were listed."""
        self.wait_for_poll()
        listed = self._list(files)
        self.wait_until(self._answered.is_set)
        return listed

    def list_at(self, moment: float, *files: File) -> float:
        """The bot may not be asking by then, as when it is too busy to poll. That wait is its own."""
        self._open.clear()
        time.sleep(max(moment - time.perf_counter(), 0))
        return self._list(files)

    def _list(self, files: tuple[File, ...]) -> float:
        self._world.jma.publish_files(*files)
        self._asked.clear()
        self._answered.clear()
        listed = time.perf_counter()
        self._open.set()
        return listed

    def wait_until(self, condition: Callable[[], object]) -> None:
        deadline = time.monotonic() + _PATIENCE
        while not condition():
            assert self.process.poll() is None, self.process.log()
            assert time.monotonic() < deadline, f"it never happened\n{self.process.log()}"
            time.sleep(0.02)

    def wait_for_rest(self, seconds: float) -> None:
        """Wait until the bot has asked nothing of Slack for so long, and has left the processor alone meanwhile."""

        def rests() -> bool:
            requests = self.slack.requests
            shares = [self._share_of_a_core() for _ in range(math.ceil(seconds / _LOOK))]
            return self.slack.requests == requests and min(shares) < _RESTING  # The chores come every second.

        self.wait_until(rests)

    def _share_of_a_core(self) -> float:
        before = self.cpu_seconds()
        time.sleep(_LOOK)
        return (self.cpu_seconds() - before) / _LOOK

    def checkpoint(self) -> None:
        """Empty SQLite's log. Otherwise the bot would now and then copy out what earlier work had left there."""
        if "database" not in self._world.settings:
            with closing(sqlite3.connect(self._world.folder / "keiho.db", timeout=_PATIENCE)) as database:
                database.execute("PRAGMA wal_checkpoint(TRUNCATE)")

    def cpu_seconds(self) -> float:
        return process.cpu_seconds(self.process.pid)

    def bytes_written(self) -> int:
        """On PostgreSQL this is the server's write-ahead log, to which its other databases add too."""
        if url := self._world.settings.get("database"):
            with psycopg.connect(url) as connection:
                return int(connection.execute("SELECT pg_current_wal_insert_lsn() - '0/0'").fetchone()[0])
        return process.bytes_written(self.process.pid)

    def close(self) -> None:
        self.process.kill()
        self._open.set()
        self.slack.close()
