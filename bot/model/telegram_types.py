"""What the feeds' readers need to know of a type of telegram."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from enum import Enum, IntEnum, auto

from lxml import etree

from bot.model.reports import Report, Source

URGENT_FEED, REGULAR_FEED = "extra", "regular"
QUAKE_FEED = "eqvol"  # read only while a rule wants something of it
CURRENT, LEGACY = "current", "legacy"  # the values of feed.formats


class Keep(Enum):
    """Which of the entries that a feed lists are worth downloading."""

    ALL = auto()
    RECENT = auto()  # of the long feed, those of the last hours
    SINCE_FOLLOWED = auto()  # of events, which are no news to a rule that came after them
    NEWEST = auto()  # of each issuing area
    LATEST = auto()  # each repeats all that its office has in force, so only the fresh ones and the last two


class Haste(IntEnum):
    """The order of downloads."""

    FOREMOST = auto()
    SECONDS_COUNT = auto()
    URGENT = auto()
    USUAL = auto()
    UNHURRIED = auto()
    BACKGROUND = auto()  # nothing ever waits for it


@dataclass(frozen=True, slots=True)
class TelegramType:
    code: str  # or the start that a run of codes shares
    title: str  # Control/Title, which is also the title of its feed entry
    family: str
    reader: Callable[[etree._Element, Source], Report]
    hazards: tuple[str, ...]  # for whose sake it is downloaded
    feed: str = URGENT_FEED
    formats: tuple[str, ...] = (CURRENT, LEGACY)  # under which it is downloaded
    keep: Keep = Keep.ALL
    haste: Haste = Haste.USUAL
    shed_at: float = float("inf")  # the share of the daily budget beyond which it is not downloaded
    local: bool = True  # the digits in its link say which prefecture it is about
    bears_on_calm: bool = True  # while one is unread, nobody can say that nothing is in force
    doubt_lasts: timedelta | None = None  # for how long, if its like come so often that the next makes up for it
    lifetime: timedelta | None = None  # how long it counts, if it neither says so nor is lifted
    # These become its Source's:
    richness: int = 0
    legacy: bool = False
    partial: bool = False
    snapshot: bool = False
    trim_item: Callable[[etree._Element], None] | None = None  # cuts down each Item of a huge one as it is parsed
