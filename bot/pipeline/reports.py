"""A `report` says at set times what is in force, what came and went, and what is forecast."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from bot.families import FAMILIES
from bot.jma import areas
from bot.jma.areas import Level
from bot.messages.words import WORDS
from bot.model.changes import Change
from bot.model.destinations import Destination
from bot.model.family import Setting
from bot.model.kinds import Severity
from bot.model.letters import Letter, Purpose, Reason, Span
from bot.pipeline import calm, report_runs, stays
from bot.pipeline.report_runs import Run
from bot.pipeline.step import Step
from bot.rules.notices import Notice
from bot.rules.teams import DailyReport, Rule, Team, in_force, lacks_a_chart, mentions_by_destination, recent_events


def report(step: Step, team: Team, *, not_before: datetime | None = None) -> None:
    """Send those of the team's reports that are due, and those that are to be corrected or confirmed."""
    made: set[DailyReport] = set()  # Of two times that are overdue together, the first covers the span of both.
    for daily, due in report_runs.current(team, step.now):
        run = report_runs.run_of(step, daily, due)
        if run:
            _follow_up(step, team, daily, run)
        elif not_before is None or due >= not_before:
            wanted = _run(step, daily, due)
            if wanted and daily not in made:
                made.add(daily)
                _send(step, _notice(step, team, daily.rules, _span(daily, due)), daily.rules, _targets(daily))


def _run(step: Step, daily: DailyReport, due: datetime) -> bool:
    """Record that the report has had its turn, and return whether it is to be sent."""
    proven = all(calm.is_proven(step, daily.rules, to) for to in _targets(daily))
    present = bool(in_force(daily.rules, step.state))
    report_runs.keep(step, daily, Run(due, in_doubt=not (proven or present)))
    return present or not proven or daily.when_clear or _has_a_stage(step, daily) or _worth_reporting(step, daily, due)


def _follow_up(step: Step, team: Team, daily: DailyReport, run: Run) -> None:
    """Send a report again if JMA's word came after it did, or if it can now say what it could not."""
    if not (run.late or run.in_doubt or run.withdrawn_from):
        return
    targets = _targets(daily)
    proven_for = {to for to in targets if calm.is_proven(step, daily.rules, to)}
    proven, present = len(proven_for) == len(targets), bool(in_force(daily.rules, step.state))
    to_everyone = bool(run.late) or (run.in_doubt and proven and not present)
    readers = targets if to_everyone else {to: targets[to] for to in run.withdrawn_from if to in proven_for}
    in_doubt = (run.in_doubt or bool(run.late)) and not (proven or present)
    waiting = tuple(to for to in run.withdrawn_from if to not in proven_for)
    report_runs.keep(step, daily, Run(run.due, in_doubt, waiting))
    if not readers:
        return
    notice = _notice(step, team, daily.rules, _span(daily, run.due))
    if run.late:
        _send(step, _as_a_correction(notice, run.late_changes, run.due), daily.rules, readers)
    else:
        _send(step, notice, daily.rules, readers, reason=Reason.REPORT_CONFIRMED)


def _targets(daily: DailyReport) -> dict[Destination, tuple[str, ...]]:
    return mentions_by_destination(daily.targets)


def _has_a_stage(step: Step, daily: DailyReport) -> bool:
    """Return whether any site that the report covers is in a stage that silence would hide."""
    team = step.rulebook.teams[daily.rules[0].team]
    judgement = step.stages.judgement(team)
    if judgement is None or team.stages is None:
        return False
    standings = (judgement.stages.sites[key] for key in team.stages.sites_of(daily.rules))
    return not all(standing.known and standing.ordinary for standing in standings)


def _worth_reporting(step: Step, daily: DailyReport, due: datetime) -> bool:
    """Return whether to report though nothing is in force. Silence would say that nothing came and went either."""
    retrospect = stays.look_back(step, daily.rules, _span(daily, due))
    if retrospect.decisive or retrospect.still_open or (daily.since and (retrospect.events or retrospect.known_from)):
        return True
    if lacks_a_chart(daily.rules, step.pipeline.chart, step.now):
        return True
    return bool(_forecasts(step, daily.rules)) or _warning_possible(step, _towns(daily.rules))


def write_afresh(step: Step, team: Team, rules: Sequence[Rule], letter: Letter, told: Sequence[Change]) -> None:
    """Write a report in place of one that is still waiting, over the same span of time."""
    notice = _notice(step, team, rules, letter.span)
    if letter.corrects:
        notice = _as_a_correction(notice, [change for change in told if not change.forecast], letter.corrects)
    to = letter.destination
    [sent] = _send(step, notice, rules, {to: letter.mentions}, replacing=[letter])
    audience = step.pipeline.audiences.at(team.name, to)
    if not sent.says_unknown or (audience and set(audience.rules) <= set(rules)):
        return  # The reader has the truth, or will get the word of calm that it is now owed.
    for daily, due in report_runs.current(team, step.now):
        run = report_runs.run_of(step, daily, due)
        is_this_one = letter.span and letter.span.due == due and set(daily.rules) == set(rules)
        if run and is_this_one and to in _targets(daily):
            report_runs.keep(step, daily, replace(run, withdrawn_from=tuple({*run.withdrawn_from, to})))


def _span(daily: DailyReport, due: datetime) -> Span:
    return Span(daily.looks_back_to(due), due, asked=daily.since is not None)


def _notice(step: Step, team: Team, rules: Sequence[Rule], span: Span | None) -> Notice:
    return Notice(
        team,
        Purpose.REPORT,
        _forecasts(step, rules),
        tuple(rule.name for rule in rules),
        lists=True,
        recalled=recent_events(rules, step.state),
        chart_towns=_towns(rules),
        retrospect=stays.look_back(step, rules, span) if span else None,
    )


def _as_a_correction(notice: Notice, late: Sequence[Change], due: datetime) -> Notice:
    return replace(notice, changes=(*late, *notice.changes), corrects=due)


def _forecasts(step: Step, rules: Sequence[Rule]) -> tuple[Change, ...]:
    found = (change for rule in rules if rule.selection.gauges for change in rule.in_force(step.state))
    return tuple({change.key: change for change in found}.values())


def _send(
    step: Step, draft: Notice, rules: Sequence[Rule], targets: Mapping[Destination, tuple[str, ...]], **fields: Any
) -> list[Notice]:
    """Send the report to each target, and return the distinct notices that were sent."""
    team = draft.team
    notices: dict[object, Notice] = {}
    for to, mentions in targets.items():
        alike = step.pipeline.audiences.at(team.name, to), step.rulebook.company_at(to)
        if alike not in notices:
            changes, now = calm.retold(step, draft.changes, calm.situation(step, team, to, rules))
            notices[alike] = replace(draft, changes=changes, situation=now)
        notice = notices[alike]
        watched = notice.situation.watched if notice.situation else ()
        rings = any(change.urgency >= Severity.WARNING for change in watched)
        step.send(notice, to, mentions=mentions if rings else (), **fields)
    return list(notices.values())


def _towns(rules: Sequence[Rule]) -> tuple[str, ...]:
    watched = frozenset[str]().union(*(rule.selection.every_town for rule in rules))
    return tuple(town.code for town in areas.at_level(Level.TOWN) if town.code in watched)


def _warning_possible(step: Step, towns: tuple[str, ...]) -> bool:
    setting = Setting(WORDS["ja"], step.now, step.pipeline.chart)
    grids = (grid for family in FAMILIES for grid in family.charts((), towns, setting))
    return any(cell.grade for grid in grids for line in grid.lines for cell in line.cells)
