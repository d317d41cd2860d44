"""`keiho run`, but on a clock that is passed in, and doing a duty whenever it is asked to.

It imports nothing else of the benchmarks, whose memory would count as Keiho's.
"""

import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from functools import partial
from pathlib import Path
from socketserver import ThreadingMixIn
from xmlrpc.server import SimpleXMLRPCServer

import bot.cli  # noqa: F401 (the real process has it loaded)
from bot.service import allocator
from bot.service.bot import Bot
from bot.service.runner import Runner
from bot.settings.config import load_config
from bot.telemetry import logs


class Server(ThreadingMixIn, SimpleXMLRPCServer):
    pass


class Child:
    def __init__(self, config: Path, now: datetime) -> None:
        self._now = now
        self._bot = Bot(load_config(config), lambda: self._now)
        self.runner = Runner(self._bot)
        self._threads = ThreadPoolExecutor(16)
        self._duties = {feed: partial(self._poll, feed) for feed in self._bot.pollers} | {
            "tick": self._bot.tick,
            "catch up": partial(self._bot.catch_up, list(self._bot.pollers)),
            "prune": self._bot.prune,
            "reload": partial(self._bot.reloader.check, force=True),
            "give back": allocator.give_back,
        }
        self._bot.open()
        self._bot.once()
        self.runner.start()

    def do(self, now: str, duties: list[str]) -> None:
        self._now = max(self._now, datetime.fromisoformat(now))
        for future in [self._threads.submit(self._duties[duty]) for duty in duties]:
            future.result()
        while self._bot.engine.is_unfinished:
            time.sleep(0.01)

    def poll_alone(self, now: str, feed: str) -> None:
        """Return without waiting for any other work, so that the next poll can meet that work too."""
        self._now = max(self._now, datetime.fromisoformat(now))
        self._bot.poll(feed)

    def _poll(self, feed: str) -> None:
        """With what the scheduler's next seconds would bring: the stragglers, and the edits of threads."""
        self._bot.poll(feed)
        self._bot.downloaders[feed].wait()
        self._bot.collect(feed)
        self._bot.edit_boards()


def main(config: str, now: str) -> None:
    logs.configure("critical")  # A duty that fails raises in the parent.
    parent, sys.stdout = sys.stdout, Path(os.devnull).open("w", encoding="utf-8")  # noqa: SIM115 (for the console channel)
    child = Child(Path(config), datetime.fromisoformat(now))
    server = Server(("127.0.0.1", 0), logRequests=False, allow_none=True)
    server.register_function(child.do)
    server.register_function(child.poll_alone)
    page = child.runner.web.url if child.runner.web else "-"
    print(f"http://127.0.0.1:{server.server_address[1]}", page, file=parent, flush=True)
    server.serve_forever()


main(*sys.argv[1:])
