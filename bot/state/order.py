"""Which of two telegrams has the last word. Arrival order never matters, so any order ends in the same state."""

from datetime import datetime, timedelta

from bot.jma.report import Source

# One announcement comes in several formats. The one that says most wins.
_RICHNESS = {"VPWW54": 3, "VPWW53": 2, "VPHW51": 2, "VXWW50": 2, "VPNO50": 1, "VPHW50": 1}

SNAPSHOT_LAG = timedelta(minutes=15)  # 12 minutes have been seen


def supersedes(new: Source, old: Source) -> bool:
    if new.snapshot and old.snapshot:
        return (new.issued_at, new.sent_at, new.checksum) > (old.issued_at, old.sent_at, old.checksum)
    if new.snapshot or old.snapshot:
        return _against_snapshot(new) > _against_snapshot(old)
    if new.issued_at == old.issued_at and _richness(new) != _richness(old):
        return _richness(new) > _richness(old)
    return rank(new) > rank(old)


def rank(source: Source) -> tuple[datetime, int, bool, int]:
    return source.sent_at, _richness(source), source.headline.startswith("【目撃情報あり】"), source.checksum


def reading_order(source: Source) -> tuple[datetime, bool, int, int]:
    """Oldest first; of one time, the best format first, so that its copies find nothing to add."""
    sent_at, richness, sighted, checksum = rank(source)
    return sent_at, source.snapshot, -richness * 2 - sighted, -checksum


def _richness(source: Source) -> int:
    return _RICHNESS.get(source.telegram, 0)


def _against_snapshot(source: Source) -> tuple[datetime, int]:
    # A snapshot dates each kind to the minute only, and two telegrams can share a minute. It wins that tie
    # only once it is too late for it to be lagging behind either.
    settled = source.sent_at - source.issued_at >= SNAPSHOT_LAG
    return source.issued_at.replace(second=0), (2 if settled else 0) if source.snapshot else 1
