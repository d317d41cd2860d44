"""Keiho watches itself, and says so when it is broken."""

from datetime import datetime
from typing import Any

import sqlalchemy as sa

from bot.insight import push
from bot.insight.health import Health, is_frozen, last_seen, longest_pause, mark_of
from bot.jma import feeds
from bot.jma.feeds import Feed
from bot.language import later
from bot.pipeline import troubles
from bot.pipeline.ledger import Owner, Shelf
from bot.pipeline.step import Step
from bot.service import budget
from bot.settings.config import Config
from bot.sources.wanted import Interest
from bot.store import entries, outbox
from bot.store.record import gaps
from bot.store.record.gaps import Cause
from bot.telemetry import metrics

FAILED_POLLS = 3
FAILED_SENDS = 4
FAILED_DOWNLOADS = 8

WATCHING_SINCE: Shelf[datetime] = Shelf("watching_since", datetime, Owner.KEIHO)


def watch(step: Step, connection: sa.Connection, config: Config, health: Health) -> None:
    _watch_feeds(step, health)
    _watch_downloads(step, connection, config)
    _watch_destinations(step, connection)
    _watch_blindness(step, config, health)
    _record_outages(step, connection, config, health)
    for fate, count in outbox.counts(connection).items():
        metrics.OUTBOX.labels(fate).set(count)
    metrics.TROUBLES.set(sum(not trouble.passing for _, trouble in step.ledger.items(troubles.TROUBLES)))
    metrics.FRESH_AT.set(health.seeing_at.timestamp() if health.seeing_at else 0)


def _set(step: Step, key: str, broken: bool, title: str, advice: str = "", **more: Any) -> None:
    if broken:
        troubles.report(step, key, title, advice, **more)
    else:
        troubles.resolve(step, key)


def _watch_feeds(step: Step, health: Health) -> None:
    for feed in feeds.ALL:
        _watch_reachability(step, feed)
    advice = later("{feed}.xml answers, but has nothing new. Check any proxy, and this machine's clock.")
    _set(step, "frozen", bool(health.frozen), later("JMA's feed is frozen."), advice, feed=health.frozen)
    for feed in feeds.ON_DEMAND:
        frozen = is_frozen(feed, mark_of(step.ledger, feed))
        if not (frozen and health.frozen):  # When they are all frozen, that is one trouble.
            advice = later("{feed}.xml answers, but has nothing new. Check any proxy.")
            _set(step, f"frozen {feed.name}", frozen, later("JMA's {feed} feed is frozen."), advice, feed=feed.name)


def _watch_reachability(step: Step, feed: Feed) -> None:
    key, mark = f"feed {feed.name}", mark_of(step.ledger, feed)
    # When the network is down every feed fails, and that is one trouble.
    main_fails_too = not feed.is_main and mark_of(step.ledger, feeds.MAIN).failures
    if not mark.failures:
        troubles.resolve(step, key)
    elif mark.failures >= FAILED_POLLS and not main_fails_too:
        title = later("JMA's {feed} feed is unreachable.")
        troubles.report(step, key, title, cause=mark.error, logged=feed.is_main, feed=feed.name)


def _watch_downloads(step: Step, connection: sa.Connection, config: Config) -> None:
    pending = [download for download in entries.unread(connection) if not download.aside]
    stuck = [f"{download.entry.url}: {download.error}" for download in pending if download.attempts >= FAILED_DOWNLOADS]
    _set(step, "downloads", bool(stuck), later("Telegrams keep failing to download."), cause="\n".join(stuck[:5]))
    title = later("The daily download budget is used up.")
    advice = later("Forecasts wait until midnight. Warnings are still downloaded.")
    _set(step, "budget", budget.used(step, config.file.feed) >= 1, title, advice)


def _watch_destinations(step: Step, connection: sa.Connection) -> None:
    failing = {f"destination {entry.destination}": entry for entry in outbox.failing(connection, FAILED_SENDS)}
    if failing:  # A destination that was a typing mistake, since corrected, will never recover.
        targets = [*step.pipeline.operator_targets]
        for team in step.rulebook.teams.values():
            targets += team.targets()
        for key in failing.keys() - {f"destination {target.destination}" for target in targets}:
            troubles.resolve(step, key)
            del failing[key]
    for key, entry in failing.items():
        title = later("Messages to {destination} keep failing.")
        advice = later("`keiho history --undelivered` lists the messages; `keiho retry` sends them again.")
        troubles.report(step, key, title, advice, cause=entry.error, destination=entry.destination)
    for key in step.ledger.keys(troubles.TROUBLES):
        if not key.startswith("destination "):
            continue
        trouble = step.ledger.get(troubles.TROUBLES, key)
        if trouble and key not in failing and outbox.delivered_since(connection, key.partition(" ")[2], trouble.since):
            troubles.resolve(step, key)


def _watch_blindness(step: Step, config: Config, health: Health) -> None:
    first_start = step.ledger.get(WATCHING_SINCE) or step.now
    step.ledger.put(WATCHING_SINCE, "", first_start)
    if health.stale:
        for feed in feeds.ON_DEMAND:
            step.ledger.remove(WATCHING_SINCE, feed.name)
    since = max(first_start, health.seeing_at or first_start, push.covered_until(step.ledger) or first_start)
    if health.stale and step.now - since >= config.file.operator.blind_after:
        troubles.tell_blind(step, since)


def _record_outages(step: Step, connection: sa.Connection, config: Config, health: Health) -> None:
    """A feed that has not lately been polled is not at fault. Its next poll records that Keiho was stopped."""
    outages: dict[tuple[str, Cause], datetime] = {}
    for feed in (*health.lost, *([feeds.MAIN] if health.stale else [])):
        mark = mark_of(step.ledger, feed)
        if mark.polled_at and step.now - mark.polled_at <= longest_pause(config.file.feed.interval):
            frozen = bool(health.frozen) if feed.is_main else is_frozen(feed, mark)
            since = health.seeing_at if feed.is_main else last_seen(feed, mark)
            cause = Cause.FROZEN if frozen and not mark.failures else Cause.UNREACHABLE
            outages[feed.name, cause] = since or step.now
    gaps.note_outages(connection, outages, step.now)


def watch_feeds_on_demand(step: Step, config: Config, health: Health, interest: Interest) -> None:
    """The loss of such a feed alone is told to the teams that rely on it. The loss of all is told to everyone."""
    if health.stale:
        return
    for feed in feeds.ON_DEMAND:
        if feed in health.lost:
            _tell_of_loss(step, config, feed, interest.hazards_on(feed.name))
        else:
            step.ledger.remove(WATCHING_SINCE, feed.name)
    if not health.lost:
        hazards = frozenset(hazard for feed in feeds.ON_DEMAND for hazard in interest.hazards_on(feed.name))
        troubles.tell_partly_restored(step, hazards)


def _tell_of_loss(step: Step, config: Config, feed: Feed, hazards: frozenset[str]) -> None:
    mark = mark_of(step.ledger, feed)
    lost_at = step.ledger.get(WATCHING_SINCE, feed.name) or step.now
    step.ledger.put(WATCHING_SINCE, feed.name, lost_at)
    since = last_seen(feed, mark) or lost_at
    since = max(since, push.covered_until(step.ledger, [feed]) or since)
    # After an outage the feeds come back one by one, so this one must fail again by itself.
    still_lost = mark.polled_at is not None and mark.polled_at > lost_at
    if still_lost and step.now - since >= config.file.operator.blind_after:
        troubles.tell_partly_blind(step, since, hazards)
