"""The record of each report's latest run, and of the news that came too late for it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from bot.model.changes import Change, ChangeType
from bot.model.clock import JST
from bot.model.destinations import Destination
from bot.pipeline import events
from bot.pipeline.ledger import Owner, Shelf
from bot.pipeline.step import Step
from bot.rules.teams import DailyReport, Team
from bot.state.changes import HISTORY_AFTER, without_history
from bot.state.codec import pack_changes, unpack_changes

# A report that was missed through downtime is still worth sending for a while, but not at noon. So is its correction.
REPORT_GRACE = timedelta(hours=1)

_MOVES = (ChangeType.ISSUED, ChangeType.RAISED, ChangeType.LOWERED, ChangeType.LIFTED)


@dataclass(frozen=True)
class Run:
    """A report has had its turn at this time, whether or not it had anything to say."""

    due: datetime
    in_doubt: bool = False  # It could not say whether anything was in force.
    withdrawn_from: tuple[Destination, ...] = ()  # Its word of calm lost its proof while it waited for these.
    late: bytes = b""  # JMA had issued these changes by then, and they came afterwards.

    @property
    def late_changes(self) -> list[Change]:
        return unpack_changes(self.late) if self.late else []


_RUNS: Shelf[Run] = Shelf("report_runs", Run, Owner.REPORT, expires=lambda run: run.due + timedelta(days=1))


def current(team: Team, now: datetime) -> Iterator[tuple[DailyReport, datetime]]:
    """Yield each report whose time has come and not yet gone, with that time."""
    for daily in team.reports:
        for due in daily.times(now - REPORT_GRACE, now):
            yield daily, due


def run_of(step: Step, daily: DailyReport, due: datetime) -> Run | None:
    run = step.ledger.get(_shelf(step, daily), _time_of(due))
    return run if run and run.due == due else None


def keep(step: Step, daily: DailyReport, run: Run) -> None:
    step.ledger.put(_shelf(step, daily), _time_of(run.due), run)


def _time_of(due: datetime) -> str:
    return f"{due.astimezone(JST):%H:%M}"


def _shelf(step: Step, daily: DailyReport) -> Shelf[Run]:
    return _RUNS.of(step.pipeline.audiences.ids.reports[daily])


def note_late(step: Step, team: Team, changes: Sequence[Change]) -> None:
    """Keep those of the changes that JMA had issued by the time of a report which has already run.

    Of what came through downtime, only the difference that it had made by then counts, unless the report has `since`.
    """
    for daily, due in current(team, step.now):
        run = run_of(step, daily, due)
        if run is None:
            continue
        real = (change for change in changes if not (change.forecast or change.source.drill))
        by_then = [change for change in real if change.issued_at <= due]
        counted = by_then if daily.since else without_history(by_then, step.now - HISTORY_AFTER)
        late = [change for change in counted if _bears_on(daily, change)]
        step.spend(len(by_then))
        if late:  # After a restart in the middle of a round, a team can be shown the same changes twice.
            keep(step, daily, replace(run, late=pack_changes(dict.fromkeys([*run.late_changes, *late]))))


def _bears_on(daily: DailyReport, change: Change) -> bool:
    if not (change.standing or change.type in _MOVES):
        return False
    if change.event:
        return change.arrival and events.bears_on_a_report(change, daily.rules, asked=daily.since is not None)
    sides = change.before, change.after
    return any(rule.selection.selects_or_outgrown(side) for rule in daily.rules for side in sides)
