"""The record of whether a reader is still owed the word that all is calm. Only this module writes it.

Every notice that is sent passes through `follow`, so the record cannot disagree with what the reader has been told.
"""

from dataclasses import dataclass

from bot.model.destinations import Destination
from bot.model.kinds import Severity
from bot.model.letters import Purpose
from bot.pipeline.audiences import Audience
from bot.pipeline.ledger import Ledger, Owner, Shelf
from bot.rules.notices import Notice

# These messages tell again of what is past, so a warning in one does not show that the storm goes on.
_RETELLINGS = (Purpose.BACKLOG, Purpose.REPORT)


@dataclass(frozen=True, slots=True)
class OwedCalm:
    purpose: Purpose  # This says how it is to be worded: as an all-clear, a confirmation or a welcome.
    urgency: Severity = Severity.ADVISORY  # An all-clear passes the holds that the end before it passed.


_OWED: Shelf[OwedCalm] = Shelf("owed_calm", OwedCalm, Owner.READER)


def to_reader(ledger: Ledger, audience: Audience, to: Destination) -> OwedCalm | None:
    return ledger.get(_OWED.of(audience.reader(to)))


def follow(ledger: Ledger, audience: Audience, to: Destination, notice: Notice, *, reworded: bool) -> None:
    """Bring the record up to date with a notice that is being sent, or that is `reworded` while it waits."""
    if not _speaks_for(notice, audience):
        return
    if notice.withholds_calm or notice.says_unknown:
        _write(ledger, audience, to, _owed_after(notice))
    elif notice.says_calm or notice.purpose is Purpose.UNWATCHED or (_tells_of_a_storm(notice) and not reworded):
        _write(ledger, audience, to, None)


def put_off(ledger: Ledger, audience: Audience, to: Destination, purpose: Purpose) -> None:
    """Note a word of calm that was not sent at all, because it could not be proven yet."""
    _write(ledger, audience, to, OwedCalm(purpose))


def _write(ledger: Ledger, audience: Audience, to: Destination, owed: OwedCalm | None) -> None:
    shelf = _OWED.of(audience.reader(to))
    if owed is None:
        ledger.remove(shelf)
    else:
        ledger.put(shelf, "", max(ledger.get(shelf) or owed, owed, key=_weight))


def _weight(owed: OwedCalm) -> tuple[bool, Severity]:
    """An all-clear says all that a mere confirmation does, so it takes the place of one."""
    return owed.purpose is Purpose.ALL_CLEAR, owed.urgency


def _speaks_for(notice: Notice, audience: Audience) -> bool:
    """An escalation, or the report of some rules alone, says nothing of the audience's other rules."""
    if not audience.news_rules:
        return False
    if notice.purpose is Purpose.REPORT:
        return notice.situation is not None and set(audience.news_rules) <= set(notice.situation.rules)
    return notice.purpose is not Purpose.ESCALATION


def _owed_after(notice: Notice) -> OwedCalm:
    if notice.changes and notice.purpose is not Purpose.REPORT:
        return OwedCalm(Purpose.ALL_CLEAR, max(change.urgency for change in notice.changes))
    return OwedCalm(Purpose.CONFIRMED)


def _tells_of_a_storm(notice: Notice) -> bool:
    """Return whether the notice tells of something new in force, whose end will bring an all-clear of its own."""
    real = (change for change in notice.changes if not change.source.drill)
    return notice.purpose not in _RETELLINGS and any(change.arrival and change.present for change in real)
