"""Which entries are worth downloading. JMA blocks an address that takes 10 GB in a day."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from hashlib import sha256

from bot.families import TYPES
from bot.families.reading import type_of
from bot.model import watches
from bot.model.telegram_types import Haste, Keep
from bot.model.watches import Watch
from bot.sources.atom import Entry

NATIONWIDE = "010000"  # not Hokkaido, whose issuing areas are 011000 to 017000
SNAPSHOT = next(code for code, type_ in TYPES.items() if type_.snapshot)

_FRESH = timedelta(minutes=30)
_SHORT_LIVED = timedelta(hours=4)
_FORECAST_LIFE = timedelta(days=1)


@dataclass(frozen=True)
class Interest:
    hazards: frozenset[Watch]
    formats: str

    @cached_property
    def fingerprint(self) -> str:
        return sha256(repr((sorted(map(repr, self.hazards)), self.formats)).encode()).hexdigest()[:16]

    def wants(self, telegram: str, office: str = "") -> bool:
        type_ = type_of(telegram)
        if type_ is None or self.formats not in type_.formats:
            return False
        if (prefecture := prefecture_of(telegram, office)) is None:
            return any(hazard in type_.hazards for hazard, _ in self.hazards)
        return any(watches.includes(self.hazards, (hazard, prefecture)) for hazard in type_.hazards)

    def hazards_on(self, feed: str) -> frozenset[str]:
        """Those of the wanted hazards for whose sake the feed is read."""
        carried = {hazard for type_ in TYPES.values() if type_.feed == feed for hazard in type_.hazards}
        return frozenset(hazard for hazard, _ in self.hazards if hazard in carried)


def prefecture_of(telegram: str, office: str) -> str | None:
    """None if the link does not say where the telegram applies."""
    type_ = type_of(telegram)
    return office[:2] if type_ and type_.local and office not in ("", NATIONWIDE) else None


def haste_of(entry: Entry) -> Haste:
    type_ = type_of(entry.telegram)
    return type_.haste if type_ else Haste.USUAL


def worth_having(
    entries: Iterable[Entry],
    now: datetime,
    *,
    long_feed: bool,
    snapshot_at: datetime | None,
    recalled_from: Mapping[str | None, datetime] | None = None,
) -> list[Entry]:
    """Leave out what a newer entry, the snapshot or the passing of time has made pointless.

    `recalled_from` says, by prefecture or for None, from when a report is to list what came and went.
    """
    kept = []
    newer: Counter[tuple[str, str]] = Counter()
    for entry in sorted(entries, key=lambda entry: (entry.published_at, entry.id), reverse=True):
        type_, age = type_of(entry.telegram), now - entry.published_at
        stream = entry.telegram, NATIONWIDE if entry.telegram == SNAPSHOT else entry.office or entry.id
        match type_.keep if type_ else Keep.RECENT:
            case Keep.NEWEST:
                keep = not newer[stream] and not (long_feed and age > _FORECAST_LIFE and entry.telegram != SNAPSHOT)
            case Keep.LATEST:
                in_snapshot = long_feed and snapshot_at is not None and entry.published_at < snapshot_at - _FRESH
                keep = age < _FRESH or (newer[stream] < 2 and not in_snapshot)  # Two, since the newest may be a drill.
                keep = keep or _is_recalled(entry, recalled_from or {})
            case Keep.RECENT:
                keep = not long_feed or age < _SHORT_LIVED
            case Keep.ALL | Keep.SINCE_FOLLOWED:
                keep = True
        newer[stream] += 1
        kept += [entry] if keep else []
    return kept


def _is_recalled(entry: Entry, recalled_from: Mapping[str | None, datetime]) -> bool:
    starts = (recalled_from.get(prefecture) for prefecture in (None, prefecture_of(entry.telegram, entry.office)))
    return any(start <= entry.published_at for start in starts if start)


def predates(entry: Entry, followed_since: Mapping[str, datetime]) -> bool:
    """It tells of an event from before any rule wanted its hazard."""
    type_ = type_of(entry.telegram)
    if type_ is None or type_.keep is not Keep.SINCE_FOLLOWED:
        return False
    starts = [followed_since[hazard] for hazard in type_.hazards if hazard in followed_since]
    return bool(starts) and entry.published_at < min(starts)


def is_shed(entry: Entry, budget_used: float) -> bool:
    """`budget_used` is a fraction."""
    type_ = type_of(entry.telegram)
    return type_ is not None and budget_used >= type_.shed_at


def download_order(entry: Entry) -> tuple[Haste, float]:
    return haste_of(entry), -entry.published_at.timestamp()
