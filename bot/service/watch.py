"""Keiho watches itself, and says so when it is broken."""

from datetime import datetime
from typing import Any

import sqlalchemy as sa

from bot.insight import push
from bot.insight.health import FEEDS, FeedMark, Health, quake_feed_frozen
from bot.language import later
from bot.model.telegram_types import QUAKE_FEED, REGULAR_FEED, URGENT_FEED
from bot.pipeline import troubles
from bot.pipeline.ledger import Shelf
from bot.pipeline.step import Step
from bot.service import budget
from bot.settings.config import Config
from bot.store import entries, outbox
from bot.telemetry import metrics

FAILED_POLLS = 3
FAILED_SENDS = 4
FAILED_DOWNLOADS = 8

WATCHING_SINCE: Shelf[datetime] = Shelf("watching_since", datetime)


def watch(step: Step, connection: sa.Connection, config: Config, health: Health) -> None:
    _watch_feeds(step, health)
    _watch_downloads(step, connection, config)
    _watch_destinations(step, connection)
    _watch_blindness(step, config, health)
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
    for name in (URGENT_FEED, REGULAR_FEED, QUAKE_FEED):
        mark = step.ledger.get(FEEDS, name) or FeedMark()
        # When the network is down every feed fails, and that is one trouble.
        urgent_failing = name != URGENT_FEED and (step.ledger.get(FEEDS, URGENT_FEED) or mark).failures
        if not mark.failures or (mark.failures >= FAILED_POLLS and not urgent_failing):
            title = later("JMA's {feed} feed is unreachable.")
            _set(
                step, f"feed {name}", mark.failures > 0, title, cause=mark.error, logged=name == URGENT_FEED, feed=name
            )
    advice = later("{feed}.xml answers, but has nothing new. Check any proxy, and this machine's clock.")
    _set(step, "frozen", bool(health.frozen), later("JMA's feed is frozen."), advice, feed=health.frozen)
    frozen = quake_feed_frozen(step.ledger.get(FEEDS, QUAKE_FEED) or FeedMark())
    if not (frozen and health.frozen):  # That too is one trouble.
        advice = later("{feed}.xml answers, but has nothing new. Check any proxy.")
        _set(step, f"frozen {QUAKE_FEED}", frozen, later("JMA's {feed} feed is frozen."), advice, feed=QUAKE_FEED)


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
        targets = (
            *step.pipeline.operator_targets,
            *(t for team in step.rulebook.teams.values() for t in team.targets()),
        )
        for key in failing.keys() - {f"destination {target.destination}" for target in targets}:
            troubles.resolve(step, key)
            del failing[key]
    for key, entry in failing.items():
        title = later("Messages to {destination} keep failing.")
        advice = later("`keiho history --undelivered` lists the messages; `keiho retry` sends them again.")
        troubles.report(step, key, title, advice, cause=entry.error, destination=entry.destination)
    for key in (key for key in step.ledger.keys(troubles.TROUBLES) if key.startswith("destination ")):
        trouble = step.ledger.get(troubles.TROUBLES, key)
        if trouble and key not in failing and outbox.delivered_since(connection, key.partition(" ")[2], trouble.since):
            troubles.resolve(step, key)


def _watch_blindness(step: Step, config: Config, health: Health) -> None:
    first_start = step.ledger.get(WATCHING_SINCE) or step.now
    step.ledger.put(WATCHING_SINCE, "", first_start)
    if health.stale:
        step.ledger.remove(WATCHING_SINCE, QUAKE_FEED)
    since = max(first_start, health.seeing_at or first_start, push.covered_until(step.ledger) or first_start)
    if health.stale and step.now - since >= config.file.operator.blind_after:
        troubles.tell_blind(step, since)


def watch_quake_feed(step: Step, config: Config, health: Health, hazards: frozenset[str]) -> None:
    """The loss of that feed alone is told to the teams that rely on it. The loss of all is told to everyone."""
    mark = step.ledger.get(FEEDS, QUAKE_FEED)
    if health.stale:
        return
    if mark is None or not health.quake_feed_lost:
        step.ledger.remove(WATCHING_SINCE, QUAKE_FEED)
        troubles.tell_partly_restored(step, hazards)
        return
    lost_at = step.ledger.get(WATCHING_SINCE, QUAKE_FEED) or step.now
    step.ledger.put(WATCHING_SINCE, QUAKE_FEED, lost_at)
    since = (mark.updated if quake_feed_frozen(mark) else mark.read_at) or lost_at
    since = max(since, push.covered_until(step.ledger, [QUAKE_FEED]) or since)
    # After an outage the feeds come back one by one, so this one must fail again by itself.
    still_lost = mark.polled_at is not None and mark.polled_at > lost_at
    if still_lost and step.now - since >= config.file.operator.blind_after:
        troubles.tell_partly_blind(step, since, hazards)
