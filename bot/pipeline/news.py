"""From telegrams to the teams that they concern."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import groupby

from bot.jma.areas import office_of
from bot.language import later
from bot.model.changes import Change
from bot.model.charts import EVERYWHERE, Chart
from bot.model.letters import Purpose
from bot.model.reports import Report
from bot.pipeline import deriving, owed, report_runs, sending, stays, swarms, telling
from bot.pipeline.audiences import Audience
from bot.pipeline.beliefs import Record
from bot.pipeline.ledger import Shelf
from bot.pipeline.step import CHARTS, Reading, Step
from bot.pipeline.telling import Stories
from bot.state import expiry
from bot.state.changes import without_history, without_retold_ends
from bot.state.merge import merge
from bot.state.order import reading_order

# Anything older reached us through downtime, and only the difference that it makes to today is news.
HISTORY_AFTER = timedelta(minutes=30)

FOLLOWED_SINCE: Shelf[datetime] = Shelf("followed_since", datetime)  # by hazard; an earlier event is no news


def receive(step: Step, reports: Iterable[Report], *, quietly: bool = False) -> None:
    """Take in one poll. With `quietly`, as at a first start, only the state moves."""
    changes = deriving.catch_up(step) + _expire(step)
    first_reading, earlier = len(step.readings), step.state
    in_order = sorted(reports, key=lambda report: reading_order(report.source))
    for _, simultaneous in groupby(in_order, key=lambda report: report.source.issued_at):
        changes += _take_in(step, simultaneous)
    over_already = _expire(step)
    step.pipeline.derived.state = step.state
    stays.record(step, changes + over_already)
    over_keys = {change.key for change in over_already if not change.event}  # An event is news however late.
    moves = [] if quietly else [change for change in changes if change.key not in over_keys]
    moves = without_retold_ends(moves, earlier)
    news, horizon = moves, step.now - HISTORY_AFTER
    if step.pipeline.live:
        news = without_history((change for change in moves if not _before_its_rule(step, change)), horizon)
    _note_untold(step, first_reading, {change.key for change in news}, quietly)
    if not quietly:
        _tell(step, news + over_already)
        for event, added in swarms.by_event(news).items():
            for audience in step.pipeline.audiences:
                swarms.keep_up(step, audience, event, added)
        for team in step.rulebook.reporting:
            report_runs.note_late(step, team, moves, horizon)


def _take_in(step: Step, reports: Iterable[Report]) -> list[Change]:
    """One announcement can take several telegrams, so what stands together is judged after them all."""
    changes: list[Change] = []
    for report in reports:
        edits, made = merge(step.state, report)
        step.edit(edits)
        stays.record(step, stays.implied_by(step, report))
        if gauged := deriving.gauged(step, _keep_charts(step, report)):
            made = made + deriving.read_gauges(step, gauged)
        changes += made
        if made or gauged or (report.topics and not report.source.snapshot):
            note = "" if edits or made else later("it was older than what was known, a repeat, or a legacy copy")
            if gauged and not (edits or made):
                note = later("it reaches no figure that a rule asks for, in the hours that the rule looks ahead")
            offices = tuple(sorted(set(map(office_of, (*report.areas, *(chart.area_code for chart in gauged))))))
            step.readings.append(Reading(report.source, offices, tuple(made), note))
    if together := deriving.combine(step, changes):
        last = step.readings[-1]
        offices = tuple(sorted({*last.offices, *(office_of(change.alert.area_code) for change in together)}))
        step.readings[-1] = replace(last, offices=offices, changes=(*last.changes, *together), note="")
    return changes + together


def _before_its_rule(step: Step, change: Change) -> bool:
    since = step.ledger.get(FOLLOWED_SINCE, change.hazard) if change.event else None
    return since is not None and change.source.sent_at < since


def _tell(step: Step, changes: Sequence[Change]) -> None:
    """An audience hears of what its rules select, and of whatever becomes of what it was told."""
    audiences = step.pipeline.audiences
    by_office: dict[str, Stories] = defaultdict(lambda: defaultdict(list))
    for change in changes:
        by_office[office_of(change.alert.area_code)][change.key].append(change)
    concerned: dict[Audience, dict[str, Stories]] = defaultdict(lambda: defaultdict(dict))
    for rule, found in step.rulebook.concerned(changes).items():
        for audience in audiences.of_rule(rule):
            for change in found:
                office = office_of(change.alert.area_code)
                concerned[audience][office][change.key] = by_office[office][change.key]
    for office, stories in by_office.items():
        for audience in audiences.near(office):
            audiences.boards_due.add(audience)
            known = Record(step.ledger, audience.id).keys(office)
            for key in (key for key in stories if key in known) if known else ():
                concerned[audience][office][key] = stories[key]
    for audience in audiences.in_order(concerned):
        telling.tell_news(step, audience, concerned[audience])


def welcome(step: Step) -> None:
    """After a first start, each audience is told what is in force, or is owed the word that nothing is."""
    audiences = step.pipeline.audiences
    audiences.reviewed.clear()
    for audience in audiences:
        Record(step.ledger, audience.id).clear()
        if any(rule.selection.wants_beginnings for rule in audience.rules):
            for to in audience.destinations:
                owed.put_off(step.ledger, audience, to, Purpose.WELCOME)
        telling.review(step, audience, Purpose.WELCOME)
        sending.send_owed_calm(step, audience)


def _expire(step: Step) -> list[Change]:
    edits, changes = expiry.expire(step.state, step.now)
    if edits:
        step.edit(edits)
    return changes + deriving.combine(step, changes)


def _note_untold(step: Step, first: int, told: set[str], quietly: bool) -> None:
    note = (
        later("it was taken in at the first start") if quietly else later("it was over by the time that Keiho saw it")
    )
    for index, reading in enumerate(step.readings[first:], first):
        if reading.changes and not any(change.key in told for change in reading.changes):
            step.readings[index] = replace(reading, note=note)


def _keep_charts(step: Step, report: Report) -> list[Chart]:
    kept = []
    for chart in report.charts if not report.source.drill else ():
        if chart.area_code == EVERYWHERE or step.rulebook.watches(chart.area_code):
            stored = step.pipeline.chart(chart.type, chart.area_code)
            if stored is None or stored.sent_at < chart.sent_at:
                step.ledger.put(CHARTS, f"{chart.type} {chart.area_code}", chart)
                kept.append(chart)
    deriving.note_charts(step, report, kept)
    return kept
