"""What may have gone by unseen on a feed, and when reading its long feed has made up for that."""

from dataclasses import replace
from datetime import timedelta

from bot.insight.health import CAUGHT_UP, FeedMark, caught_up_key
from bot.jma.feeds import Feed
from bot.model import watches
from bot.pipeline.step import Step
from bot.sources.atom import Contents
from bot.sources.wanted import Interest

SHORT_FEED_HOLDS = timedelta(minutes=10)  # This is all that JMA promises.
LONG_FEED_LAG = timedelta(minutes=65)  # The long feed is rewritten hourly.
LONG_FEED_HOLDS = timedelta(days=7) - LONG_FEED_LAG


def has_a_gap(step: Step, before: FeedMark, mark: FeedMark, listed: frozenset[str]) -> bool:
    """Return whether entries may have come and gone between the last copy of the feed and this one."""
    scrolled_off = bool(before.newest_id) and before.newest_id not in listed and mark.updated != before.updated
    return scrolled_off or before.read_at is None or step.now - before.read_at > SHORT_FEED_HOLDS


def note_hole(
    step: Step, feed: Feed, before: FeedMark, mark: FeedMark, interest: Interest, listed: frozenset[str]
) -> FeedMark:
    """Mark as unknown whatever scrolled off while we were away, or before any rule wanted it."""
    key = caught_up_key(feed)
    stored = step.ledger.get(CAUGHT_UP, key)
    caught_up = watches.common(stored or frozenset(), interest.hazards)
    updated = mark.updated or step.now
    short_feed_begins = updated - SHORT_FEED_HOLDS
    was_away = before.read_at is None or (before.updated or before.read_at) < short_feed_begins
    if was_away and before.newest_id not in listed:
        caught_up = frozenset()
        mark = replace(mark, hole_until=short_feed_begins)
    if caught_up != stored:
        step.ledger.put(CAUGHT_UP, key, caught_up)
    if watches.include_all(caught_up, interest.hazards):
        return mark
    if mark.hole_until is None or before.interest != mark.interest:
        mark = replace(mark, hole_until=short_feed_begins)
    if mark.hole_until == before.hole_until:
        return mark
    return replace(mark, catch_up_at=step.now)


def bridge(step: Step, feed: Feed, mark: FeedMark, long_feed: Contents, interest: Interest) -> FeedMark:
    """The long feed lags, so it fills a hole only once it reaches to where the short one begins."""
    if mark.hole_until is None:
        return mark
    overlaps = any(entry.id == mark.oldest_id for entry in long_feed.entries)
    if overlaps or long_feed.updated is None or long_feed.updated >= mark.hole_until:
        step.ledger.put(CAUGHT_UP, caught_up_key(feed), interest.hazards)
        return replace(mark, hole_until=None)
    return replace(mark, catch_up_at=step.now + SHORT_FEED_HOLDS)
