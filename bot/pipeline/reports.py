"""`report`: what is in force and what is forecast, at set times."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta

from bot.families import FAMILIES
from bot.jma import areas
from bot.jma.areas import Level
from bot.messages.words import WORDS
from bot.model.destinations import Destination
from bot.model.family import Setting
from bot.model.kinds import Severity
from bot.model.letters import Purpose
from bot.pipeline import calm
from bot.pipeline.calm import DEBTS
from bot.pipeline.ledger import Shelf
from bot.pipeline.step import Step
from bot.rules.calendar import midnight
from bot.rules.notices import Notice
from bot.rules.teams import DailyReport, Rule, Team, in_force, mentions_by_destination, recent_events

REPORTED: Shelf[datetime] = Shelf("reported", datetime)
IN_DOUBT: Shelf[datetime] = Shelf("reported_in_doubt", datetime)  # those that could not confirm that all was calm

# A report missed through downtime is still worth sending for a while, but not at noon.
REPORT_GRACE = timedelta(hours=1)


def report(step: Step) -> None:
    for team in step.rulebook.reporting:
        for daily in team.reports:
            for due in _due_times(daily, step.now):
                _report_once(step, team, daily, due)


def _due_times(daily: DailyReport, now: datetime) -> Iterator[datetime]:
    moments = (midnight(now) - timedelta(days=back) + at for back in (0, 1) for at in daily.at)
    return (moment for moment in moments if moment <= now < moment + REPORT_GRACE and daily.days.on(moment.date()))


def _report_once(step: Step, team: Team, daily: DailyReport, due: datetime) -> None:
    """Or twice, if the first could not say whether anything was in force."""
    targets = mentions_by_destination(daily.targets)
    times = [f"{due:%H:%M}", daily.rule_name, str(daily.targets[0].destination)]
    key = "\t".join((team.name, *times))
    reported, in_doubt = step.ledger.get(REPORTED, key) == due, step.ledger.get(IN_DOUBT, key) == due
    if reported and not in_doubt:
        return
    proven = all(calm.is_proven(step, daily.rules, to) for to in targets)
    present = in_force(daily.rules, step.state)
    if reported:
        wanted = proven and not present
    else:
        wanted = bool(present) or not proven or daily.when_clear or _warning_possible(step, _towns(daily.rules))
    step.ledger.put(REPORTED, key, due)
    if proven or present:
        step.ledger.remove(IN_DOUBT, key)
    else:
        step.ledger.put(IN_DOUBT, key, due)
    if wanted:
        send(step, team, daily.rules, targets)


def send(step: Step, team: Team, rules: Sequence[Rule], targets: Mapping[Destination, tuple[str, ...]]) -> None:
    names, towns = tuple(rule.name for rule in rules), _towns(rules)
    notices: dict[object, Notice] = {}
    for to, mentions in targets.items():
        alike = step.pipeline.audiences.at(team.name, to), step.rulebook.company_at(to)
        if alike not in notices:
            now = calm.situation(step, team, to, rules)
            recalled = recent_events(rules, step.state)
            notices[alike] = Notice(
                team, Purpose.REPORT, (), names, situation=now, lists=True, recalled=recalled, chart_towns=towns
            )
        notice = notices[alike]
        watched = notice.situation.watched if notice.situation else ()
        step.send(notice, to, mentions=mentions if any(c.urgency >= Severity.WARNING for c in watched) else ())
        if notice.says_calm and set(team.rules_for(to)) <= set(rules):
            step.ledger.remove(DEBTS, calm.key_of(team.name, to))


def follow_rename(step: Step, old_name: str, new_name: str) -> None:
    for shelf in (REPORTED, IN_DOUBT):
        for key in step.ledger.keys(shelf):
            name, _, rest = key.partition("\t")
            if name == old_name:
                step.ledger.move(shelf, key, f"{new_name}\t{rest}")


def _towns(rules: Sequence[Rule]) -> tuple[str, ...]:
    codes = (town.code for town in areas.at_level(Level.TOWN))
    return tuple(code for code in codes if any(rule.selection.covers(code) for rule in rules))


def _warning_possible(step: Step, towns: tuple[str, ...]) -> bool:
    setting = Setting(WORDS["ja"], step.now, step.pipeline.chart)
    grids = (grid for family in FAMILIES for grid in family.charts((), towns, setting))
    return any(cell.grade for grid in grids for line in grid.lines for cell in line.cells)
