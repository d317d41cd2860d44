"""Whether what Keiho knows can be trusted. A feed that answers 200 can still be months old."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import sqlalchemy as sa

from bot.families import KINDS, TYPES
from bot.families.reading import type_of
from bot.insight import push
from bot.jma import feeds
from bot.jma.feeds import Feed
from bot.model.kinds import Lasts
from bot.model.telegram_types import Keep
from bot.model.watches import Watch
from bot.pipeline.freshness import Freshness
from bot.pipeline.knowledge import Knowledge
from bot.pipeline.ledger import Ledger, Owner, Shelf
from bot.sources import wanted
from bot.sources.atom import Entry
from bot.sources.client import Validators
from bot.state.order import SNAPSHOT_LAG
from bot.store import entries
from bot.store.entries import Download

HEARTBEAT = timedelta(minutes=10)  # the nationwide snapshot comes this often
BASELINE_LIFE = timedelta(hours=1)
CLOCK_TOLERANCE = timedelta(seconds=10)
LISTING_LAG = timedelta(minutes=3)  # from an entry's own time until the feed shows it
_FAILED_TRIES = 3
_DOWNLOAD_TAKES = timedelta(seconds=30)  # Until then, an unread telegram is only a part of the feed's usual lag.
_DOUBT_LASTS = timedelta(days=1)  # over an unread telegram that nothing will make up for
_FAILURE_MEMORY = timedelta(hours=6)
_HAZARDS_WITH_EVENTS = frozenset(kind.hazard for kind in KINDS if kind.lasts is Lasts.AS_AN_EVENT)
# The main feed vouches for every hazard but these, which are known only by a feed that is read on demand.
_VOUCHED_FOR_BY = {
    hazard: feeds.BY_NAME[type_.feed]
    for type_ in TYPES.values()
    if feeds.BY_NAME[type_.feed].on_demand and type_.bears_on_calm
    for hazard in type_.hazards
}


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
    polled_at: datetime | None = None  # whether or not that worked
    oldest_id: str = ""
    hole_until: datetime | None = None  # what was listed before this may have gone by unseen
    known_from: datetime | None = None  # what was listed before this had left even the long feed when we came to it


FEEDS: Shelf[FeedMark] = Shelf("feeds", FeedMark, Owner.KEIHO, often_read=True)
BASELINE: Shelf[datetime] = Shelf("baseline", datetime, Owner.KEIHO)  # when everything in force was last known in full
CAUGHT_UP: Shelf[frozenset[Watch]] = Shelf("caught_up", frozenset[Watch], Owner.KEIHO, often_read=True)
# This is by type and office, for the types in which each telegram repeats the last.
READ_UP_TO: Shelf[datetime] = Shelf("read_up_to", datetime, Owner.KEIHO)
LAST_READ: Shelf[datetime] = Shelf("last_read", datetime, Owner.KEIHO)  # when a telegram last got through


@dataclass(frozen=True, slots=True)
class Health:
    seeing_at: datetime | None  # when JMA's data was last known to be current
    stale: bool
    frozen: str  # the feed that answers but no longer moves
    knowledge: Knowledge
    lost: tuple[Feed, ...] = ()  # those read on demand that are wanted, and have long been out of reach or frozen
    socket: push.Socket | None = None  # of the push source, on which soundness does not depend

    @property
    def sound(self) -> bool:
        return not (self.stale or self.lost)

    def age_seconds(self, now: datetime) -> int | None:
        return max(int((now - self.seeing_at).total_seconds()), 0) if self.seeing_at else None


def assess(connection: sa.Connection, ledger: Ledger, now: datetime, interval: float) -> Health:
    urgent, regular = mark_of(ledger, feeds.MAIN), mark_of(ledger, feeds.SNAPSHOTS)
    unread = entries.unread(connection)
    frozen, frozen_since = _frozen(urgent, regular)
    blind_since = [moment for moment in (frozen_since, _failing_since(unread, ledger, now)) if moment]
    seeing_at = urgent.read_at and min([urgent.read_at, *blind_since])
    stale = bool(frozen_since) or not _recent(seeing_at, now, 5 * interval)
    catch_up_due = urgent.catch_up_at is not None and urgent.catch_up_at <= now
    baseline = ledger.get(BASELINE)
    # A snapshot may be all that tells of a warning. Its feed need not answer, but it must have been asked.
    polled = all(_recent(moment, now, 2.5 * interval) for moment in (urgent.read_at, regular.polled_at))
    updated = {name: mark.updated for name, mark in ledger.items(FEEDS)}
    doubtful = [*(download.entry for download in unread), *push.awaited(ledger, updated)]
    knowledge = Knowledge(
        stale=stale,
        fresh=polled and not (stale or urgent.failures or catch_up_due),
        whole=baseline is not None and now - baseline < BASELINE_LIFE,
        caught_up=_caught_up(ledger, now, interval),
        unread=frozenset(watch for entry in doubtful for watch in _in_doubt(entry, ledger, now)),
        unread_events=frozenset(watch for download in unread for watch in _events_in_doubt(download.entry, now)),
        freshness=_freshness(ledger, unread, seeing_at if stale else urgent.read_at, now, interval),
    )
    lost = tuple(feed for feed in feeds.ON_DEMAND if _is_lost(ledger, feed, now, interval))
    socket = push.socket(ledger, running=_recent(urgent.polled_at, now, 5 * interval))
    return Health(seeing_at, stale, frozen, knowledge, lost, socket)


def longest_pause(interval: float) -> timedelta:
    """After this long without a poll, what Keiho knows is stale."""
    return max(timedelta(seconds=5 * interval), CLOCK_TOLERANCE)


def mark_of(ledger: Ledger, feed: Feed) -> FeedMark:
    return ledger.get(FEEDS, feed.name) or FeedMark()


def caught_up_key(feed: Feed) -> str:
    """Return the feed's key on the shelf `CAUGHT_UP`. That of the main feed is empty in every released database."""
    return "" if feed.is_main else feed.name


