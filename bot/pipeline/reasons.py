"""The named reason that each letter stores for having been written."""

from bot.model.changes import Change, ChangeType
from bot.model.letters import Purpose, Reason
from bot.rules.notices import Notice

_BY_PURPOSE = {
    Purpose.WELCOME: Reason.FIRST_START,
    Purpose.NEW_RULE: Reason.ALREADY_IN_FORCE,
    Purpose.UNWATCHED: Reason.NO_LONGER_WATCHED,
    Purpose.ALL_CLEAR: Reason.CALM_PROVEN,
    Purpose.CONFIRMED: Reason.CALM_PROVEN,
    Purpose.SUMMARY: Reason.HOLD_ENDED,
    Purpose.BACKLOG: Reason.UNDELIVERED,
    Purpose.REMINDER: Reason.STILL_IN_FORCE,
    Purpose.REPORT: Reason.REPORT_DUE,
    Purpose.STAGE: Reason.STAGE_CHANGED,
    Purpose.ESCALATION: Reason.NOT_ACKNOWLEDGED,
    Purpose.BOARD: Reason.BOARD_OUTDATED,
    Purpose.STATUS: Reason.ASKED_FOR,
    Purpose.TEST: Reason.ASKED_FOR,
    Purpose.BLIND: Reason.DATA_LOST,
    Purpose.RESTORED: Reason.DATA_BACK,
    Purpose.UNREAD_SITES: Reason.TROUBLE,
    Purpose.TROUBLE: Reason.TROUBLE,
    Purpose.RECOVERY: Reason.TROUBLE_OVER,
}
# News of several changes has the reason that comes first here.
_BY_CHANGE = {
    ChangeType.RAISED: Reason.WORSENED,
    ChangeType.ISSUED: Reason.BEGAN,
    ChangeType.CANCELLED: Reason.WITHDRAWN,
    ChangeType.LOWERED: Reason.EASED,
    ChangeType.LIFTED: Reason.ENDED,
    ChangeType.EXPIRED: Reason.ENDED,
    ChangeType.UNWATCHED: Reason.NO_LONGER_WATCHED,
}
_RANKS = [*_BY_CHANGE.values(), Reason.ALREADY_IN_FORCE, Reason.UPDATED]


def reason_for(notice: Notice) -> Reason:
    if notice.corrects:
        return Reason.REPORT_CORRECTED
    if notice.purpose is not Purpose.NEWS:
        return _BY_PURPOSE[notice.purpose]
    if notice.says_calm:
        return Reason.ALL_CLEAR
    return min(map(_of_change, notice.latest), key=_RANKS.index, default=Reason.UPDATED)


def _of_change(change: Change) -> Reason:
    return Reason.ALREADY_IN_FORCE if change.standing else _BY_CHANGE.get(change.type, Reason.UPDATED)
