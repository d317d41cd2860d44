"""Which entries are worth downloading. JMA blocks an address that takes 10 GB in a day."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from hashlib import sha256

from bot.jma.report import Family
from bot.jma.telegrams import type_of
from bot.model import watches
from bot.model.watches import Watch
from bot.sources.atom import Entry

NATIONWIDE = "010000"  # not Hokkaido, whose issuing areas are 011000 to 017000
SNAPSHOT = "VPWS50"

_FRESH = timedelta(minutes=30)
_SHORT_LIVED = timedelta(hours=4)
_FORECAST_LIFE = timedelta(days=1)

# The share of the daily budget beyond which each is no longer downloaded. Warnings are never shed.
_SHED_AT = {Family.TIMELINE: 0.5, Family.OUTLOOK: 1.0}
_URGENCY = (Family.TORNADO, Family.WARNING, Family.RIVER, Family.BULLETIN, Family.OUTLOOK, Family.TIMELINE)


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


def prefecture_of(telegram: str, office: str) -> str | None:
    """None if the link does not say where the telegram applies."""
    type_ = type_of(telegram)
    crosses_borders = telegram == SNAPSHOT or (type_ is not None and type_.family is Family.RIVER)
    return None if crosses_borders or office in ("", NATIONWIDE) else office[:2]


def family_of(entry: Entry) -> Family | None:
    type_ = type_of(entry.telegram)
    return type_.family if type_ else None


def worth_having(
    entries: Iterable[Entry], now: datetime, *, long_feed: bool, snapshot_at: datetime | None
) -> list[Entry]:
    """Leave out what a newer entry, the snapshot or the passing of time has made pointless."""
    kept = []
    newer: Counter[tuple[str, str]] = Counter()
    for entry in sorted(entries, key=lambda entry: (entry.published_at, entry.id), reverse=True):
        family, age = family_of(entry), now - entry.published_at
        stream = entry.telegram, NATIONWIDE if entry.telegram == SNAPSHOT else entry.office or entry.id
        if entry.telegram == SNAPSHOT:
            keep = not newer[stream]
        elif family in (Family.TIMELINE, Family.OUTLOOK):
            keep = not newer[stream] and not (long_feed and age > _FORECAST_LIFE)
        elif family is Family.WARNING:
            in_snapshot = long_feed and snapshot_at is not None and entry.published_at < snapshot_at - _FRESH
            keep = age < _FRESH or (newer[stream] < 2 and not in_snapshot)  # Two, since the newest may be a drill.
        else:
            keep = family is Family.RIVER or not long_feed or age < _SHORT_LIVED
        newer[stream] += 1
        kept += [entry] if keep else []
    return kept


def is_shed(entry: Entry, budget_used: float) -> bool:
    """`budget_used` is a fraction. The snapshot is the last to go, as it only repairs."""
    family = family_of(entry)
    return budget_used >= (2.0 if entry.telegram == SNAPSHOT else _SHED_AT.get(family or Family.WARNING, float("inf")))


def download_order(entry: Entry) -> tuple[int, float]:
    family = family_of(entry)
    return _URGENCY.index(family) if family else 0, -entry.published_at.timestamp()