def is_frozen(feed: Feed, mark: FeedMark) -> bool:
    return bool(mark.read_at and mark.updated and mark.read_at - mark.updated > feed.frozen_after)


def last_seen(feed: Feed, mark: FeedMark) -> datetime | None:
    """Return when the feed was last known to be current."""
    return mark.updated if is_frozen(feed, mark) else mark.read_at


def _is_lost(ledger: Ledger, feed: Feed, now: datetime, interval: float) -> bool:
    mark = ledger.get(FEEDS, feed.name)  # A feed that no rule wants has none.
    return mark is not None and (is_frozen(feed, mark) or not _recent(mark.read_at, now, 5 * interval))


def _caught_up(ledger: Ledger, now: datetime, interval: float) -> frozenset[Watch]:
    """Each feed vouches for its own hazards, so that the loss of one casts no doubt on the other's."""
    current = (feed for feed in feeds.ON_DEMAND if _is_current(feed, mark_of(ledger, feed), now, interval))
    return _followed_on(ledger, [feeds.MAIN, *current])


def _is_current(feed: Feed, mark: FeedMark, now: datetime, interval: float) -> bool:
    catch_up_due = mark.catch_up_at is not None and mark.catch_up_at <= now
    return not (mark.failures or catch_up_due or is_frozen(feed, mark)) and _recent(mark.read_at, now, 2.5 * interval)


def _followed_on(ledger: Ledger, vouching: Iterable[Feed]) -> frozenset[Watch]:
    """Return the watches of which these feeds have let no telegram go by unseen."""
    return frozenset(
        (hazard, prefecture)
        for feed in vouching
        for hazard, prefecture in ledger.get(CAUGHT_UP, caught_up_key(feed)) or ()
        if _VOUCHED_FOR_BY.get(hazard, feeds.MAIN) is feed
    )


