"""The real `keiho run`, from the moment that a telegram has been served to the moment that Slack has the request."""

import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from datetime import timedelta
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.figures import Figure, ratio
from bot.pipeline import news
from tests.support.heavy import big_snapshot
from tests.support.servers import Receiver, eventually
from tests.support.story import rain, read
from tests.support.world import World

CHANNELS = 200

BARE = """
import sqlite3, sys, urllib.request
from lxml import etree
database = sqlite3.connect(sys.argv[1])
database.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE t (x)")
for url in sys.stdin:
    root = etree.fromstring(urllib.request.urlopen(url.strip()).read())
    with database:
        database.execute("INSERT INTO t VALUES (?)", [root.tag])
    urllib.request.urlopen(sys.argv[2], b'{"text": "warning"}').read()
"""


class Sink(Receiver):
    """A Slack that does next to nothing, so that it is the sender that is measured."""

    def __init__(self) -> None:
        self.arrivals: list[float] = []
        super().__init__()

    def answer(self, request: BaseHTTPRequestHandler, body: bytes) -> tuple[int, bytes, dict[str, str]]:
        if request.path.endswith(("auth.test", "conversations.list")):  # the daily check
            return 200, b'{"ok": false, "error": "ratelimited"}', {"Content-Type": "application/json"}
        if not request.path.endswith("chat.update"):
            self.arrivals.append(time.perf_counter())
        return 200, b'{"ok": true, "channel": "C1", "ts": "1.1"}', {"Content-Type": "application/json"}

    def wait_for(self, count: int, act: Callable[[], object]) -> float:
        """When the last of `count` more requests arrived."""
        target = len(self.arrivals) + count
        act()
        eventually(lambda: len(self.arrivals) >= target)
        return self.arrivals[target - 1]


@contextmanager
def _running(teams: int) -> Iterator[tuple[World, Sink, dict[str, float]]]:
    with TemporaryDirectory() as folder, closing(World(Path(folder), real_time=True)) as world, closing(Sink()) as sink:
        served: dict[str, float] = {}

        def reply(
            request: BaseHTTPRequestHandler,
            *answer: object,
            plain: Callable[..., None] = world.jma.reply,
            **more: object,
        ) -> None:
            served[request.path.rpartition("_0_")[2][:6]] = time.perf_counter()
            plain(request, *answer, **more)

        world.jma.reply = reply
        world.configure(slack={"api_url": sink.url}, feed={"interval": 1}, operator={"notify": "console"})
        for number in range(teams):
            world.team(f"t{number}", notify=[{"slack": f"#t{number}"}])
        world.spawn()
        yield world, sink, served


def _warn_and_lift(
    world: World, sink: Sink, served: dict[str, float], count: int, act: Callable[[], object] | None = None
) -> float:
    arrived = sink.wait_for(count, act or (lambda: world.publish(rain(千代田区="03"))))
    taken = arrived - served["VPWW55"]
    sink.wait_for(count, lambda: world.publish(rain(千代田区="")))
    time.sleep(0.3 + count / 100)  # for the edits that follow
    return taken


def fanout() -> Iterator[Figure]:
    with _running(CHANNELS) as (world, sink, served):
        times = [_warn_and_lift(world, sink, served, CHANNELS) * 1000 for _ in range(9)]
    yield Figure("One telegram to 200 Slack channels", median(times), None, f"worst {max(times):.0f} ms", " ms")


def latency() -> Iterator[Figure]:
    with _running(1) as (world, sink, served):
        command = [sys.executable, "-c", BARE, world.folder / "bare.db", sink.url]
        ours, theirs = [], []
        with subprocess.Popen(command, stdin=subprocess.PIPE, text=True) as bare:
            for _ in range(25):
                ours.append(_warn_and_lift(world, sink, served, 1))
                url = f"{world.jma.origin}/data/{world.jma.listings[-2].name}"
                theirs.append(
                    sink.wait_for(1, lambda url=url: print(url, file=bare.stdin, flush=True)) - served["VPWW55"]
                )
        yield ratio("Telegram downloaded to first Slack request, against bare", median(ours), median(theirs), target=3)

        behind = [_warn_and_lift(world, sink, served, 1, lambda: _with_snapshot(world)) for _ in range(9)]
        detail = f"worst {max(behind) * 1000:.0f} ms"
        yield Figure("The same, in the poll that brings a 5 MB VPWS50", median(behind) * 1000, None, detail, " ms")


def _with_snapshot(world: World) -> None:
    world.publish(big_snapshot(world.clock(), lag_minutes=12), rain(千代田区="03"))


def snapshot_turn() -> Iterator[Figure]:
    """A snapshot is downloaded and read on the side, but merged and committed in its turn like any telegram."""
    with TemporaryDirectory() as folder, closing(World(Path(folder))) as world:
        engine, turns = world.start().bot.engine, []
        for _ in range(9):
            world.now += timedelta(minutes=10)
            report, start = read(big_snapshot(world.now)), time.perf_counter()
            with engine.step() as (step, _):
                news.receive(step, [report])
            turns.append((time.perf_counter() - start) * 1000)
    detail = f"{turns[0]:.0f} ms when all its 7,220 kinds are new"
    yield Figure("The longest that a warning can wait for a 5 MB VPWS50", median(turns), None, detail, " ms")
