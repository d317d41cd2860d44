"""What is recorded of the push source: its socket, and how far it has run ahead of the feed."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum

from bot.jma import feeds
from bot.jma.feeds import Feed
from bot.pipeline.ledger import Ledger, Owner, Shelf
from bot.sources.atom import Entry

# A feed that was rewritten this long after a telegram, and still does not list it, has lost it.
FEED_LAG = timedelta(minutes=5)


class Socket(StrEnum):
    UP = "up"
    DOWN = "down"


@dataclass(frozen=True, slots=True)
class Ahead:
    """A pushed telegram that ended something, and whose copy on the feed has not been read.

    A socket can lose a telegram unseen, so a warning may have been issued just before it. That shows only when the
    feed has come as far, and until then this casts the doubt of a telegram that is listed and unread.
    """

    feed: str
    telegram: str
    office: str
    sent_at: datetime


SOCKET: Shelf[Socket] = Shelf("push_socket", Socket, Owner.KEIHO)  # absent where none is kept
AHEAD: Shelf[Ahead] = Shelf(
    "ahead", Ahead, Owner.KEIHO, expires=lambda ahead: ahead.sent_at + timedelta(days=1), often_read=True
)
# By feed: when a telegram last came down a socket that carries all that is wanted of it. Pings would not do, since
# they go on when nothing reaches DMDATA either.
COVERED: Shelf[datetime] = Shelf("push_covered", datetime, Owner.KEIHO)


def socket(ledger: Ledger, *, running: bool) -> Socket | None:
    """A process that has died could not record that its socket went with it."""
    recorded = ledger.get(SOCKET)
    return Socket.DOWN if recorded and not running else recorded


def covered_until(ledger: Ledger, covered: Iterable[Feed] = feeds.WITH_NEWS) -> datetime | None:
    """Until then the teams would have been told of a warning, whether or not these feeds could be read."""
    moments = [ledger.get(COVERED, feed.name) for feed in covered]
    return min(filter(None, moments)) if all(moments) else None


def awaited(ledger: Ledger, updated: dict[str, datetime | None]) -> Iterator[Entry]:
    """The entries that the feeds have yet to list, given when each was last rewritten."""
    for key, ahead in ledger.items(AHEAD):
        rewritten = updated.get(ahead.feed)
        if rewritten is None or rewritten - ahead.sent_at < FEED_LAG:
            yield Entry(key, "", ahead.telegram, ahead.office, ahead.sent_at)
