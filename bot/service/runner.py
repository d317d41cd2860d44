"""Runs the bot's duties on their schedule, until told to stop."""

import logging
import signal
import threading
from collections.abc import Callable

from bot.language import tr
from bot.model.telegram_types import QUAKE_FEED
from bot.service import allocator
from bot.service.bot import Bot
from bot.service.checkups import Checkups
from bot.service.push_line import PushLine
from bot.service.schedule import Schedule
from bot.service.settling import STILL_FOR
from bot.service.slack_commands import SlackCommands
from bot.store.errors import StoreError
from bot.web.server import WebServer

log = logging.getLogger(__name__)


class Runner:
    def __init__(self, bot: Bot) -> None:
        allocator.share_one_heap()
        self.bot = bot
        self.stopping = threading.Event()
        self.web = WebServer(bot.engine) if bot.config.file.web.listen else None
        self._commands = SlackCommands.if_set_up(bot)
        bot.push_line = PushLine(bot.engine) if bot.config.file.dmdata.api_key else None
        self._reload_asked = False
        self._store_error = ""
        self._standing_by = False
        self._schedule = Schedule()

    def start(self) -> None:
        bot, interval = self.bot, self.bot.config.file.feed.interval
        often = min(interval, 1)
        if bot.database.leading:
            bot.tick()  # A backlog is folded before the courier can send it piece by piece.
        for feed in bot.pollers:
            self._every(interval, feed, lambda feed=feed: self._poll(feed))  # type: ignore[misc]
            self._every(often, f"collect {feed}", lambda feed=feed: bot.collect(feed))  # type: ignore[misc]
        self._every(often, "lead", self._lead, leader_only=False)
        self._every(often, "catch up", bot.catch_up)
        self._every(often, f"catch up {QUAKE_FEED}", lambda: bot.catch_up([QUAKE_FEED]))
        self._every(min(interval, 5), "tick", bot.tick)
        self._every(min(interval, 2), "reload", self._reload, leader_only=False)
        self._every(interval, "heartbeat", bot.beat)
        self._every(interval, "give back memory", allocator.give_back)
        self._every(3600, "prune", bot.prune)
        self._every(60, "checkups", Checkups(bot, patience=600, at_once=True).run)
        if self._commands:
            self._every(min(interval, 5), "commands", self._commands.keep_connected, leader_only=False)
        if self.web:
            self.web.start()
        allocator.freeze_what_is_loaded()
        bot.courier.start()
        self._schedule.start()
        if bot.push_line:
            bot.push_line.start()

    def _every(self, seconds: float, name: str, duty: Callable[[], None], *, leader_only: bool = True) -> None:
        def job() -> None:
            try:
                if not self.stopping.is_set() and (self.bot.database.leading or not leader_only):
                    duty()
            except StoreError as error:
                if str(error) != self._store_error and not self.stopping.is_set():
                    log.error(tr("Nothing is lost, and Keiho keeps trying: {error}", error=error))
                self._store_error = str(error)
            except Exception:
                if not self.stopping.is_set():
                    log.exception(tr("The {job} job failed, and will run again.", job=name))

        # The chores run between the polls, so that they are not in the way when a warning comes.
        delay = 0 if name in self.bot.pollers else min(self.bot.config.file.feed.interval, 1) / 2
        self._schedule.every(seconds, name, job, first_in=delay)

    def _poll(self, feed: str) -> None:
        poller = self.bot.pollers[feed]
        self.bot.poll(feed, catch_up=not poller.tried)
        self._store_error = ""
        if poller.wait != self.bot.config.file.feed.interval:
            self._schedule.run_in(feed, poller.wait)

    def _lead(self) -> None:
        was_leading = self.bot.database.leading
        if self.bot.lead() and not was_leading:
            log.info(tr("This instance now polls and sends."))
            for feed in self.bot.pollers:
                self._schedule.run_in(feed, 0)
        elif not self.bot.database.leading and not self._standing_by:
            log.info(tr("Another instance polls and sends; this one stands by."))
        self._standing_by = not self.bot.database.leading

    def _reload(self) -> None:
        force, self._reload_asked = self._reload_asked, False
        interest = self.bot.engine.interest
        self.bot.reloader.check(force=force, still_for=STILL_FOR)
        if self.bot.engine.interest != interest:
            for feed in self.bot.pollers:
                self._schedule.run_in(feed, 0)

    def listen_for_signals(self) -> None:
        for name in ("SIGTERM", "SIGINT", "SIGBREAK"):  # Windows has SIGBREAK, and no SIGHUP.
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), lambda *_: self.stopping.set())
        if hasattr(signal, "SIGHUP"):
            signal.signal(signal.SIGHUP, lambda *_: setattr(self, "_reload_asked", True))

    def wait(self, seconds: float | None = None) -> bool:
        """Returns whether a stop was asked for."""
        if seconds is not None:
            return self.stopping.wait(seconds)
        while not self.stopping.wait(1):  # On Windows an endless wait would not see Ctrl-C.
            pass
        return True

    def stop(self) -> None:
        self.stopping.set()
        self._schedule.stop()
        if self._commands:
            self._commands.close()
        if self.web:
            self.web.stop()
        self.bot.close(timeout=10)
