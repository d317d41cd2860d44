"""Keiho as a process of its own, among loopback servers."""

import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from tempfile import TemporaryDirectory
from xmlrpc.client import ServerProxy

from benchmarks.figures import UnavailableError
from benchmarks.options import Options
from benchmarks.slack import NearSlack
from tests.support import postgres
from tests.support.world import World, environment

_USUAL = Options()


@contextmanager
def new_world(options: Options = _USUAL, *, real_time: bool = False) -> Iterator[World]:
    on_postgres = options.database == "postgresql"
    if on_postgres and not postgres.SERVER:
        raise UnavailableError("KEIHO_TEST_POSTGRES names no server")
    with (
        TemporaryDirectory() as folder,
        postgres.fresh_database() if on_postgres else nullcontext() as database,
        closing(World(Path(folder), database, real_time=real_time)) as world,
    ):
        world.configure(operator={"notify": "console"})
        yield world


def spawn(world: World, options: Options) -> subprocess.Popen[bytes]:
    """Start the `keiho run` of the checkout that is measured, and wait until it polls."""
    return world.spawn(PYTHONPATH=str(options.checkout))


def note_downloads(world: World) -> list[float]:
    """A list that gets the moment at which each telegram is served."""
    served, reply = [], world.jma.reply

    def noting(request: BaseHTTPRequestHandler, *answer: object, **more: object) -> None:
        if request.path.startswith("/data/"):
            served.append(time.perf_counter())
        reply(request, *answer, **more)

    world.jma.reply = noting
    return served


class Driven:
    """The parent's end of benchmarks/driven.py, which runs on the world's clock."""

    def __init__(self, world: World, options: Options = _USUAL, interval: float = 60) -> None:
        self.slack = NearSlack()
        config = world.configure(slack={"api_url": self.slack.url}, feed={"interval": interval})
        command = [sys.executable, "-m", "benchmarks.driven", config, world.now.isoformat()]
        variables = environment(PYTHONPATH=str(options.checkout))  # Each checkout has the driven.py that fits its bot.
        self.process = subprocess.Popen(command, cwd=options.checkout, env=variables, stdout=subprocess.PIPE, text=True)
        self._world = world
        self._address, self.page_url = self.process.stdout.readline().split()

    def do(self, *duties: str) -> None:
        """Side by side, as the scheduler would have them. Returns when all are done."""
        with ServerProxy(self._address, allow_none=True) as child:
            child.do(self._world.now.isoformat(), duties)

    def poll_alone(self, feed: str) -> None:
        with ServerProxy(self._address, allow_none=True) as child:
            child.poll_alone(self._world.now.isoformat(), feed)

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        self.slack.close()
