"""Messages that the clock sends: reminders and daily reports."""

from datetime import datetime, timedelta

from bot.jma import areas
from bot.jma.areas import Level
from bot.jma.kinds import Severity
from bot.messages import forecasts
from bot.messages.words import WORDS
from bot.model.letters import Purpose
from bot.pipeline import news
from bot.pipeline.ledger import Shelf
from bot.pipeline.step import Step
from bot.rules.calendar import midnight
from bot.rules.notices import Notice
from bot.rules.teams import DailyReport, Team, in_force
from bot.state.changes import Change

REMINDED: Shelf[datetime] = Shelf("reminded", datetime)
REPORTED: Shelf[datetime] = Shelf("reported", datetime)

# A report missed through downtime is still worth sending for a while, but not at noon.
REPORT_GRACE = timedelta(hours=1)


def remind(step: Step, *, stale: bool) -> None:
    due = {}
    for rule in step.rulebook.reminding:
        last = step.ledger.get(REMINDED, rule.key)
        present = [change for change in rule.in_force(step.state) if change.lasting]
        if not present:
            step.ledger.remove(REMINDED, rule.key)
        elif last is None:
            step.ledger.put(REMINDED, rule.key, step.now)
        elif rule.remind and step.now - last >= rule.remind and not stale:
            muted = rule.team in step.muted
            if going := [change for change in present if not rule.hold(change.urgency, step.now, muted)]:
                due[rule] = going
                step.ledger.put(REMINDED, rule.key, step.now)
    news.tell(step, due, Purpose.REMINDER)


def report(step: Step, *, stale: bool) -> None:
    for team in step.rulebook.reporting:
        for daily in team.reports:
            moments = (midnight(step.now) - timedelta(days=back) + at for back in (0, 1) for at in daily.at)
            for due in (m for m in moments if m <= step.now < m + REPORT_GRACE and daily.days.on(m.date())):
                key = "\t".join((team.name, f"{due:%H:%M}", daily.rule_name, str(daily.targets[0].destination)))
                if step.ledger.get(REPORTED, key) != due:
                    step.ledger.put(REPORTED, key, due)
                    _report(step, team, daily, stale)


def _report(step: Step, team: Team, daily: DailyReport, stale: bool) -> None:
    present = in_force(daily.rules, step.state)
    watched = (town.code for town in areas.at_level(Level.TOWN))
    towns = tuple(code for code in watched if any(rule.selection.covers(code) for rule in daily.rules))
    if present or stale or daily.when_clear or _warning_possible(step, towns):
        for target in {target.destination: target for target in daily.targets}.values():
            notice = Notice(
                team,
                target.destination,
                Purpose.REPORT,
                in_force=tuple(present),
                mentions=target.mentions if _any_warning(present) else (),
                stale=stale,
                outlook_towns=towns,
            )
            step.send(notice)


def _warning_possible(step: Step, towns: tuple[str, ...]) -> bool:
    grids = forecasts.outlooks(step.pipeline.chart, towns, step.now, WORDS["ja"])
    return any(cell.grade for grid in grids for line in grid.lines for cell in line.cells)


def _any_warning(present: list[Change]) -> bool:
    return any(change.urgency >= Severity.WARNING for change in present)
