"""What the feeds' readers need to know of a type of telegram."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from enum import Enum, IntEnum, auto

from lxml import etree

from bot.model.reports import Report, Source

URGENT_FEED, REGULAR_FEED = "extra", "regular"
QUAKE_FEED = "eqvol"  # This feed is read only while a rule wants something of it.
CURRENT, LEGACY = "current", "legacy"  # These are the values of feed.formats.


class Keep(Enum):
    """Which of the entries that a feed lists are worth downloading."""

    ALL = auto()
    RECENT = auto()  # Of the long feed's entries, only those of the last hours are kept.
    SINCE_FOLLOWED = auto()  # This suits events, which are no news to a rule that came after them.
    NEWEST = auto()  # Only the newest of each issuing area is kept.
    LATEST = auto()  # Each repeats all that its office has in force, so only the fresh ones and the last two are kept.


class Haste(IntEnum):
    """The order of downloads."""

    FOREMOST = auto()
    SECONDS_COUNT = auto()
    URGENT = auto()
    USUAL = auto()
    UNHURRIED = auto()
    BACKGROUND = auto()  # Nothing ever waits for it.


@dataclass(frozen=True, slots=True)
class TelegramType:
    code: str  # This may be just the start that a run of codes shares.
    title: str  # This is Control/Title, which is also the title of its feed entry.
    family: str
    reader: Callable[[etree._Element, Source], Report]
    hazards: tuple[str, ...]  # It is downloaded for the sake of these.
    feed: str = URGENT_FEED
    formats: tuple[str, ...] = (CURRENT, LEGACY)  # It is downloaded under these values of feed.formats.
    keep: Keep = Keep.ALL
    haste: Haste = Haste.USUAL
    shed_at: float = float("inf")  # It is not downloaded once this share of the daily budget is spent.
    local: bool = True  # The digits in its link say which prefecture it is about.
    bears_on_calm: bool = True  # While one is unread, nobody can say that nothing is in force.
    # That doubt ends after this long, for a type that comes so often that the next makes up for it.
    doubt_lasts: timedelta | None = None
    lifetime: timedelta | None = None  # It counts for this long, if it neither states an end nor is lifted.
    # The next four are copied to its Source.
    richness: int = 0
    legacy: bool = False
    partial: bool = False
    snapshot: bool = False
    # This cuts down each Item of a huge telegram as it is parsed.
    trim_item: Callable[[etree._Element], None] | None = None
