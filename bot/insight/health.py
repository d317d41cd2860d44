"""Whether what Keiho knows can be trusted. A feed that answers 200 can still be months old."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import sqlalchemy as sa

from bot.families import KINDS, TYPES
from bot.families.reading import type_of
from bot.insight import push
from bot.model.kinds import Lasts
from bot.model.telegram_types import QUAKE_FEED, REGULAR_FEED, URGENT_FEED, Keep
from bot.model.watches import Watch
from bot.pipeline.freshness import Freshness
from bot.pipeline.knowledge import Knowledge
from bot.pipeline.ledger import Ledger, Shelf
from bot.sources import wanted
from bot.sources.atom import Entry
from bot.sources.client import Validators
from bot.state.order import SNAPSHOT_LAG
from bot.store import entries
from bot.store.entries import Download

HEARTBEAT = timedelta(minutes=10)  # the nationwide snapshot comes this often
FROZEN_AFTER = timedelta(minutes=25)
URGENT_FROZEN_AFTER = timedelta(hours=6)  # that feed has been seen to rest for 100 minutes
QUAKE_FROZEN_AFTER = timedelta(hours=12)  # and that one for 3 hours
BASELINE_LIFE = timedelta(hours=1)
CLOCK_TOLERANCE = timedelta(seconds=10)
LISTING_LAG = timedelta(minutes=3)  # from an entry's own time until the feed shows it
_FAILED_TRIES = 3
_DOWNLOAD_TAKES = timedelta(seconds=30)  # Until then, an unread telegram is only a part of the feed's usual lag.
_DOUBT_LASTS = timedelta(days=1)  # over an unread telegram that nothing will make up for
_FAILURE_MEMORY = timedelta(hours=6)
_HAZARDS_WITH_EVENTS = frozenset(kind.hazard for kind in KINDS if kind.lasts is Lasts.AS_AN_EVENT)
_KNOWN_BY_QUAKE_FEED = frozenset(
    hazard for type_ in TYPES.values() if type_.feed == QUAKE_FEED and type_.bears_on_calm for hazard in type_.hazards
)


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


FEEDS: Shelf[FeedMark] = Shelf("feeds", FeedMark, often_read=True)
BASELINE: Shelf[datetime] = Shelf("baseline", datetime)  # when everything in force was last known in full
CAUGHT_UP: Shelf[frozenset[Watch]] = Shelf("caught_up", frozenset[Watch], often_read=True)
READ_UP_TO: Shelf[datetime] = Shelf("read_up_to", datetime)  # by type and office, where each telegram repeats the last
LAST_READ: Shelf[datetime] = Shelf("last_read", datetime)  # when a telegram last got through


@dataclass(frozen=True, slots=True)
class Health:
    seeing_at: datetime | None  # when JMA's data was last known to be current
    stale: bool
    frozen: str  # the feed that answers but no longer moves
    knowledge: Knowledge
    quake_feed_lost: bool = False  # it is wanted, and has long been out of reach or frozen
    socket: push.Socket | None = None  # of the push source, on which soundness does not depend

    @property
    def sound(self) -> bool:
        return not (self.stale or self.quake_feed_lost)

    def age_seconds(self, now: datetime) -> int | None:
        return max(int((now - self.seeing_at).total_seconds()), 0) if self.seeing_at else None


def assess(connection: sa.Connection, ledger: Ledger, now: datetime, interval: float) -> Health:
    urgent, regular = (ledger.get(FEEDS, name) or FeedMark() for name in (URGENT_FEED, REGULAR_FEED))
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
    quake = ledger.get(FEEDS, QUAKE_FEED)
    lost = quake is not None and (quake_feed_frozen(quake) or not _recent(quake.read_at, now, 5 * interval))
    socket = push.socket(ledger, running=_recent(urgent.polled_at, now, 5 * interval))
    return Health(seeing_at, stale, frozen, knowledge, lost, socket)


def quake_feed_frozen(mark: FeedMark) -> bool:
    return bool(mark.read_at and mark.updated and mark.read_at - mark.updated > QUAKE_FROZEN_AFTER)


def _caught_up(ledger: Ledger, now: datetime, interval: float) -> frozenset[Watch]:
    """Each feed vouches for its own hazards, so that the loss of one casts no doubt on the other's."""
    weather = frozenset(watch for watch in ledger.get(CAUGHT_UP) or () if watch[0] not in _KNOWN_BY_QUAKE_FEED)
    mark = ledger.get(FEEDS, QUAKE_FEED) or FeedMark()
    catch_up_due = mark.catch_up_at is not None and mark.catch_up_at <= now
    if mark.failures or catch_up_due or quake_feed_frozen(mark) or not _recent(mark.read_at, now, 2.5 * interval):
        return weather
    return weather | {watch for watch in ledger.get(CAUGHT_UP, QUAKE_FEED) or () if watch[0] in _KNOWN_BY_QUAKE_FEED}


def _freshness(
    ledger: Ledger, unread: list[Download], seeing_at: datetime | None, now: datetime, interval: float
) -> Freshness:
    """Each feed counts for the families that it carries."""
    urgent, quake = (ledger.get(FEEDS, name) or FeedMark() for name in (URGENT_FEED, QUAKE_FEED))
    quake_seeing_at = quake.updated if quake_feed_frozen(quake) else quake.read_at
    baseline = ledger.get(BASELINE)
    read_until: dict[str, datetime | None] = {}
    known_from: dict[str, datetime] = {}
    for name, mark, seen_at in ((URGENT_FEED, urgent, seeing_at), (QUAKE_FEED, quake, quake_seeing_at)):
        families = {type_.family for type_ in TYPES.values() if type_.feed == name}
        if mark.failures or not _recent(seen_at, now, 2.5 * interval):
            read_until |= dict.fromkeys(families, seen_at - LISTING_LAG if seen_at and seen_at <= now else None)
        if mark.known_from:
            known_from |= dict.fromkeys(families, mark.known_from)
            if baseline and baseline > mark.known_from:  # A snapshot has since shown all that its family has in force.
                known_from.pop(TYPES[wanted.SNAPSHOT].family, None)
    weather = (watch for watch in ledger.get(CAUGHT_UP) or () if watch[0] not in _KNOWN_BY_QUAKE_FEED)
    others = (watch for watch in ledger.get(CAUGHT_UP, QUAKE_FEED) or () if watch[0] in _KNOWN_BY_QUAKE_FEED)
    overdue = (download.entry for download in unread if download.attempts or now - download.seen_at > _DOWNLOAD_TAKES)
    news = (entry for entry in overdue if entry.telegram != wanted.SNAPSHOT)
    in_doubt = tuple((watch, entry.published_at) for entry in news for watch in _in_doubt(entry, ledger, now))
    return Freshness(read_until, known_from, frozenset((*weather, *others)), in_doubt)


def _recent(moment: datetime | None, now: datetime, seconds: float) -> bool:
    """A moment in the future is from before the clock stepped back, and of unknown age."""
    return moment is not None and -CLOCK_TOLERANCE <= now - moment <= max(timedelta(seconds=seconds), CLOCK_TOLERANCE)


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
