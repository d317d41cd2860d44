"""`report`: what is in force, what came and went, and what is forecast, at set times."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from bot.families import FAMILIES
from bot.jma import areas
from bot.jma.areas import Level
from bot.messages.words import WORDS
from bot.model.changes import Change
from bot.model.destinations import Destination
from bot.model.family import Setting
from bot.model.kinds import Severity
from bot.model.letters import Letter, Purpose, Span
from bot.pipeline import calm, corrections, stays
from bot.pipeline.calm import DEBTS, Debt
from bot.pipeline.corrections import LATE, REPORTED
from bot.pipeline.ledger import Shelf
from bot.pipeline.step import Step
from bot.rules.notices import Notice
from bot.rules.teams import DailyReport, Rule, Team, in_force, lacks_a_chart, mentions_by_destination, recent_events

IN_DOUBT: Shelf[datetime] = Shelf("reported_in_doubt", datetime)  # those that could not confirm that all was calm
_READERS: Shelf[tuple[Destination, ...]] = Shelf("reported_to", tuple[Destination, ...])
_WITHDRAWN: Shelf[datetime] = Shelf("reported_calm_withdrawn", datetime)  # by reader, whose copy had to wait
_SHELVES = (REPORTED, IN_DOUBT, LATE, _READERS, _WITHDRAWN)


def report(step: Step, *, not_before: datetime | None = None) -> None:
    stays.keep_watch(step)
    made: set[DailyReport] = set()  # Of two times that are overdue together, the first covers the span of both.
    for team, daily, due, key in corrections.current(step):
        notice = _owed(step, team, daily, due, key) if not_before is None or due >= not_before else None
        if notice and (notice.corrects or daily not in made):
            _send(step, notice, daily.rules, mentions_by_destination(daily.targets))
            if not notice.corrects:
                made.add(daily)
        _confirm_withdrawn(step, team, daily, due)


def _confirm_withdrawn(step: Step, team: Team, daily: DailyReport, due: datetime) -> None:
    if not step.ledger.keys(_WITHDRAWN):
        return
    for to, mentions in mentions_by_destination(daily.targets).items():
        key = _reader_key(team, to, daily.rules)
        if step.ledger.get(_WITHDRAWN, key) == due and calm.is_proven(step, daily.rules, to):
            step.ledger.remove(_WITHDRAWN, key)
            _send(step, _notice(step, team, daily.rules, _span(daily, due)), daily.rules, {to: mentions})


def _reader_key(team: Team, to: Destination, rules: Sequence[Rule]) -> str:
    return "\t".join((calm.key_of(team.name, to), *sorted(rule.name for rule in rules)))


def _owed(step: Step, team: Team, daily: DailyReport, due: datetime, key: str) -> Notice | None:
    """Once. Or again, if the first could not say whether anything was in force, or came before JMA's word did."""
    targets = mentions_by_destination(daily.targets)
    reported, in_doubt = step.ledger.get(REPORTED, key) == due, step.ledger.get(IN_DOUBT, key) == due
    late = corrections.take(step, key)
    if reported and not (in_doubt or late):
        return None
    proven = all(calm.is_proven(step, daily.rules, to) for to in targets)
    present = in_force(daily.rules, step.state)
    if reported:
        wanted = bool(late) or (proven and not present)
    else:
        wanted = bool(present) or not proven or daily.when_clear or _worth_reporting(step, daily, due)
    step.ledger.put(REPORTED, key, due)
    step.ledger.put(_READERS, key, tuple(targets))
    if proven or present:
        step.ledger.remove(IN_DOUBT, key)
    else:
        step.ledger.put(IN_DOUBT, key, due)
    if not wanted:
        return None
    notice = _notice(step, team, daily.rules, _span(daily, due))
    return _as_a_correction(notice, late, due) if reported and late else notice


