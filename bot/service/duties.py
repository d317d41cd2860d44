"""Each of a bot's duties runs on a schedule of its own."""

import logging
import threading
from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import partial

from bot.jma import feeds
from bot.language import speaking, tr
from bot.service import allocator, upkeep
from bot.service.bot import Bot
from bot.service.checkups import Checkups
from bot.service.push_line import PushLine
from bot.service.schedule import Schedule
from bot.service.settling import STILL_FOR
from bot.service.slack_commands import SlackCommands
from bot.store.errors import StoreError

log = logging.getLogger(__name__)


class Duties:
    def __init__(self, bot: Bot) -> None:
        self.bot = bot
        self.found_damage = False
        self._stopping = threading.Event()
        self._commands = SlackCommands.if_set_up(bot)
        bot.push_line = PushLine(bot.engine) if bot.config.file.dmdata.api_key else None
        self._reload_asked = False
        self._faulty = False
        self._standing_by = False
        self._schedule = Schedule()

    def start(self) -> None:
        bot, interval = self.bot, self.bot.config.file.feed.interval
        often = min(interval, 1)
        for name in bot.pollers:
            self._every(interval, name, partial(self._poll, name))
            self._every(often, f"collect {name}", partial(bot.collect, name))
        self._every(often, "lead", self._lead, leader_only=False)
        self._every(often, "catch up", bot.catch_up)
        for name in (feed.name for feed in feeds.ON_DEMAND):
            self._every(often, f"catch up {name}", partial(bot.catch_up, [name]))
        self._every(often, "edit boards", bot.edit_boards, vital=False)
        self._every(min(interval, 5), "tick", bot.tick)
        self._every(min(interval, 2), "reload", self._reload, leader_only=False)
        self._every(interval, "heartbeat", bot.beat, vital=False)
        self._every(interval, "give back memory", allocator.give_back, vital=False)
        self._every(3600, "prune", bot.prune, vital=False)
        self._every(60, "checkups", Checkups(bot, patience=600, at_once=True).run, vital=False)
        self._every(min(interval, 60), "backup", lambda: upkeep.back_up_if_due(bot), vital=False)
        self._every(min(interval, 5), "watch over", self._watch_over, leader_only=False, vital=False)
        if self._commands:
            self._every(min(interval, 5), "commands", self._commands.keep_connected, leader_only=False, vital=False)
        allocator.freeze_what_is_loaded()
        bot.courier.start()
        self._schedule.start()
        if bot.push_line:
            bot.push_line.start()

    def _every(
        self, seconds: float, name: str, duty: Callable[[], None], *, leader_only: bool = True, vital: bool = True
    ) -> None:
        """While a `vital` duty fails, a warning might not get out."""

        def job() -> None:
            try:
                if not self._stopping.is_set() and (self.bot.database.leading or not leader_only):
                    with self.bot.engine.vitals.watching(name) if vital else nullcontext():
                        duty()
            except StoreError as error:
                if self.bot.engine.vitals.sound and not self._stopping.is_set():  # Otherwise it has been logged.
                    log.warning(tr("The {job} job failed, and will run again: {error}", job=name, error=error))
            except Exception:
                if not self._stopping.is_set():
                    log.exception(tr("The {job} job failed, and will run again.", job=name))

        # The chores run between the polls, so that they are not in the way when a warning comes.
        delay = 0 if name in self.bot.pollers else min(self.bot.config.file.feed.interval, 1) / 2
        self._schedule.every(seconds, name, job, first_in=delay)

    def _poll(self, feed: str) -> None:
        poller = self.bot.pollers[feed]
        self.bot.poll(feed, catch_up=not poller.tried)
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

    def ask_for_reload(self) -> None:
        self._reload_asked = True

    def _watch_over(self) -> None:
        """Sound or end the alarm. This takes no database lock, so it runs whatever has failed or hangs."""
        bot = self.bot
        with speaking(bot.config.language_of_causes):
            fault = bot.engine.vitals.lasting_fault()
        # A file that was cut short under a running bot gives errors that do not name the damage.
        suspect = bot.database.seems_damaged or (fault and not self._faulty)
        self._faulty = bool(fault)
        bot.database.seems_damaged = False
        if suspect:
            with suppress(StoreError):
                self.found_damage = bot.database.is_damaged()
        if self._standing_by:
            bot.engine.vitals.forget_old_failures()
        if fault and not self.found_damage:
            # An instance that stands by cannot know that the leader is in trouble too.
            bot.alarm.ring(fault, teams_too=not self._standing_by)
        elif bot.engine.vitals.proven_sound:
            bot.alarm.call_off()

    def stop(self) -> None:
        self._stopping.set()
        self.bot.engine.vitals.stopping = True
        self._schedule.stop()
        if self._commands:
            self._commands.close()
        self.bot.close(timeout=10)
