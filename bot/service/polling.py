"""Reading a feed, and noting the entries that are to be downloaded."""

import logging
from collections import Counter
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial

import sqlalchemy as sa

from bot.insight import push
from bot.insight.health import BASELINE, CAUGHT_UP, CLOCK_TOLERANCE, FEEDS, LISTING_LAG, FeedMark
from bot.language import later, listing, speaking, tr
from bot.model import watches
from bot.model.telegram_types import QUAKE_FEED, REGULAR_FEED, URGENT_FEED
from bot.network import http
from bot.network.backoff import backoff
from bot.pipeline import troubles
from bot.pipeline.news import FOLLOWED_SINCE
from bot.pipeline.step import Step
from bot.service import budget, clock_steps
from bot.service.engine import Engine
from bot.service.jma_clock import JmaClock
from bot.sources import pacing, wanted
from bot.sources.atom import Feed
from bot.sources.client import Copy, FeedClient, Validators
from bot.sources.wanted import SNAPSHOT, Interest
from bot.store import entries
from bot.telemetry import metrics

log = logging.getLogger(__name__)

SHORT_FEED_HOLDS = timedelta(minutes=10)  # all that JMA promises
LONG_FEED_LAG = timedelta(minutes=65)  # it is rewritten hourly
LONG_FEED_HOLDS = timedelta(days=7) - LONG_FEED_LAG


