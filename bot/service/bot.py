"""The bot's duties. The scheduler calls each on its own thread; `--once` and the tests call them in turn."""

import logging
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import sqlalchemy as sa

from bot.channels.contract import Sender
from bot.delivery import channels
from bot.delivery.courier import Courier
from bot.documents.problems import ProblemsError, errors
from bot.drills import ending
from bot.insight.health import FEEDS, Health, assess
from bot.insight.vitals import Vitals, cause_of
from bot.jma import feeds
from bot.language import tr
from bot.model.clock import Clock, system_clock
from bot.model.destinations import Channel, Destination
from bot.model.letters import Purpose
from bot.model.telegram_types import Haste
from bot.network import http
from bot.pipeline import acknowledgements, boards, clockwork, escalations, threads
from bot.pipeline.step import Step
from bot.rules.foremost import foremost_destinations
from bot.service import lost_records, push_line, tidying, watch
from bot.service.alarm import Alarm
from bot.service.downloads import Downloader
from bot.service.engine import Engine
from bot.service.first_start import STARTED, first_start, has_started
from bot.service.jma_clock import JmaClock
from bot.service.polling import Poller
from bot.service.push_line import PushLine
from bot.service.reloading import Reloader
from bot.service.teller import Teller
from bot.settings.config import Config
from bot.setup import installation
from bot.sources import wanted
from bot.sources.client import FeedClient
from bot.state import expiry
from bot.store import entries, history
from bot.store.database import Database
from bot.store.errors import DamagedError, SecondInstanceError
from bot.store.sqlite_files import Check
from bot.telemetry import metrics

log = logging.getLogger(__name__)

_ON_DEMAND = tuple(feed.name for feed in feeds.ON_DEMAND)
# The snapshots come first, since the newest one says how much of the main long feed is needed.
_ALWAYS_READ = (feeds.SNAPSHOTS.name, feeds.MAIN.name)
_ONCE_SECONDS = 60
_SLEEP = timedelta(minutes=10)
_NEVER = datetime.max.replace(tzinfo=UTC)
_ENTRY_MEMORY = timedelta(days=14)  # This must outlast the long feed, whatever history.keep says.


