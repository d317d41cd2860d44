"""Whether what Keiho knows can be trusted. A feed that answers 200 can still be months old."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

import sqlalchemy as sa

from bot.jma.report import Family
from bot.pipeline.ledger import Ledger, Shelf
from bot.sources import wanted
from bot.sources.client import Validators
from bot.state.order import SNAPSHOT_LAG
from bot.store import entries
from bot.store.entries import Download

URGENT_FEED, REGULAR_FEED = "extra", "regular"

HEARTBEAT = timedelta(minutes=10)  # the nationwide snapshot comes this often
FROZEN_AFTER = timedelta(minutes=25)
URGENT_FROZEN_AFTER = timedelta(hours=6)  # that feed has been seen to rest for 100 minutes
BASELINE_LIFE = timedelta(hours=1)
_FAILED_TRIES = 3
_FAILURE_MEMORY = timedelta(hours=6)


@dataclass(frozen=True)
class FeedMark:
    """Where the reading of one feed stands."""

    validators: Validators = field(default_factory=Validators)
    interest: str = ""  # the fingerprint of what was wanted of the copy that the validators stand for
    newest_id: str = ""
    newest_at: datetime | None = None  # of its entries
    updated: datetime | None = None
    snapshot_at: datetime | None = None
    read_at: datetime | None = None
    failures: int = 0
    error: str = ""
    catch_up_at: datetime | None = None  # when the long feed is to be read
    catch_up_until: datetime | None = None
    caught_up: bool = False  # the long feed has been read since the last gap


FEEDS: Shelf[FeedMark] = Shelf("feeds", FeedMark)
BASELINE: Shelf[datetime] = Shelf("baseline", datetime)  # when everything in force was last known in full
LAST_READ: Shelf[datetime] = Shelf("last_read", datetime)  # when a telegram last got through


@dataclass(frozen=True, slots=True)
class Health:
    seeing_at: datetime | None  # when JMA's data was last known to be current
    stale: bool
    frozen: str  # the feed that answers but no longer moves
    vouched: bool  # "nothing is in force" can be said

    def age_seconds(self, now: datetime) -> int | None:
        return int((now - self.seeing_at).total_seconds()) if self.seeing_at else None


def assess(connection: sa.Connection, ledger: Ledger, now: datetime, interval: float) -> Health:
    urgent, regular = (ledger.get(FEEDS, name) or FeedMark() for name in (URGENT_FEED, REGULAR_FEED))
    unread = entries.unread(connection)
    frozen, frozen_since = _frozen(urgent, regular)
    blind_since = [moment for moment in (frozen_since, _failing_since(unread, ledger, now)) if moment]
    seeing_at = urgent.read_at and min([urgent.read_at, *blind_since])
    stale = bool(frozen_since) or seeing_at is None or (now - seeing_at).total_seconds() > max(5 * interval, 10)
    baseline = ledger.get(BASELINE)
    complete = baseline is not None and now - baseline < BASELINE_LIFE and urgent.caught_up
    vouched = not stale and complete and not any(_leaves_a_gap(download, baseline or now, now) for download in unread)
    return Health(seeing_at, stale, frozen, vouched)


def _frozen(urgent: FeedMark, regular: FeedMark) -> tuple[str, datetime | None]:
    """The feed that no longer moves, and since when that has left us blind, if it has."""
    if urgent.read_at and urgent.updated and urgent.read_at - urgent.updated > URGENT_FROZEN_AFTER:
        return URGENT_FEED, urgent.updated + URGENT_FROZEN_AFTER
    beat = regular.snapshot_at or regular.updated
    if not (beat and regular.read_at and regular.read_at - beat > FROZEN_AFTER):
        return "", None
    # While warnings still arrive on the other feed, only the repair is lost.
    last_sign = max(beat, urgent.newest_at or beat)
    return REGULAR_FEED, last_sign + HEARTBEAT if regular.read_at - last_sign > FROZEN_AFTER else None


def _failing_since(unread: list[Download], ledger: Ledger, now: datetime) -> datetime | None:
    """The feeds can answer while no telegram gets through. One failure is that telegram's own."""
    since = max(filter(None, (ledger.get(LAST_READ), now - _FAILURE_MEMORY)))
    failed = [d.seen_at for d in unread if d.seen_at > since and (d.attempts >= _FAILED_TRIES or d.aside)]
    return min(failed) if len(failed) > 1 else None


def _leaves_a_gap(download: Download, baseline: datetime, now: datetime) -> bool:
    entry, family = download.entry, wanted.family_of(download.entry)
    if family in (Family.TIMELINE, Family.OUTLOOK) or entry.telegram == wanted.SNAPSHOT:
        return False
    if family is Family.WARNING:
        return entry.published_at > baseline - SNAPSHOT_LAG  # or else the snapshot has made up for it
    return now - entry.published_at < (timedelta(days=1) if family is Family.RIVER else timedelta(hours=3))