def _freshness(
    ledger: Ledger, unread: list[Download], seeing_at: datetime | None, now: datetime, interval: float
) -> Freshness:
    """Each feed counts for the families that it carries."""
    baseline = ledger.get(BASELINE)
    read_until: dict[str, datetime | None] = {}
    known_from: dict[str, datetime] = {}
    for feed in feeds.WITH_NEWS:
        mark = mark_of(ledger, feed)
        seen_at = seeing_at if feed.is_main else last_seen(feed, mark)
        families = {type_.family for type_ in TYPES.values() if type_.feed == feed.name}
        if mark.failures or not _recent(seen_at, now, 2.5 * interval):
            read_until |= dict.fromkeys(families, seen_at - LISTING_LAG if seen_at and seen_at <= now else None)
        if mark.known_from:
            known_from |= dict.fromkeys(families, mark.known_from)
            if baseline and baseline > mark.known_from:  # A snapshot has since shown all that its family has in force.
                known_from.pop(TYPES[wanted.SNAPSHOT].family, None)
    overdue = (download.entry for download in unread if _is_overdue(download, now))
    news = (entry for entry in overdue if entry.telegram != wanted.SNAPSHOT)
    in_doubt = tuple((watch, entry.published_at) for entry in news for watch in _in_doubt(entry, ledger, now))
    return Freshness(read_until, known_from, _followed_on(ledger, feeds.WITH_NEWS), in_doubt)


def _is_overdue(download: Download, now: datetime) -> bool:
    """A telegram that was sent long ago is overdue from the moment that it is listed, as it is after a sleep."""
    is_old = now - download.entry.published_at > LISTING_LAG + _DOWNLOAD_TAKES
    return bool(download.attempts) or is_old or now - download.seen_at > _DOWNLOAD_TAKES


def _recent(moment: datetime | None, now: datetime, seconds: float) -> bool:
    """A moment in the future is from before the clock stepped back, and of unknown age."""
    return moment is not None and -CLOCK_TOLERANCE <= now - moment <= max(timedelta(seconds=seconds), CLOCK_TOLERANCE)


def _frozen(urgent: FeedMark, regular: FeedMark) -> tuple[str, datetime | None]:
    """The feed that no longer moves, and since when that has left us blind, if it has."""
    if urgent.updated and is_frozen(feeds.MAIN, urgent):
        return feeds.MAIN.name, urgent.updated + feeds.MAIN.frozen_after
    frozen_after = feeds.SNAPSHOTS.frozen_after
    beat = regular.snapshot_at or regular.updated
    if not (beat and regular.read_at and regular.read_at - beat > frozen_after):
        return "", None
    # While warnings still arrive on the other feed, only the repair is lost.
    last_sign = max(beat, urgent.newest_at or beat)
    blind_since = last_sign + HEARTBEAT if regular.read_at - last_sign > frozen_after else None
    return feeds.SNAPSHOTS.name, blind_since


def _failing_since(unread: list[Download], ledger: Ledger, now: datetime) -> datetime | None:
    """The feeds can answer while no telegram gets through. One failure is that telegram's own."""
    since = max(filter(None, (ledger.get(LAST_READ), now - _FAILURE_MEMORY)))
    failed = [d.seen_at for d in unread if d.seen_at > since and (d.attempts >= _FAILED_TRIES or d.aside)]
    return min(failed) if len(failed) > 1 else None


def _in_doubt(entry: Entry, ledger: Ledger, now: datetime) -> Iterator[Watch]:
    """What an unread telegram could change."""
    type_ = type_of(entry.telegram)
    if type_ is None or not type_.bears_on_calm:
        return
    if type_.keep is Keep.LATEST or type_.snapshot:
        matters = not _made_up_for(entry, ledger, type_.legacy)
    else:
        matters = now - entry.published_at < (type_.doubt_lasts or type_.lifetime or _DOUBT_LASTS)
    if matters:
        yield from ((hazard, wanted.prefecture_of(entry.telegram, entry.office)) for hazard in type_.hazards)


def _events_in_doubt(entry: Entry, now: datetime) -> Iterator[Watch]:
    """The events that an unread telegram could tell of."""
    type_ = type_of(entry.telegram)
    if type_ is None or type_.bears_on_calm or now - entry.published_at >= _DOUBT_LASTS:
        return
    prefecture = wanted.prefecture_of(entry.telegram, entry.office)
    yield from ((hazard, prefecture) for hazard in type_.hazards if hazard in _HAZARDS_WITH_EVENTS)


def _made_up_for(entry: Entry, ledger: Ledger, legacy: bool) -> bool:
    later = ledger.get(READ_UP_TO, f"{entry.telegram} {entry.office}")
    snapshot = None if legacy else ledger.get(READ_UP_TO, f"{wanted.SNAPSHOT} {wanted.NATIONWIDE}")
    if later and later > entry.published_at:
        return True
    return snapshot is not None and snapshot - entry.published_at >= SNAPSHOT_LAG
