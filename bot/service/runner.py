"""The runner runs the bot and its page until told to stop, and starts the bot again if its database is damaged."""

import logging
import signal
import threading
from typing import Any

from bot.language import tr
from bot.service import allocator
from bot.service.bot import Bot
from bot.service.duties import Duties
from bot.service.engine import Engine
from bot.store.errors import DamagedError
from bot.store.sqlite_files import Check
from bot.web.server import WebServer

log = logging.getLogger(__name__)


class _CurrentEngine:
    """The page reads through this, so it keeps its port and its viewers while one bot takes the place of another."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine

    def __getattr__(self, name: str) -> Any:
        return getattr(self.engine, name)


class Runner:
    def __init__(self, bot: Bot) -> None:
        allocator.share_one_heap()
        self.bot = bot
        self.stopping = threading.Event()
        self._shown = _CurrentEngine(bot.engine)
        self.web = WebServer(self._shown) if bot.config.file.web.listen else None
        self._serving = False
        self._duties = Duties(bot)

    def run(self) -> None:
        """Open the bot, and keep it at work until a stop is asked for."""
        if not self._open_and_start():
            self._start_again()
        while not self.stopping.wait(0.5):  # On Windows an endless wait would not see Ctrl-C.
            if self._duties.found_damage:
                self._start_again()

    def _open_and_start(self) -> bool:
        """Return False if the database turned out to be damaged, and a closer check may yet replace it."""
        try:
            with self.bot.failing_loudly():
                self.bot.open()
                self.start()
        except DamagedError:
            if self.bot.database.check_on_leading is Check.FULL:
                raise
            return False
        return True

    def _start_again(self) -> None:
        """A new bot has nothing in memory that belongs to the old file, and replaces that file as it opens."""
        log.error(tr("The database is damaged. Keiho starts again, in order to replace it."))
        self._duties.stop()
        self.bot = Bot(self.bot.config)
        self.bot.database.check_on_leading = Check.FULL
        self._duties = Duties(self.bot)
        self._open_and_start()

    def start(self) -> None:
        """Start the duties of a bot that is open."""
        self.bot.teller.start()
        if self.bot.database.leading:
            self.bot.tick()  # A backlog is folded before the courier can send it piece by piece.
        self._shown.engine = self.bot.engine
        if self.web and not self._serving:
            self.web.start()
            self._serving = True
        self._duties.start()

    def listen_for_signals(self) -> None:
        for name in ("SIGTERM", "SIGINT", "SIGBREAK"):  # Windows has SIGBREAK, and no SIGHUP.
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), lambda *_: self.stopping.set())
        if hasattr(signal, "SIGHUP"):
            signal.signal(signal.SIGHUP, lambda *_: self._duties.ask_for_reload())

    def wait(self, seconds: float | None = None) -> bool:
        """Return whether a stop was asked for."""
        if seconds is not None:
            return self.stopping.wait(seconds)
        while not self.stopping.wait(1):
            pass
        return True

    def stop(self) -> None:
        self.stopping.set()
        if self.web:
            self.web.stop()
        self._duties.stop()
