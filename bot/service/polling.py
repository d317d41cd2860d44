"""A poller reads one feed, and notes the entries that are to be downloaded."""

import logging
from collections import Counter
from dataclasses import replace
from datetime import datetime
from functools import partial

import sqlalchemy as sa

from bot.families.reading import is_foremost
from bot.insight import push
from bot.insight.health import (
    BASELINE,
    CAUGHT_UP,
    CLOCK_TOLERANCE,
    FEEDS,
    LISTING_LAG,
    FeedMark,
    caught_up_key,
    longest_pause,
)
from bot.jma import feeds
from bot.jma.feeds import Feed
from bot.language import later, listing, speaking, tr
from bot.network import http
from bot.network.backoff import backoff
from bot.pipeline import troubles
from bot.pipeline.news import FOLLOWED_SINCE
from bot.pipeline.step import Step
from bot.service import budget, catching_up, clock_steps
from bot.service.engine import Engine
from bot.service.jma_clock import JmaClock
from bot.sources import pacing, wanted
from bot.sources.atom import Contents
from bot.sources.client import Copy, FeedClient, Validators
from bot.sources.wanted import SNAPSHOT, Interest
from bot.store import entries
from bot.store.record import gaps
from bot.telemetry import metrics

log = logging.getLogger(__name__)

_LONGEST_PAUSE_SECONDS = 1800  # This is the longest pause between tries of a long feed that fails.


