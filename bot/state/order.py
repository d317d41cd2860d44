"""Which of two telegrams has the last word. Arrival order never matters, so any order ends in the same state."""

from datetime import datetime, timedelta

from bot.model.kinds import Kind
from bot.model.reports import CONTINUED, CORRECTION, Alert, Source

SNAPSHOT_LAG = timedelta(minutes=15)  # A lag of 12 minutes has been seen.


def supersedes(new: Source, old: Source) -> bool:
    if new.snapshot and old.snapshot:
        return _between_snapshots(new, old)
    if new.snapshot or old.snapshot:
        return _snapshot_wins(new, old) if new.snapshot else not _snapshot_wins(old, new)
    if new.issued_at == old.issued_at and new.richness != old.richness:
        return new.richness > old.richness
    return _rank(new) > _rank(old)


def _rank(source: Source) -> tuple[datetime, int, int]:
    return source.sent_at, source.richness, source.checksum


def reading_order(source: Source) -> tuple[bool, datetime, bool, int, int]:
    """Sort oldest first, but put legacy copies and poorer formats after their originals, so they add nothing."""
    return source.legacy, source.sent_at, source.snapshot, -source.richness, -source.checksum


def _snapshot_wins(snapshot: Source, telegram: Source) -> bool:
    return _long_after(snapshot, telegram) or _minute(snapshot) > _minute(telegram)


def in_doubt(one: Source, other: Source) -> bool:
    """A snapshot dates each kind to the minute only, and two telegrams can share a minute."""
    if one.snapshot == other.snapshot:
        return False
    snapshot, telegram = (one, other) if one.snapshot else (other, one)
    return _minute(snapshot) == _minute(telegram) and not _long_after(snapshot, telegram)


def telegrams_of_one_minute(one: Source, other: Source) -> bool:
    return not (one.snapshot or other.snapshot) and _minute(one) == _minute(other)


def follows_from(alert: Alert | None, ended: Kind | None) -> bool:
    """A telegram that continues, raises or lowers a kind was sent while that stood, and so before its end."""
    if alert is None or ended is None:
        return False
    before = alert.kind if alert.status == CONTINUED else alert.previous
    return before is not None and before.severity == ended.severity


def _long_after(snapshot: Source, other: Source) -> bool:
    """Return whether the snapshot was sent too late to lag behind the other, whatever dates it gives."""
    return snapshot.sent_at - other.sent_at >= SNAPSHOT_LAG


def _minute(source: Source) -> datetime:
    # A correction may keep the time of what it corrects.
    moment = max(source.dated, source.sent_at) if source.info_type == CORRECTION else source.dated
    return moment.replace(second=0)


def _between_snapshots(new: Source, old: Source) -> bool:
    if _has_caught_up(new, old) or _has_caught_up(old, new):
        return new.sent_at > old.sent_at
    if _corrects_estimate(new, old) or _corrects_estimate(old, new):
        return old.inferred
    return (new.dated, new.sent_at, new.checksum) > (old.dated, old.sent_at, old.checksum)


def _has_caught_up(later: Source, earlier: Source) -> bool:
    """A stated date is that of a telegram, and a snapshot that is long after that telegram knows no less."""
    after_its_telegram = not earlier.inferred and later.sent_at - earlier.dated >= SNAPSHOT_LAG
    return _long_after(later, earlier) or (after_its_telegram and later.sent_at > earlier.sent_at)


def _corrects_estimate(later: Source, earlier: Source) -> bool:
    """What a fresher snapshot states outranks what we inferred from an earlier one, whatever date we gave that."""
    if not (earlier.inferred and not later.inferred and later.knows_until and earlier.knows_until):
        return False
    return later.sent_at > earlier.sent_at and later.knows_until >= earlier.knows_until
