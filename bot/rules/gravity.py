"""Which alerts nothing lesser may be told without, and which of two is the graver."""

from collections.abc import Iterable
from datetime import datetime

from bot.families import family_of
from bot.model.changes import Change
from bot.model.kinds import Lasts, Severity
from bot.model.reports import Alert

Gravity = tuple[bool, int, bool]

NOTHING: Gravity = (False, 0, False)


def comes_first(alert: Alert) -> bool:
    """Whether it is a warning that leaves only minutes, which goes ahead even of a level 5."""
    return alert.kind.is_warning and family_of(alert.kind).foremost


def is_grave(alert: Alert) -> bool:
    """Whether it is such a warning, or a level 4 or worse that stands until JMA lifts it."""
    return comes_first(alert) or (alert.kind.is_warning and alert.kind.severity >= Severity.DANGER)


def is_grave_event(alert: Alert) -> bool:
    return alert.kind.lasts is Lasts.AS_AN_EVENT and alert.kind.severity >= Severity.DANGER


def strongest_in_each_town(events: Iterable[Change]) -> tuple[Change, ...]:
    """One event for each town and hazard, so that a swarm does not fill a message. Of equals, the latest is kept."""
    ordered = sorted(events, key=_strength)
    return tuple({(event.alert.area_code, event.hazard): event for event in ordered}.values())


def _strength(event: Change) -> tuple[int, int, datetime]:
    alert = event.alert
    return alert.kind.severity, family_of(alert.kind).rank(alert), event.source.issued_at


def gravity(alert: Alert | None) -> Gravity:
    """A sort key. At one severity, what still stands is graver than what has happened."""
    if alert is None or alert.kind.lasts is Lasts.AS_A_FORECAST:
        return NOTHING
    return comes_first(alert), alert.kind.severity, is_grave(alert)