class Poller:
    def __init__(self, name: str, engine: Engine, client: FeedClient, clock: JmaClock) -> None:
        self.name = name
        self.tried = False  # since this process started
        self.wait = engine.config.file.feed.interval
        self._engine = engine
        self._client = client
        self._clock = clock
        self._listed: frozenset[str] = frozenset()
        self._failing = False
        self._long_failures = 0
        self._caught_up_key = name if name == QUAKE_FEED else ""

    @property
    def needed(self) -> bool:
        return self.name != QUAKE_FEED or bool(self._engine.interest.hazards_on(self.name))

    def poll(self, *, catch_up: bool = False) -> bool:
        """Read the short feed. Returns whether that worked, and sets `wait`."""
        mark, interest = self._engine.recall(FEEDS, self.name) or FeedMark(), self._engine.interest
        self.wait = interval = self._engine.config.file.feed.interval
        if not self.needed:
            self._rest()
            return False
        known = mark.validators if mark.interest == interest.fingerprint else Validators()
        try:
            with speaking(self._engine.config.language_of_causes):
                copy = self._client.feed(self.name, known, self._engine.clock())
        except http.HttpError as error:
            self._failed(str(error))
            return False
        self._check_the_clock(copy)
        with self._engine.step() as (step, connection):
            self._clock.record(step)
            self._note(step, connection, copy, interest, catch_up)
        metrics.POLLS.labels(self.name, "changed" if copy.feed else "unchanged").inc()
        if self._failing:
            log.info(tr("JMA's {feed} feed can be reached again.", feed=self.name))
        self.tried, self._failing = True, False
        self.wait = pacing.next_poll(interval, copy.age, copy.max_age)
        return True

    def _check_the_clock(self, copy: Copy) -> None:
        def fetch(name: str) -> Copy:
            return self._client.feed(name, Validators(), self._clock())

        other = REGULAR_FEED if self.name == URGENT_FEED else URGENT_FEED
        self._clock.check(copy, partial(fetch, self.name), partial(fetch, other))

    def _rest(self) -> None:
        """A feed that no rule wants has no mark, and so no health."""
        if self._engine.recall(FEEDS, self.name):
            with self._engine.step() as (step, _):
                self._follow(step, frozenset())
                step.ledger.remove(FEEDS, self.name)
                step.ledger.remove(CAUGHT_UP, self._caught_up_key)
        self.tried = True

    def _follow(self, step: Step, hazards: frozenset[str]) -> None:
        """Note since when each hazard has been wanted, whether or not the feed could be read then."""
        if self.name != QUAKE_FEED:
            return
        for hazard in set(step.ledger.keys(FOLLOWED_SINCE)) - hazards:
            step.ledger.remove(FOLLOWED_SINCE, hazard)
        for hazard in hazards:
            since = step.ledger.get(FOLLOWED_SINCE, hazard)
            if since is None or since > step.now:  # The clock has stepped back.
                step.ledger.put(FOLLOWED_SINCE, hazard, step.now - LISTING_LAG)

    def _failed(self, error: str) -> None:
        metrics.POLLS.labels(self.name, "failed").inc()
        if not self._failing and self.name == URGENT_FEED:
            line = later("Cannot reach JMA's feed at {url} ({error}). Still trying; `keiho demo` needs no network.")
            log.error(tr(line, url=self._client.base_url, error=error))
        with self._engine.step() as (step, connection):
            self._follow(step, self._engine.interest.hazards_on(self.name))
            mark = self._mark(step, connection)
            step.ledger.put(FEEDS, self.name, replace(mark, failures=mark.failures + 1, error=error))
        self.tried, self._failing = True, True

    def _mark(self, step: Step, connection: sa.Connection) -> FeedMark:
        """As it stood before this poll, by the clock as it is now."""
        mark = step.ledger.get(FEEDS, self.name) or FeedMark()
        if mark.polled_at and mark.polled_at - step.now > CLOCK_TOLERANCE:
            clock_steps.went_back(step, connection, by=mark.polled_at - step.now)
            mark = step.ledger.get(FEEDS, self.name) or mark
        return replace(mark, polled_at=step.now)

    def _note(self, step: Step, connection: sa.Connection, copy: Copy, interest: Interest, catch_up: bool) -> None:
        self._follow(step, interest.hazards_on(self.name))
        before = self._mark(step, connection)
        mark = replace(before, validators=copy.validators, interest=interest.fingerprint)
        gap = False
        if self.name == URGENT_FEED and before.read_at:
            last_heard = max(before.read_at, push.covered_until(step.ledger) or before.read_at)
            troubles.note_gap(step, last_heard, self._engine.config.file.operator.blind_after)
        if feed := copy.feed:
            self._add(step, connection, feed, interest, long_feed=False)
            self._count_passed_over(feed, interest)
            mark = _advance(mark, feed)
            scrolled_off = before.newest_id and before.newest_id not in self._listed and mark.updated != before.updated
            gap = bool(scrolled_off) or before.read_at is None or step.now - before.read_at > SHORT_FEED_HOLDS
        if gap or catch_up or before.interest != mark.interest:
            until = step.now + LONG_FEED_LAG if gap or before.interest != mark.interest else mark.catch_up_until
            mark = replace(mark, catch_up_at=step.now, catch_up_until=until)
        if before.read_at is None or step.now - before.read_at > LONG_FEED_HOLDS:
            mark = replace(mark, known_from=step.now - LONG_FEED_HOLDS)
        if self.name != REGULAR_FEED:
            mark = self._note_what_may_be_missed(step, before, mark, interest)
        step.ledger.put(FEEDS, self.name, replace(mark, read_at=step.now, failures=0, error=""))
        # With no snapshot to download, the long feed is the baseline, and it holds for as long as JMA keeps sending.
        if mark.snapshot_at and not interest.wants(SNAPSHOT):
            step.ledger.put(BASELINE, "", mark.snapshot_at)
        budget.account(step, self._client)

    def _note_what_may_be_missed(self, step: Step, before: FeedMark, mark: FeedMark, interest: Interest) -> FeedMark:
        """Whatever has scrolled off while we were away, or before any rule wanted it."""
        caught_up = watches.common(step.ledger.get(CAUGHT_UP, self._caught_up_key) or frozenset(), interest.hazards)
        updated = mark.updated or step.now
        away = before.read_at is None or updated - (before.updated or before.read_at) > SHORT_FEED_HOLDS
        if away and before.newest_id not in self._listed:
            caught_up, mark = frozenset(), replace(mark, hole_until=updated - SHORT_FEED_HOLDS)
        if caught_up != step.ledger.get(CAUGHT_UP, self._caught_up_key):
            step.ledger.put(CAUGHT_UP, self._caught_up_key, caught_up)
        if watches.include_all(caught_up, interest.hazards):
            return mark
        if mark.hole_until is None or before.interest != mark.interest:
            mark = replace(mark, hole_until=updated - SHORT_FEED_HOLDS)
        return mark if mark.hole_until == before.hole_until else replace(mark, catch_up_at=step.now)

    def _add(self, step: Step, connection: sa.Connection, feed: Feed, interest: Interest, *, long_feed: bool) -> None:
        regular = step.ledger.get(FEEDS, REGULAR_FEED)
        snapshot_at = regular.snapshot_at if regular and interest.wants(SNAPSHOT) else None
        followed_since = dict(step.ledger.items(FOLLOWED_SINCE))
        news = (entry for entry in feed.entries if not wanted.predates(entry, followed_since))
        usable = (entry for entry in news if interest.wants(entry.telegram, entry.office))
        recalled_from = step.rulebook.looks_back_to(step.now)
        listed = wanted.worth_having(
            usable, step.now, long_feed=long_feed, snapshot_at=snapshot_at, recalled_from=recalled_from
        )
        entries.add_unseen(connection, self.name, listed, step.now)

    def _count_passed_over(self, feed: Feed, interest: Interest) -> None:
        new = (entry for entry in feed.entries if entry.id not in self._listed)
        passed = Counter(entry.telegram for entry in new if not interest.wants(entry.telegram, entry.office))
        for telegram, count in passed.items():
            metrics.TELEGRAMS.labels(telegram, "passed_over").inc(count)
        if passed:
            counts = listing(f"{code} ×{count}" for code, count in passed.items())
            log.debug(tr("Passed over in {feed}: {counts}", feed=self.name, counts=counts))
        self._listed = frozenset(entry.id for entry in feed.entries)

    def catch_up(self) -> None:
        """Read the long feed if that is due: after a gap, and again once the long feed has had time to cover it."""
        mark, now = self._engine.recall(FEEDS, self.name), self._engine.clock()
        if not (mark and mark.catch_up_at and mark.catch_up_at <= now):
            return
        interest, feed = self._engine.interest, None
        if self.name == QUAKE_FEED and mark.interest != interest.fingerprint:
            return  # The short feed's next poll notes since when a new hazard is wanted.
        try:
            feed = self._client.feed(f"{self.name}_l", Validators(), now).feed
        except http.HttpError as error:
            level = logging.DEBUG if self._long_failures else logging.WARNING
            log.log(level, tr("Cannot read {feed}_l.xml: {error}", feed=self.name, error=error))
        self._long_failures = 0 if feed else self._long_failures + 1
        with self._engine.step() as (step, connection):
            if (latest := step.ledger.get(FEEDS, self.name)) is None:
                return
            again = latest.catch_up_until if latest.catch_up_until and latest.catch_up_until > now else None
            if feed:
                self._add(step, connection, feed, interest, long_feed=True)
            else:
                again = now + backoff(self._long_failures, self._engine.config.file.feed.interval, 1800)
            if latest.catch_up_at == mark.catch_up_at and latest.interest == interest.fingerprint:
                latest = replace(latest, catch_up_at=again)
                bridged = _bridge(step, latest, feed, interest, self._caught_up_key) if feed else latest
                step.ledger.put(FEEDS, self.name, bridged)
            budget.account(step, self._client)


