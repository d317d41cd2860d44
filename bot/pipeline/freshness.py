"""Whether what the state holds as in force is known to be so now, and if not, when it last was."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from bot.families import family_of
from bot.model import watches
from bot.model.changes import Change
from bot.model.reports import Alert
from bot.model.watches import Watch

_MINUTE = timedelta(minutes=1)


@dataclass(frozen=True, slots=True)
class Freshness:
    """The defaults suit a rehearsal, which has no telegrams but those in its files."""

    # For each family whose feed is not answering, this says up to when the feed had been read, if that is known.
    read_until: Mapping[str, datetime | None] = field(default_factory=dict)
    # For each family whose feed went unread for longer than JMA's long feed covers, this is where that feed began.
    known_from: Mapping[str, datetime] = field(default_factory=dict)
    # No telegram about these watches went by unseen while the feeds were read. None stands for all.
    followed: frozenset[Watch] | None = None
    # For each telegram that is listed and unread, this holds what it could change and when JMA sent it.
    unread: tuple[tuple[Watch, datetime], ...] = ()

    def is_cut_off(self, change: Change) -> bool:
        """Return whether JMA could have lifted the alert long ago without our seeing any sign of that."""
        return any(self._is_cut_off(alert, change.source.sent_at) for alert in _parts(change))

    def as_of(self, change: Change) -> datetime | None:
        """Return when the alert was last known to be in force, or None if it is known to be in force now."""
        said_at = change.source.issued_at
        doubts = [moment for alert in _parts(change) for moment in self._doubts(alert, change.source.sent_at)]
        if not doubts:
            return None
        return max(said_at, min(moment or said_at for moment in doubts))

    def _is_cut_off(self, alert: Alert, sent_at: datetime) -> bool:
        return alert.kind.family in self.read_until or self._has_a_gap(alert, sent_at)

    def _has_a_gap(self, alert: Alert, sent_at: datetime) -> bool:
        if self.followed is not None and not watches.includes(self.followed, _watch(alert)):
            return True
        return sent_at < self.known_from.get(alert.kind.family, sent_at)

    def _doubts(self, alert: Alert, sent_at: datetime) -> list[datetime | None]:
        """Return each moment after which the alert may have ended unseen. None means any time since its telegram."""
        if self._has_a_gap(alert, sent_at):
            return [None]
        own = _watch(alert)
        # Times are shown to the minute, and the minute of an unread telegram may be that of the lifting.
        doubts: list[datetime | None] = [
            moment - _MINUTE for watch, moment in self.unread if moment >= sent_at and watches.includes({watch}, own)
        ]
        if alert.kind.family in self.read_until:
            doubts.append(self.read_until[alert.kind.family])
        return doubts


def _parts(change: Change) -> tuple[Alert, ...]:
    return family_of(change.alert.kind).parts(change.alert)


def _watch(alert: Alert) -> Watch:
    return alert.kind.hazard, alert.area_code[:2]