def _worth_reporting(step: Step, daily: DailyReport, due: datetime) -> bool:
    """With nothing in force. To whoever asks what came and went, silence would say that nothing did."""
    retrospect = stays.look_back(step, daily.rules, _span(daily, due))
    if retrospect.decisive or retrospect.still_open or (daily.since and (retrospect.events or retrospect.known_from)):
        return True
    if lacks_a_chart(daily.rules, step.pipeline.chart, step.now):
        return True
    return bool(_forecasts(step, daily.rules)) or _warning_possible(step, _towns(daily.rules))


def write_afresh(step: Step, team: Team, rules: Sequence[Rule], letter: Letter, told: Sequence[Change]) -> None:
    """In place of one that is still waiting, and over the same span of time."""
    notice = _notice(step, team, rules, letter.span)
    if letter.corrects:
        notice = _as_a_correction(notice, [change for change in told if not change.forecast], letter.corrects)
    to = letter.destination
    [sent] = _send(step, notice, rules, {to: letter.mentions})
    if sent.says_unknown and team.rules_for(to) and _speaks_for_all(team, to, rules):
        calm.note(step, sent, to, Debt(Purpose.CONFIRMED))  # The first copy may have stood in for an all-clear.
    elif sent.says_unknown and letter.span:
        step.ledger.put(_WITHDRAWN, _reader_key(team, to, rules), letter.span.due)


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
    step: Step, draft: Notice, rules: Sequence[Rule], targets: Mapping[Destination, tuple[str, ...]]
) -> list[Notice]:
    """Returns the distinct notices that were sent."""
    team = draft.team
    notices: dict[object, Notice] = {}
    for to, mentions in targets.items():
        alike = step.pipeline.audiences.at(team.name, to), step.rulebook.company_at(to)
        if alike not in notices:
            changes, now = calm.retold(step, draft.changes, calm.situation(step, team, to, rules))
            notices[alike] = replace(draft, changes=changes, situation=now)
        notice = notices[alike]
        watched = notice.situation.watched if notice.situation else ()
        step.send(notice, to, mentions=mentions if any(c.urgency >= Severity.WARNING for c in watched) else ())
        if notice.says_calm:
            step.ledger.remove(_WITHDRAWN, _reader_key(team, to, rules))
            if _speaks_for_all(team, to, rules):
                step.ledger.remove(DEBTS, calm.key_of(team.name, to))
    return list(notices.values())


def _speaks_for_all(team: Team, to: Destination, rules: Sequence[Rule]) -> bool:
    return set(team.rules_for(to)) <= set(rules)


def follow_rename(step: Step, old_name: str, new_name: str) -> None:
    for shelf in _SHELVES:
        for key in step.ledger.keys(shelf):
            name, _, rest = key.partition("\t")
            if name == old_name:
                step.ledger.move(shelf, key, f"{new_name}\t{rest}")


def follow_edits(step: Step) -> None:
    """A report whose rule or first destination has changed is the same report to those who have had it."""
    current = list(corrections.current(step))
    left = set(step.ledger.keys(_READERS)) - {key for *_, key in current}
    for team, daily, due, key in current:
        readers = {target.destination for target in daily.targets}
        for old in sorted(old for old in left if old.startswith(f"{team.name}\t")):
            had_it = step.ledger.get(REPORTED, old) == due and readers.intersection(
                step.ledger.get(_READERS, old) or ()
            )
            if had_it and step.ledger.get(REPORTED, key) != due:
                for shelf in _SHELVES:
                    step.ledger.move(shelf, old, key)


def _towns(rules: Sequence[Rule]) -> tuple[str, ...]:
    codes = (town.code for town in areas.at_level(Level.TOWN))
    return tuple(code for code in codes if any(rule.selection.covers(code) for rule in rules))


def _warning_possible(step: Step, towns: tuple[str, ...]) -> bool:
    setting = Setting(WORDS["ja"], step.now, step.pipeline.chart)
    grids = (grid for family in FAMILIES for grid in family.charts((), towns, setting))
    return any(cell.grade for grid in grids for line in grid.lines for cell in line.cells)