class Poller:
    def __init__(self, feed: Feed, engine: Engine, client: FeedClient, clock: JmaClock) -> None:
        self.feed = feed
        self.tried = False  # This says whether this process has asked for the feed yet.
        self.wait = engine.config.file.feed.interval  # The next poll is in this many seconds.
        self._engine = engine
        self._client = client
        self._clock = clock
        self._listed: frozenset[str] = frozenset()  # These are the ids in the last copy of the feed.
        self._failing = False
        self._long_failures = 0

    @property
    def needed(self) -> bool:
        return not self.feed.on_demand or bool(self._engine.interest.hazards_on(self.feed.name))

    def poll(self, *, catch_up: bool = False) -> bool:
        """Read the short feed, and set `wait`. Return whether that worked."""
        name, interest = self.feed.name, self._engine.interest
        mark = self._engine.recall(FEEDS, name) or FeedMark()
        interval = self._engine.config.file.feed.interval
        self.wait = interval
        if not self.needed:
            self._rest(interest)
            return False
        known = mark.validators if mark.interest == interest.fingerprint else Validators()
        try:
            with speaking(self._engine.config.language_of_causes):
                copy = self._client.feed(name, known, self._clock())
        except http.HttpError as error:
            self._failed(str(error))
            return False
        self._check_the_clock(copy)
        if self._lists_foremost_news(copy, interest):
            self._engine.right_of_way.hurry(name)  # The feed's downloader ends this.
        with self._engine.step() as (step, connection):
            self._clock.record(step)
            self._note(step, connection, copy, interest, catch_up)
        metrics.POLLS.labels(name, "changed" if copy.contents else "unchanged").inc()
        if mark.read_at is None:
            log.debug(tr("Now reading the {feed} feed, for {what}.", feed=name, what=tr(self.feed.carries)))
        if self._failing:
            log.info(tr("JMA's {feed} feed can be reached again.", feed=name))
        self.tried = True
        self._failing = False
        self.wait = pacing.next_poll(interval, copy.age, copy.max_age)
        return True

    def _lists_foremost_news(self, copy: Copy, interest: Interest) -> bool:
        """The first poll cannot tell what is new without the database, and leaves that to the downloader."""
        listed = copy.contents.entries if copy.contents and self.tried else ()
        new = (entry for entry in listed if entry.id not in self._listed)
        return any(is_foremost(entry.telegram) and interest.wants(entry.telegram, entry.office) for entry in new)

    def _check_the_clock(self, copy: Copy) -> None:
        def fetch(feed: Feed) -> Copy:
            return self._client.feed(feed.name, Validators(), self._clock())

        other = feeds.SNAPSHOTS if self.feed.is_main else feeds.MAIN
        self._clock.check(copy, partial(fetch, self.feed), partial(fetch, other))

    def _rest(self, interest: Interest) -> None:
        """Forget the mark of a feed that no rule wants, so that it does not count towards health."""
        if self._engine.recall(FEEDS, self.feed.name):
            with self._engine.step() as (step, _):
                self._follow(step, interest)
                step.ledger.remove(FEEDS, self.feed.name)
                step.ledger.remove(CAUGHT_UP, caught_up_key(self.feed))
        self.tried = True

    def _follow(self, step: Step, interest: Interest) -> None:
        """Note since when each hazard has been wanted, whether or not the feed could be read then."""
        if not self.feed.on_demand:
            return
        still_wanted = {hazard for feed in feeds.ON_DEMAND for hazard in interest.hazards_on(feed.name)}
        for hazard in set(step.ledger.keys(FOLLOWED_SINCE)) - still_wanted:
            step.ledger.remove(FOLLOWED_SINCE, hazard)
        for hazard in interest.hazards_on(self.feed.name):
            since = step.ledger.get(FOLLOWED_SINCE, hazard)
            if since is None or since > step.now:  # The clock has stepped back.
                step.ledger.put(FOLLOWED_SINCE, hazard, step.now - LISTING_LAG)

    def _failed(self, error: str) -> None:
        metrics.POLLS.labels(self.feed.name, "failed").inc()
        if self.feed.is_main and not self._failing:
            line = later("Cannot reach JMA's feed at {url} ({error}). Still trying; `keiho demo` needs no network.")
            log.error(tr(line, url=self._client.base_url, error=error))
        with self._engine.step() as (step, connection):
            self._follow(step, self._engine.interest)
            mark = self._mark(step, connection)
            step.ledger.put(FEEDS, self.feed.name, replace(mark, failures=mark.failures + 1, error=error))
        self.tried = True
        self._failing = True

    def _mark(self, step: Step, connection: sa.Connection) -> FeedMark:
        """Return the feed's mark as it stood before this poll, with its times by the clock as that is now."""
        mark = step.ledger.get(FEEDS, self.feed.name) or FeedMark()
        if mark.polled_at and mark.polled_at - step.now > CLOCK_TOLERANCE:
            clock_steps.went_back(step, connection, by=mark.polled_at - step.now)
            mark = step.ledger.get(FEEDS, self.feed.name) or mark
        if self.feed.is_main:
            gaps.note_poll(connection, step, longest_pause(self._engine.config.file.feed.interval))
        return replace(mark, polled_at=step.now)

    def _note(self, step: Step, connection: sa.Connection, copy: Copy, interest: Interest, catch_up: bool) -> None:
        """Record what a poll has brought: its new entries, and anything that may have been missed."""
        self._follow(step, interest)
        before = self._mark(step, connection)
        mark = replace(before, validators=copy.validators, interest=interest.fingerprint)
        if self.feed.is_main and before.read_at:
            last_heard = max(before.read_at, push.covered_until(step.ledger) or before.read_at)
            troubles.note_gap(step, last_heard, self._engine.config.file.operator.blind_after)
        has_a_gap = False
        if copy.contents:
            self._add(step, connection, copy.contents, interest, long_feed=False)
            self._count_passed_over(copy.contents, interest)
            self._listed = frozenset(entry.id for entry in copy.contents.entries)
            mark = _advance(mark, copy.contents)
            has_a_gap = catching_up.has_a_gap(step, before, mark, self._listed)
        if has_a_gap or before.interest != mark.interest:
            mark = replace(mark, catch_up_at=step.now, catch_up_until=step.now + catching_up.LONG_FEED_LAG)
        elif catch_up:
            mark = replace(mark, catch_up_at=step.now)
        if before.read_at is None or step.now - before.read_at > catching_up.LONG_FEED_HOLDS:
            mark = replace(mark, known_from=step.now - catching_up.LONG_FEED_HOLDS)
        if self.feed.brings_news:
            mark = catching_up.note_hole(step, self.feed, before, mark, interest, self._listed)
        step.ledger.put(FEEDS, self.feed.name, replace(mark, read_at=step.now, failures=0, error=""))
        # With no snapshot to download, the long feed is the baseline, and it holds for as long as JMA keeps sending.
        if mark.snapshot_at and not interest.wants(SNAPSHOT):
            step.ledger.put(BASELINE, "", mark.snapshot_at)
        budget.account(step, self._client)

    def _add(
        self, step: Step, connection: sa.Connection, contents: Contents, interest: Interest, *, long_feed: bool
    ) -> None:
        snapshots = step.ledger.get(FEEDS, feeds.SNAPSHOTS.name)
        snapshot_at = snapshots.snapshot_at if snapshots and interest.wants(SNAPSHOT) else None
        followed_since = dict(step.ledger.items(FOLLOWED_SINCE))
        for_stages = step.rulebook.stages_look_back_to(step.now) or step.now
        # An earlier event is no news, but a stage may rest on it.
        for hazard in followed_since.keys() & {hazard for hazard, _ in step.rulebook.recalled}:
            followed_since[hazard] = min(followed_since[hazard], for_stages)
        news = (entry for entry in contents.entries if not wanted.predates(entry, followed_since))
        usable = (entry for entry in news if interest.wants(entry.telegram, entry.office))
        recalled_from = step.rulebook.looks_back_to(step.now)
        listed = wanted.worth_having(
            usable, step.now, long_feed=long_feed, snapshot_at=snapshot_at, recalled_from=recalled_from
        )
        entries.add_unseen(connection, self.feed.name, listed, step.now)

    def _count_passed_over(self, contents: Contents, interest: Interest) -> None:
        new = (entry for entry in contents.entries if entry.id not in self._listed)
        passed = Counter(entry.telegram for entry in new if not interest.wants(entry.telegram, entry.office))
        for telegram, count in passed.items():
            metrics.TELEGRAMS.labels(telegram, "passed_over").inc(count)
        if passed:
            counts = listing(f"{code} ×{count}" for code, count in passed.items())
            log.debug(tr("Passed over in {feed}: {counts}", feed=self.feed.name, counts=counts))

    def catch_up(self) -> None:
        """Read the long feed if that is due: after a gap, and again once the long feed has had time to cover it."""
        mark, now = self._engine.recall(FEEDS, self.feed.name), self._clock()
        if mark is None or mark.catch_up_at is None or mark.catch_up_at > now:
            return
        interest = self._engine.interest
        if self.feed.on_demand and mark.interest != interest.fingerprint:
            return  # The short feed's next poll notes since when a new hazard is wanted.
        contents = self._read_long_feed(now)
        with self._engine.step() as (step, connection):
            latest = step.ledger.get(FEEDS, self.feed.name)
            if latest is None:
                return
            if contents:
                self._add(step, connection, contents, interest, long_feed=True)
            # A poll may have asked for another catch-up while this one was downloading.
            if latest.catch_up_at == mark.catch_up_at and latest.interest == interest.fingerprint:
                latest = replace(latest, catch_up_at=self._next_catch_up(latest, now))
                if contents:
                    latest = catching_up.bridge(step, self.feed, latest, contents, interest)
                step.ledger.put(FEEDS, self.feed.name, latest)
            budget.account(step, self._client)

    def _read_long_feed(self, now: datetime) -> Contents | None:
        contents = None
        try:
            contents = self._client.feed(self.feed.long_name, Validators(), now).contents
        except http.HttpError as error:
            level = logging.DEBUG if self._long_failures else logging.WARNING
            log.log(level, tr("Cannot read {feed}_l.xml: {error}", feed=self.feed.name, error=error))
        self._long_failures = 0 if contents else self._long_failures + 1
        return contents

    def _next_catch_up(self, mark: FeedMark, now: datetime) -> datetime | None:
        if self._long_failures:
            return now + backoff(self._long_failures, self._engine.config.file.feed.interval, _LONGEST_PAUSE_SECONDS)
        if mark.catch_up_until and mark.catch_up_until > now:
            return mark.catch_up_until
        return None


def _advance(mark: FeedMark, contents: Contents) -> FeedMark:
    """Move the mark on to a new copy of the feed. Its times only move forward, so an older copy changes none."""
    newest = max(contents.entries, key=lambda entry: entry.published_at, default=None)
    oldest = min(contents.entries, key=lambda entry: entry.published_at, default=None)
    if newest and (mark.newest_at is None or newest.published_at >= mark.newest_at):
        mark = replace(mark, newest_id=newest.id, newest_at=newest.published_at)
    updated = _latest(mark.updated, contents.updated, mark.newest_at)
    if newest is None and updated != mark.updated:  # Every entry has scrolled off.
        mark = replace(mark, newest_id="")
    snapshots = (entry.published_at for entry in contents.entries if entry.telegram == SNAPSHOT)
    snapshot_at = _latest(mark.snapshot_at, *snapshots)
    return replace(mark, oldest_id=oldest.id if oldest else "", updated=updated, snapshot_at=snapshot_at)


def _latest(*moments: datetime | None) -> datetime | None:
    return max(filter(None, moments), default=None)
