"""Why a message was sent."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from bot.insight import explanation
from bot.language import later, tr
from bot.model.changes import Change
from bot.model.letters import Letter, Reason
from bot.model.reports import Source

REASONS = {
    Reason.BEGAN: later("JMA issued something that a rule watches."),
    Reason.WORSENED: later("Something that a rule watches got worse."),
    Reason.EASED: later("JMA lowered something that had been told."),
    Reason.ENDED: later("Something that had been told came to an end."),
    Reason.WITHDRAWN: later("JMA withdrew something that had been told."),
    Reason.UPDATED: later("JMA said more about something that a rule watches."),
    Reason.STAGE_CHANGED: later("A stage changed."),
    Reason.ALL_CLEAR: later("The last thing that had been told ended, and nothing else was in force."),
    Reason.ALREADY_IN_FORCE: later("A rule came to something that was already in force."),
    Reason.STILL_IN_FORCE: later("A reminder fell due while something was still in force."),
    Reason.NO_LONGER_WATCHED: later("Keiho stopped following something, after an edit or JMA's long silence."),
    Reason.FIRST_START: later("Keiho began to watch for this team."),
    Reason.CALM_PROVEN: later("Keiho could now confirm what an earlier message had left open."),
    Reason.HOLD_ENDED: later("Quiet hours or a mute ended."),
    Reason.UNDELIVERED: later("Earlier messages could not be delivered in time."),
    Reason.REPORT_DUE: later("It was time for a report."),
    Reason.REPORT_CONFIRMED: later("Keiho could now confirm what a report had left open."),
    Reason.REPORT_CORRECTED: later("A word from JMA came after the report that it belonged in."),
    Reason.NOT_ACKNOWLEDGED: later("Nobody acknowledged an earlier message in time."),
    Reason.ACKNOWLEDGED: later("Someone acknowledged an earlier message."),
    Reason.BOARD_OUTDATED: later("The first message of a thread no longer held, and this was to replace it."),
    Reason.DATA_LOST: later("JMA's data stopped coming."),
    Reason.DATA_BACK: later("JMA's data came again."),
    Reason.TROUBLE: later("Keiho found something that needs putting right."),
    Reason.TROUBLE_OVER: later("A trouble ended."),
    Reason.ASKED_FOR: later("Someone asked for it."),
}


@dataclass(frozen=True, slots=True)
class Cause:
    """One telegram, and what it changed."""

    source: Source
    events: list[str]


def reason_of(letter: Letter) -> str:
    if letter.drill:
        return tr("A drill called for it. JMA issued nothing of the kind.")
    return tr(REASONS[letter.reason]) if letter.reason else tr("No reason was stored with this message.")


def causes(changes: Iterable[Change]) -> list[Cause]:
    by_telegram = defaultdict(list)
    for change in changes:
        by_telegram[change.source.telegram, change.source.office, change.source.issued_at].append(change)
    return [Cause(own[0].source, explanation.events(own)) for own in by_telegram.values()]
