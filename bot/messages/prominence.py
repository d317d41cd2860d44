"""Which of a message's changes leads, and so becomes its first line."""

from enum import IntEnum, auto

from bot.families import HAZARDS, family_of
from bot.model.changes import Change
from bot.model.kinds import Severity
from bot.rules.gravity import comes_first, is_grave

_HAZARD_ORDER = {hazard: position for position, hazard in enumerate(HAZARDS)}


class Prominence(IntEnum):
    """Foremost first."""

    FOREMOST = auto()
    WARNING = auto()
    SUDDEN = auto()  # It must not hide behind a lifting, which reads as the all-clear.
    WARNING_EASED = auto()
    ADVISORY = auto()
    WARNING_MISSED = auto()  # it came and went while messages were held
    ADVISORY_ENDED = auto()
    ADVISORY_MISSED = auto()
    FORECAST = auto()


def order(change: Change) -> tuple[Prominence, int, int, bool, int, int]:
    """A sort key. Within one prominence the worse leads, then what is grave, and then what has just worsened."""
    prominence = _prominence(change)
    severity = change.after.urgency if change.after and prominence is Prominence.WARNING else change.urgency
    if prominence is Prominence.FOREMOST:
        severity = change.alert.kind.severity  # All of its grades are urgent.
    rank = family_of(change.alert.kind).rank(change.alert)
    if change.event and change.after:  # How bad it was matters, and not what was said of it before.
        return prominence, -change.after.urgency, True, False, _HAZARD_ORDER[change.hazard], -rank
    grave = change.after is not None and is_grave(change.after)
    # Among the equally urgent, an advisory that is only hurried goes behind what is as severe as it is urgent.
    hurried = prominence is Prominence.WARNING and change.alert.kind.severity < severity
    return prominence, -severity, (not grave) + hurried, not change.worsening, _HAZARD_ORDER[change.hazard], -rank


def _prominence(change: Change) -> Prominence:
    after, was_warning = change.after, change.urgency >= Severity.WARNING
    if change.forecast:
        return Prominence.FORECAST
    if after is None and change.passed:
        return Prominence.WARNING_MISSED if was_warning else Prominence.ADVISORY_MISSED
    if after and comes_first(after):
        return Prominence.FOREMOST
    if after and after.urgency >= Severity.WARNING:
        return Prominence.WARNING
    if (change.worsening and not change.lasting) or (change.event and after):
        return Prominence.SUDDEN
    if was_warning:
        return Prominence.WARNING_EASED
    return Prominence.ADVISORY if after else Prominence.ADVISORY_ENDED