def _bridge(step: Step, mark: FeedMark, long_feed: Feed, interest: Interest, key: str) -> FeedMark:
    """The long feed lags, so it fills a hole only once it reaches to where the short one begins."""
    if mark.hole_until is None:
        return mark
    overlaps = any(entry.id == mark.oldest_id for entry in long_feed.entries)
    if overlaps or long_feed.updated is None or long_feed.updated >= mark.hole_until:
        step.ledger.put(CAUGHT_UP, key, interest.hazards)
        return replace(mark, hole_until=None)
    return replace(mark, catch_up_at=step.now + SHORT_FEED_HOLDS)


def _advance(mark: FeedMark, feed: Feed) -> FeedMark:
    """Times only move forward, so an older copy of the feed changes nothing."""
    newest = max(feed.entries, key=lambda entry: entry.published_at, default=None)
    if newest and (mark.newest_at is None or newest.published_at >= mark.newest_at):
        mark = replace(mark, newest_id=newest.id, newest_at=newest.published_at)
    snapshots = (entry.published_at for entry in feed.entries if entry.telegram == SNAPSHOT)
    updated = _latest(mark.updated, feed.updated, mark.newest_at)
    newest_id = mark.newest_id if newest or updated == mark.updated else ""
    oldest = min(feed.entries, key=lambda entry: entry.published_at, default=None)
    mark = replace(mark, oldest_id=oldest.id if oldest else "")
    return replace(mark, newest_id=newest_id, updated=updated, snapshot_at=_latest(mark.snapshot_at, *snapshots))


def _latest(*moments: datetime | None) -> datetime | None:
    return max(filter(None, moments), default=None)