class Bot:
    def __init__(
        self,
        config: Config,
        clock: Clock = system_clock,
        senders: Mapping[Channel, Sender] | None = None,
        mark: str = "",
    ) -> None:
        self.config = config
        self.clock = clock = JmaClock(clock)
        self.database = Database(config.database, clock)
        self._needs_secrets = senders is None
        self.senders = senders or channels.senders(config, clock)
        self.courier = Courier(
            self.database, self.senders, clock, config.language_of_causes, self._foremost_destinations
        )
        vitals = Vitals(config.file.feed.interval, self.courier)
        self.engine = Engine(config, self.database, clock, self.courier, vitals)
        self.courier.in_doubt = self.engine.letters_in_doubt
        self.teller = Teller(self.engine)
        self.alarm = Alarm(self.engine, self.senders)
        self.reloader = Reloader(self.engine, self.clock.machine, mark, needs_secrets=self._needs_secrets)
        self.client = FeedClient(config.file.feed.base_url, config.file.feed.timeout)
        self.pollers = {feed.name: Poller(feed, self.engine, self.client, self.clock) for feed in feeds.ALL}
        self.downloaders = {feed.name: Downloader(feed, self.engine, self.client) for feed in feeds.ALL}
        self.push_line: PushLine | None = None  # Only a process that stays up has one.
        self._heartbeat = http.Client(timeout=10)
        self._collected: set[str] = set()

    def _foremost_destinations(self) -> frozenset[Destination]:
        return foremost_destinations(self.engine.rulebook)

    def open(self) -> None:
        """Load the rules and take the lead if it is free. Raise ProblemsError if there is nothing sensible to run."""
        problems = errors(installation.config_problems(self.config))
        if problems:
            raise ProblemsError(*problems)
        unset = installation.missing_secrets(self.config, []) if self._needs_secrets else []
        if unset:
            raise ProblemsError(*unset)
        self.reloader.check(force=True)
        if self._needs_secrets:
            # One team's missing secret is that team's trouble, and must not stop the others.
            lacking = [installation.missing_secrets(self.config, [t]) for t in self.engine.rulebook.teams.values()]
            if lacking and all(lacking):
                raise ProblemsError(*dict.fromkeys(problem for problems in lacking for problem in problems))
        self._take_the_lead()  # No other thread runs yet.
        if self.database.leading and not self.engine.rulebook.teams:
            raise ProblemsError(*errors(installation.load(self.config).problems or self.reloader.problems))

    @contextmanager
    def failing_loudly(self) -> Iterator[None]:
        """An error that is about to end the process reaches the operator first, since nobody may be reading the log."""
        try:
            yield
        except (ProblemsError, SecondInstanceError):
            raise
        except Exception as error:
            may_yet_be_mended = isinstance(error, DamagedError) and self.database.check_on_leading is not Check.FULL
            if not may_yet_be_mended:
                self.alarm.ring(cause_of(error))
            raise

    def lead(self) -> bool:
        """Take over if no other instance leads, and return whether this one does."""
        if not self.database.leading:
            # No other duty may start before the rules are in place.
            with self.reloader.holding_still(), self.database.lock:
                self._take_the_lead()
        return self.database.leading

    def _take_the_lead(self) -> None:
        with self.teller.postponed():  # What is left to tell must not hold up the rules.
            if not self.database.leading and self.database.lead():
                self.clock.resume(self.database)
                self._collected.clear()
                for poller in self.pollers.values():
                    poller.tried = False
                self.reloader.adopt(self.database.lock)
                with self.engine.step() as (step, connection):
                    lost_records.tell_the_operator(step, connection)
        metrics.LEADER.set(self.database.leading)

    @property
    def started(self) -> bool:
        return has_started(self.engine)

    def poll(self, feed: str, *, catch_up: bool = False) -> None:
        if self.started:
            if self.pollers[feed].poll(catch_up=catch_up):
                self.collect(feed)
        elif feed == feeds.MAIN.name and first_start(self.engine, self.pollers, self.downloaders):
            self._collected.update(self.pollers)

    def collect(self, feed: str, **patience: float) -> None:
        if self.started and self.pollers[feed].tried:
            self.downloaders[feed].collect(**patience)
            self._collected.add(feed)

    def collect_together(self, names: Sequence[str]) -> None:
        if names:
            first, *others = (self.downloaders[name] for name in names)
            first.collect_with(others)
            self._collected.update(names)

    def catch_up(self, names: Sequence[str] = _ALWAYS_READ) -> None:
        if not self.started:
            return
        for name in names:
            if name in self._collected:  # What is new comes first.
                self.pollers[name].catch_up()

    def edit_boards(self) -> None:
        """Bring the first messages of threads up to date, sooner than the next tick would."""
        with self.engine.step() as (step, _):
            audiences = step.pipeline.audiences
            waiting = deque(audiences.in_order(audiences.boards_due))
        while waiting:
            with self.engine.unhurried_step() as (step, _):
                boards.settle_some(step, waiting)

    def health(self, step: Step, connection: sa.Connection) -> Health:
        return assess(connection, step.ledger, step.now, self.config.file.feed.interval)

    def tick(self, *, patient: bool = True) -> None:
        """Do whatever the clock has made due. If `patient`, give a machine that has just woken time to reach JMA."""
        if self.clock.has_just_jumped():
            return
        while self._escalate_some():
            pass
        with self.engine.step() as (step, connection):
            condition = self.health(step, connection)
            ending.tidy(connection, step.now)
            if self.push_line:
                self.push_line.watch(step)
            else:
                push_line.forget(step)
            if self.pollers[feeds.MAIN.name].tried:
                watch.watch(step, connection, self.config, condition)
        while self._tick_some(patient):
            pass
        # This comes last, so that a summary which has just been written is folded with what it waits behind.
        tidying.tidy_the_outbox(self.engine)

    def _escalate_some(self) -> bool:
        with self.engine.unhurried_step() as (step, _):
            return escalations.escalate(step)

    def _tick_some(self, patient: bool) -> bool:
        """Take one step of a tick, and return whether another is to follow at once."""
        with self.engine.unhurried_step() as (step, connection):
            waking = patient and self._has_just_woken(step)
            if waking or not (step.ledger.get(STARTED) and self._is_current(step, connection)):
                return False
            lost_records.forget_the_gap(step)
            unfinished = clockwork.tick(step)
            if not unfinished:
                lost_records.tell_the_teams(step)
                watch.watch_feeds_on_demand(step, self.config, self.health(step, connection), self.engine.interest)
        if any(letter.purpose is Purpose.RESTORED for letter in step.letters):
            self.alarm.note_that_teams_know()
        return unfinished

    def _has_just_woken(self, step: Step) -> bool:
        """After a sleep the network is often a minute behind, and a summary sent meanwhile would be hours old."""
        longest_pause = max(_SLEEP, timedelta(seconds=5 * self.config.file.feed.interval))
        marks = (mark for _, mark in step.ledger.items(FEEDS) if mark.read_at)
        return any(
            mark.read_at and step.now - mark.read_at > longest_pause and mark.failures < watch.FAILED_POLLS
            for mark in marks
        )

    def _is_current(self, step: Step, connection: sa.Connection) -> bool:
        """Return False while news is on its way in, as after downtime, when an old state would pass for the present."""
        if step.pipeline.rounds.next():
            return False
        for feed, poller in self.pollers.items():
            if not poller.needed:
                continue
            mark = step.ledger.get(FEEDS, feed)
            if not (poller.tried and mark):
                return False
            unread = mark.interest != self.engine.interest.fingerprint or (mark.catch_up_at or _NEVER) <= step.now
            if unread and not mark.failures:
                return False
        untried = [download for download in entries.unread(connection) if not (download.attempts or download.aside)]
        return all(wanted.haste_of(download.entry) is Haste.BACKGROUND for download in untried)

    def beat(self) -> None:
        """Ping the operator's heartbeat URL, but only while a warning would get out: its silence is the alarm."""
        url = self.config.file.operator.heartbeat_url
        if not url:
            return
        with self.engine.step() as (step, connection):
            sound = self.health(step, connection).sound and self.engine.vitals.sound
        if not sound:
            return
        try:
            status = self._heartbeat.request("GET", url).status
        except http.HttpError as error:
            log.warning(tr("The heartbeat URL cannot be reached: {error}", error=error))
            return
        if status >= 400:
            log.warning(tr("The heartbeat URL answered HTTP {status}.", status=status))

    def prune(self) -> None:
        with self.engine.unhurried_step() as (step, connection):
            forgotten = expiry.forget_old_series(step.state, step.now)
            if forgotten:
                step.edit(forgotten)
                step.pipeline.audiences.reviewed.clear()
            step.ledger.forget_expired(step.now)
            with_buttons = [post for request in step.ledger.values(acknowledgements.REQUESTS) for post in request.posts]
            roots = [*threads.roots(step.ledger), *with_buttons]
            history.prune(connection, step.now - self.config.file.history.keep, roots)
            entries.forget(connection, step.now - _ENTRY_MEMORY)

    def once(self, patience: float = 0) -> bool:
        """Do every duty once, and return whether JMA's feed was read."""
        if self.started:
            # Every feed is listed first, or a lifting would be an all-clear beside a snapshot that says otherwise.
            listed = [feed for feed in feeds.ALL if self.pollers[feed.name].poll()]
            for feed in listed:
                if feed.on_demand:
                    self.collect(feed.name)
            self.collect_together([feed.name for feed in listed if not feed.on_demand])
        else:
            self.poll(feeds.MAIN.name)
        self.catch_up((*_ON_DEMAND, *_ALWAYS_READ))
        for name, downloader in self.downloaders.items():
            self.collect(name, patience=_ONCE_SECONDS, longest=_ONCE_SECONDS)
            if downloader.wait():
                self.collect(name)
        self.edit_boards()
        self.tick(patient=False)
        self.courier.flush(patience)
        mark = self.engine.recall(FEEDS, feeds.MAIN.name)
        return mark is not None and not mark.failures

    def close(self, timeout: float = 5) -> None:
        self.teller.stop()
        if self.push_line:
            self.push_line.stop()
        for downloader in self.downloaders.values():
            downloader.close()
        try:
            self.courier.stop(timeout)
        finally:
            self.database.close()
            self.client.http.close()
