"""The runner runs the bot and its page until told to stop. A new config or a damaged database gets a new bot."""

import logging
import signal
import sys
import threading

from bot.language import tr
from bot.service import allocator
from bot.service.bot import Bot
from bot.service.duties import Duties
from bot.settings.config import Config, use_network_of
from bot.store.errors import DamagedError, StoreError
from bot.store.sqlite_files import Check
from bot.web.server import WebServer

log = logging.getLogger(__name__)

# After each query or request, a thread waits this long for one that is computing, as in a reload. Python's usual 5 ms
# adds up, since a warning makes dozens of them on its way.
_SWITCH_SECONDS = 0.001

LOOK_SECONDS = 0.5  # On Windows an endless wait would not see Ctrl-C.


class Runner:
    def __init__(self, bot: Bot, web: WebServer | None = None) -> None:
        """`web` is a page that is there already. Without one, the config says whether there is to be a page."""
        allocator.share_one_heap()
        sys.setswitchinterval(_SWITCH_SECONDS)
        self.bot = bot
        self.stopping = threading.Event()
        self.web = web or (WebServer(bot.engine) if bot.config.file.web.listen else None)
        self._duties = Duties(bot)
        self._changing = threading.Lock()  # It is held while one bot takes the place of another.
        self._failure: Exception | None = None

    def run(self) -> None:
        """Open the bot, and keep it at work until a stop is asked for."""
        self.open()
        while not self.stopping.wait(LOOK_SECONDS):
            self.look_after()

    def open(self) -> None:
        with self._changing:
            if not self._open_and_start():
                self._start_again()
        if self.web:
            self.web.control.adopt = self.adopt

    def look_after(self) -> None:
        """Raise if no bot is at work any more, so that whatever started the process starts it again."""
        with self._changing:
            if self._failure:
                raise self._failure
            if self._duties.found_damage:
                self._start_again()

    def adopt(self, config: Config) -> None:
        """Put another config to work, or else go on with the old one and raise.

        All that a bot knows is in the database, so the new one carries on from where the old one stopped.
        """
        with self._changing:
            old = self.bot.config
            if self.stopping.is_set():
                raise StoreError(tr("Keiho is stopping."))
            try:
                self._change_to(config)
            except Exception:
                try:
                    self._change_to(old)
                except Exception as error:  # noqa: BLE001 (`look_after` raises it)
                    self._failure = error
                raise

    def _change_to(self, config: Config) -> None:
        if self.web and config.file.web.host != self.web.host:
            self.web.move_to(config.file.web.host, config)
        self._replace_bot(config)
        if not self._open_and_start():
            self._start_again()

    def _replace_bot(self, config: Config) -> None:
        self._duties.stop()
        use_network_of(config)
        self.bot = Bot(config)
        self._duties = Duties(self.bot)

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
        self._replace_bot(self.bot.config)
        self.bot.database.check_on_leading = Check.FULL
        self._open_and_start()

    def start(self) -> None:
        """Start the duties of a bot that is open."""
        self.bot.teller.start()
        if self.bot.database.leading:
            self.bot.tick()  # A backlog is folded before the courier can send it piece by piece.
        if self.web:
            self.web.attach(self.bot.engine)
            self.web.start()
        self._duties.start()

    def listen_for_signals(self) -> None:
        set_by_signals(self.stopping)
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
        if self.web:
            self.web.stop()
        self.stop_bot()

    def stop_bot(self) -> None:
        self.stopping.set()
        with self._changing:
            self._duties.stop()


def set_by_signals(stopping: threading.Event) -> None:
    for name in ("SIGTERM", "SIGINT", "SIGBREAK"):  # Windows has SIGBREAK, and no SIGHUP.
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: stopping.set())
