"""Telegrams are taken into the state here, and the news in them becomes a round."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import groupby

from bot.jma.areas import office_of
from bot.language import later
from bot.model.changes import Change
from bot.model.charts import EVERYWHERE, Chart
from bot.model.letters import Purpose
from bot.model.reports import Report
from bot.pipeline import deriving, dispatch, stays
from bot.pipeline.ledger import Owner, Shelf
from bot.pipeline.rounds import Round
from bot.pipeline.stages import history
from bot.pipeline.step import CHARTS, JournalEntry, Step
from bot.state import expiry
from bot.state.changes import HISTORY_AFTER, without_history, without_retold_ends
from bot.state.merge import merge
from bot.state.order import reading_order

# This holds, for each hazard, since when some rule has wanted it. An earlier event is no news.
FOLLOWED_SINCE: Shelf[datetime] = Shelf("followed_since", datetime, Owner.KEIHO)


def receive(
    step: Step, reports: Sequence[Report], *, feed: str = "", more_to_come: bool = False, quietly: bool = False
) -> None:
    """Take in one poll of a feed, or one part of a large poll. Nothing of a poll is told until its last part is in.

    With `quietly`, as at a first start, only the state moves.
    """
    first_entry = len(step.journal)
    moves, over_already = _move_the_state(step, reports)
    step.spend(len(moves))
    if quietly:
        _note_untold(step, first_entry, set(), quietly=True)
        return
    part = Round(step.id, changes=over_already, moves=moves, open_on=feed)
    parts = [*_earlier_parts(step, part, every_feed=not (feed or reports)), part]
    step.id = part.step = parts[0].step
    if more_to_come:
        dispatch.begin(step, part)
        return
    for earlier in parts[:-1]:
        step.pipeline.rounds.remove(earlier)
    moves = [change for one in parts for change in one.moves]
    news = _news_in(step, moves)
    _note_untold(step, first_entry, {change.key for change in news}, quietly=False)
    changes = news + [change for one in parts for change in one.changes]
    if changes or moves:
        dispatch.begin(step, Round(step.id, changes=changes, moves=moves if step.rulebook.reporting else ()))


def welcome(step: Step) -> None:
    """Tell every audience how things stand, after a first start."""
    dispatch.begin(step, Round(step.id, Purpose.WELCOME))


def _move_the_state(step: Step, reports: Iterable[Report]) -> tuple[list[Change], list[Change]]:
    """Return what has moved, and the ends of whatever had run out before it was read."""
    changes = deriving.catch_up(step) + _expire(step)
    earlier = step.state
    in_order = sorted(reports, key=lambda report: reading_order(report.source))
    for _, simultaneous in groupby(in_order, key=lambda report: report.source.issued_at):
        changes += _take_in(step, simultaneous)
    over_already = _expire(step)
    step.pipeline.derived.state = step.state
    stays.record(step, changes + over_already)
    _remember(step, changes + over_already)
    over_keys = {change.key for change in over_already if not change.event}  # An event is news however late it comes.
    moves = [change for change in changes if change.key not in over_keys]
    return without_retold_ends(moves, earlier), over_already


def _remember(step: Step, changes: Iterable[Change]) -> None:
    if history.record(step.ledger, step.rulebook, changes, step.now):
        step.pipeline.judgements.clear()


def _earlier_parts(step: Step, part: Round, *, every_feed: bool) -> list[Round]:
    """Return the parts that are to be told together with this one.

    They are those of its own poll, and those of any other feed's poll that has moved the same things. A tick takes
    all, so that no poll is left open by a crash after which its last part never comes.
    """
    unfinished = [round_ for round_ in step.pipeline.rounds if round_.open_on]
    feeds = {part.open_on}
    feeds |= {one.open_on for one in unfinished if every_feed or not one.keys.isdisjoint(part.keys)}
    return [round_ for round_ in unfinished if round_.open_on in feeds]


def _news_in(step: Step, moves: list[Change]) -> list[Change]:
    if not step.pipeline.live:
        return moves
    followed = (change for change in moves if not _before_its_rule(step, change))
    return without_history(followed, step.now - HISTORY_AFTER)


def _take_in(step: Step, reports: Iterable[Report]) -> list[Change]:
    """Merge simultaneous telegrams. One announcement can take several, so combinations are judged after them all."""
    changes: list[Change] = []
    for report in reports:
        edits, made = merge(step.state, report)
        step.edit(edits)
        stays.record(step, stays.implied_by(step, report))
        _remember(step, history.unmoved(step.state, report, made) if step.rulebook.recalled else ())
        gauged = deriving.gauged(step, _keep_charts(step, report))
        if gauged:
            made = made + deriving.read_gauges(step, gauged)
        changes += made
        if made or gauged or (report.topics and not report.source.snapshot):
            note = "" if edits or made else later("it was older than what was known, a repeat, or a legacy copy")
            if gauged and not (edits or made):
                note = later("it reaches no figure that a rule asks for, in the hours that the rule looks ahead")
            towns = (*report.areas, *(chart.area_code for chart in gauged))
            offices = tuple(sorted({office_of(town) for town in towns}))
            step.journal.append(JournalEntry(report.source, offices, tuple(made), note))
    together = deriving.combine(step, changes)
    if together:
        last = step.journal[-1]
        offices = tuple(sorted({*last.offices, *(office_of(change.alert.area_code) for change in together)}))
        step.journal[-1] = replace(last, offices=offices, changes=(*last.changes, *together), note="")
    return changes + together


def _before_its_rule(step: Step, change: Change) -> bool:
    since = step.ledger.get(FOLLOWED_SINCE, change.hazard) if change.event else None
    return since is not None and change.source.sent_at < since


def _expire(step: Step) -> list[Change]:
    edits, changes = expiry.expire(step.state, step.now)
    if edits:
        step.edit(edits)
    return changes + deriving.combine(step, changes)


def _note_untold(step: Step, first: int, told: set[str], *, quietly: bool) -> None:
    """Note in the journal why a telegram that changed the state led to no message."""
    note = (
        later("it was taken in at the first start") if quietly else later("it was over by the time that Keiho saw it")
    )
    for index, entry in enumerate(step.journal[first:], first):
        if entry.changes and not any(change.key in told for change in entry.changes):
            step.journal[index] = replace(entry, note=note)


def _keep_charts(step: Step, report: Report) -> list[Chart]:
    if report.source.drill:
        return []
    kept = []
    for chart in report.charts:
        if chart.area_code == EVERYWHERE or step.rulebook.watches(chart.area_code):
            stored = step.pipeline.chart(chart.type, chart.area_code)
            if stored is None or stored.sent_at < chart.sent_at:
                step.ledger.put(CHARTS, f"{chart.type} {chart.area_code}", chart)
                kept.append(chart)
    deriving.note_charts(step, report, kept)
    return kept
