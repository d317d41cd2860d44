"""News that JMA issued by a report's time, and that reached Keiho only after the report was made."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from bot.model.changes import Change, ChangeType
from bot.pipeline import events
from bot.pipeline.ledger import Shelf
from bot.pipeline.step import Step
from bot.rules.teams import DailyReport, Team
from bot.state.changes import without_history
from bot.state.codec import pack_changes, unpack_changes

REPORTED: Shelf[datetime] = Shelf("reported", datetime)
LATE: Shelf[bytes] = Shelf("reported_too_soon", bytes)

# A report missed through downtime is still worth sending for a while, but not at noon. So is its correction.
REPORT_GRACE = timedelta(hours=1)

_MOVES = (ChangeType.ISSUED, ChangeType.RAISED, ChangeType.LOWERED, ChangeType.LIFTED)


def current(step: Step) -> Iterator[tuple[Team, DailyReport, datetime, str]]:
    """Each report whose time has come and not yet gone, with that time and its key in the ledger."""
    for team in step.rulebook.reporting:
        for daily in team.reports:
            for due in daily.times(step.now - REPORT_GRACE, step.now):
                key = "\t".join((team.name, f"{due:%H:%M}", daily.rule_name, str(daily.targets[0].destination)))
                yield team, daily, due, key


def note(step: Step, changes: Sequence[Change], horizon: datetime) -> None:
    """Of what is older than `horizon`, the difference that it had made by the report's time. `since` asks for all."""
    real = [change for change in changes if not (change.forecast or change.source.drill)]
    for _, daily, due, key in current(step) if real else ():
        if step.ledger.get(REPORTED, key) == due:
            by_then = [change for change in real if change.issued_at <= due]
            counted = by_then if daily.since else without_history(by_then, horizon)
            late = [c for c in counted if (c.standing or c.type in _MOVES) and _bears_on(daily, c)]
            if late:
                step.ledger.put(LATE, key, pack_changes([*take(step, key), *late]))


def _bears_on(daily: DailyReport, change: Change) -> bool:
    if change.event:
        return change.arrival and events.bears_on_a_report(change, daily.rules, asked=daily.since is not None)
    sides = change.before, change.after
    return any(rule.selection.selects_or_outgrown(side) for rule in daily.rules for side in sides)


def take(step: Step, key: str) -> list[Change]:
    packed = step.ledger.get(LATE, key)
    step.ledger.remove(LATE, key)
    return unpack_changes(packed) if packed else []
