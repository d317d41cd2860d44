"""From telegrams to the teams that they concern."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta

from bot.jma.areas import office_of
from bot.jma.report import Report
from bot.model.destinations import Destination
from bot.model.letters import Purpose
from bot.pipeline import acknowledgements, episodes, holds
from bot.pipeline.step import CHARTS, Reading, Step
from bot.rules.notices import Notice
from bot.rules.teams import DEFAULT_TEMPLATE, Rule, each_in_force
from bot.state import expiry
from bot.state.changes import Change, ChangeType, without_history
from bot.state.merge import merge
from bot.state.order import reading_order

# Anything older reached us through downtime, and only the difference that it makes to today is news.
HISTORY_AFTER = timedelta(minutes=30)

Hits = Mapping[Rule, Sequence[Change]]


def receive(step: Step, reports: Iterable[Report], *, quietly: bool = False) -> None:
    """Take in one poll. With `quietly`, as at a first start, only the state moves."""
    changes = _expire(step)
    first_reading = len(step.readings)
    for report in sorted(reports, key=lambda report: reading_order(report.source)):
        edits, made = merge(step.state, report)
        step.edit(edits)
        _keep_charts(step, report)
        changes += made
        if made or (report.topics and not report.source.snapshot):
            note = "" if edits else "it was older than what was known, a repeat, or a legacy copy"
            step.readings.append(
                Reading(report.source, tuple(sorted(set(map(office_of, report.areas)))), (*made,), note)
            )
    over_already = {change.key for change in _expire(step)} if step.readings[first_reading:] else set()
    news = [] if quietly else [change for change in changes if change.key not in over_already or not change.after]
    if step.pipeline.live:
        news = without_history(news, step.now - HISTORY_AFTER)
    _note_untold(step, first_reading, {change.key for change in news}, quietly)
    if step.pipeline.unsettled is not None:
        step.pipeline.unsettled.update(office_of(change.alert.area_code) for change in changes)
    if step.pipeline.told_before_greeting is not None:
        step.pipeline.told_before_greeting.update(change.key for change in news if change.arrival)
    concerned = step.rulebook.concerned(news)
    tell(step, {rule: [c for c in found if rule.selection.hears(c)] for rule, found in concerned.items()})


def _expire(step: Step) -> list[Change]:
    edits, changes = expiry.expire(step.state, step.now)
    if edits:
        step.edit(edits)
    return changes


def _note_untold(step: Step, first: int, told: set[str], quietly: bool) -> None:
    note = "it was taken in at the first start" if quietly else "it was over by the time that Keiho saw it"
    for index, reading in enumerate(step.readings[first:], first):
        if reading.changes and not any(change.key in told for change in reading.changes):
            step.readings[index] = replace(reading, note=note)


def _keep_charts(step: Step, report: Report) -> None:
    for chart in report.charts if not report.source.drill else ():
        if step.rulebook.watches(chart.area_code):
            stored = step.pipeline.chart(chart.type, chart.area_code)
            if stored is None or stored.sent_at < chart.sent_at:
                step.ledger.put(CHARTS, f"{chart.type} {chart.area_code}", chart)


def tell(step: Step, hits: Hits, purpose: Purpose = Purpose.NEWS, only: Destination | None = None) -> None:
    """One message per team and destination, however many rules and changes there are."""
    passing = {rule: going for rule, changes in hits.items() if (going := holds.sift(step, rule, changes))}
    asked = acknowledgements.ask(step, passing) if purpose in (Purpose.NEWS, Purpose.SUMMARY) else {}
    messages: dict[tuple[str, Destination, str, str], dict[Rule, list[Change]]] = defaultdict(lambda: defaultdict(list))
    for rule, changes in passing.items():
        template = rule.template if purpose is Purpose.NEWS else ""
        for destination in [only] if only else dict.fromkeys(target.destination for target in rule.targets):
            for change in changes:
                messages[rule.team, destination, template, change.source.mode][rule].append(change)
    for (_, destination, *_), own_hits in messages.items():
        ids = tuple(asked[rule] for rule in own_hits if rule in asked)
        notice = notice_for(step, destination, own_hits, purpose)
        letter = episodes.send(step, notice, own_hits, **acknowledgements.fields(step, notice, ids))
        acknowledgements.attach(step, letter)


def notice_for(step: Step, destination: Destination, hits: Hits, purpose: Purpose) -> Notice:
    team = step.rulebook.teams[next(iter(hits)).team]
    distinct = {(c.key, c.source.sent_at, c.source.checksum, c.type): c for changes in hits.values() for c in changes}
    changes = sorted(distinct.values(), key=lambda change: change.source.sent_at)
    templates = {rule.template for rule in hits}
    targets = (target for rule in hits for target in rule.targets if target.destination == destination)
    return Notice(
        team,
        destination,
        purpose,
        tuple(changes),
        rules=tuple(rule.name for rule in hits),
        mentions=tuple(dict.fromkeys(mention for target in targets for mention in target.mentions)),
        template=templates.pop() if len(templates) == 1 else DEFAULT_TEMPLATE,
        all_clear=_ends_something(changes) and not any(each_in_force(team.rules_for(destination), step.state)),
    )


def _ends_something(changes: Sequence[Change]) -> bool:
    latest = {change.key: change for change in changes}.values()
    return all(
        change.type in (ChangeType.LIFTED, ChangeType.LOWERED)
        and change.lasting
        and not (change.source.special_only or change.source.drill)
        for change in latest
    )


def release_holds(step: Step) -> None:
    tell(step, holds.release(step), Purpose.SUMMARY)
