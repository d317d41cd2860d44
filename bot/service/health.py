"""Whether what Keiho knows can be trusted. A feed that answers 200 can still be months old."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

from bot.feed.client import Validators
from bot.pipeline.ledger import Ledger, Shelf

URGENT_FEED, REGULAR_FEED = "extra", "regular"

HEARTBEAT = timedelta(minutes=10)  # the nationwide snapshot comes this often
FROZEN_AFTER = timedelta(minutes=25)
URGENT_FROZEN_AFTER = timedelta(hours=6)  # that feed has been seen to rest for 100 minutes
BASELINE_LIFE = timedelta(hours=1)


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
    caught_up: bool = False  # the long feed has been read at least once


FEEDS: Shelf[FeedMark] = Shelf("feeds", FeedMark)
BASELINE: Shelf[datetime] = Shelf("baseline", datetime)  # when everything in force was last known in full


@dataclass(frozen=True, slots=True)
class Health:
    seeing_at: datetime | None  # when JMA's data was last known to be current
    stale: bool
    frozen: str  # the feed that answers but no longer moves
    vouched: bool  # "nothing is in force" can be said

    def age_seconds(self, now: datetime) -> int | None:
        return int((now - self.seeing_at).total_seconds()) if self.seeing_at else None


def assess(ledger: Ledger, now: datetime, interval: float) -> Health:
    urgent, regular = (ledger.get(FEEDS, name) or FeedMark() for name in (URGENT_FEED, REGULAR_FEED))
    seeing_at, frozen, blind = urgent.read_at, "", False
    beat = regular.snapshot_at or regular.updated
    if seeing_at and beat and regular.read_at and regular.read_at - beat > FROZEN_AFTER:
        frozen = REGULAR_FEED
        # While warnings still arrive on the other feed, only the repair is lost.
        last_sign = max(beat, urgent.newest_at or beat)
        if blind := regular.read_at - last_sign > FROZEN_AFTER:
            seeing_at = min(seeing_at, last_sign + HEARTBEAT)
    if seeing_at and urgent.read_at and urgent.updated and urgent.read_at - urgent.updated > URGENT_FROZEN_AFTER:
        seeing_at, frozen, blind = min(seeing_at, urgent.updated + URGENT_FROZEN_AFTER), URGENT_FEED, True
    stale = blind or seeing_at is None or (now - seeing_at).total_seconds() > max(5 * interval, 10)
    baseline = ledger.get(BASELINE)
    return Health(seeing_at, stale, frozen, not stale and baseline is not None and now - baseline < BASELINE_LIFE)
