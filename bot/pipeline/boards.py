"""What the board of a storm's thread shows, and when that thread is over."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace

from bot.model.changes import Change, ChangeType
from bot.model.destinations import Destination
from bot.model.letters import Purpose
from bot.model.reports import DOWNGRADES, Alert
from bot.pipeline import calm, owed
from bot.pipeline.audiences import Audience
from bot.pipeline.beliefs import Record
from bot.pipeline.step import Step
from bot.pipeline.threads import STORM, Threads, digest
from bot.rules.notices import Notice, Situation
from bot.rules.teams import Team


def announcement_of(alert: Alert) -> str:
    """Return the name under which a thread notes the alert as announced. Towns share a name, and rivers do not."""
    return f"{alert.kind.key} {alert.topic}"


def settle(step: Step, audience: Audience) -> None:
    """Bring the audience's boards up to date if that is due, and close the threads in which all has been said."""
    due = step.pipeline.audiences.boards_due
    if audience not in due:
        return
    due.remove(audience)
    threads = {to: Threads(step, audience.team, to) for to in audience.destinations}
    open_at = [to for to in audience.destinations if threads[to].is_open(STORM)]
    if not open_at:
        return
    record = Record(step.ledger, audience.id)
    now = calm.situation(step, audience.team, open_at[0], ending=True)
    if not now.watched:
        now = replace(now, proven=now.proven and all(change.conclusive for change in record.all_held()))
    board = _board(audience, now)
    written = step.surroundings.complete(replace(board, speakers=board.speakers_at(open_at[0], step.now)))
    shown = digest(now.watched) if now.watched else now.digest
    if written.as_of:
        shown += " unconfirmed"
    in_force = {announcement_of(change.alert) for change in now.watched}
    for to in open_at:
        threads[to].show(STORM, board, shown, written.messages)
        # While news is held, the thread stays open, since the warning may be back before the team hears of its end.
        if now.calm and not (record.holds_news or owed.to_reader(step.ledger, audience, to)):
            threads[to].close(STORM)
            continue
        thread = threads[to].get(STORM)
        threads[to].note(STORM, announced=thread.announced & in_force if thread else frozenset())
        is_known = all(shown.standing.known for shown in step.stages.of(board, to, telling=False))
        # No news will come to say that the data is back, or that calm is proven.
        if written.as_of or not (now.watched and is_known):
            due.add(audience)


def settle_some(step: Step, waiting: deque[Audience]) -> None:
    """Settle as many of these audiences' boards as the step has room for. While news is being told, drop them all."""
    if any(step.pipeline.rounds):
        waiting.clear()
    while waiting and not step.is_full:
        settle(step, waiting.popleft())


def _board(audience: Audience, now: Situation) -> Notice:
    if now.watched:
        return Notice(audience.team, Purpose.BOARD, situation=replace(now, others=(), proven=True), lists=True)
    dropped = _dropped_below_the_rules(audience, now)
    return Notice(audience.team, Purpose.BOARD, dropped, situation=now, lists=True, ends=True, final=now.proven)


def _dropped_below_the_rules(audience: Audience, now: Situation) -> tuple[Change, ...]:
    dropped = []
    for change in now.others:
        alert = change.alert
        before = replace(alert, kind=alert.previous) if alert.previous and alert.status in DOWNGRADES else None
        if any(rule.selection.selects(before) for rule in audience.rules):
            dropped.append(replace(change, type=ChangeType.LOWERED, before=before, first_seen=False))
    return tuple(dropped)


def close(step: Step, team: Team, to: Destination, last_word: Sequence[Change], now: Situation | None = None) -> None:
    """End a storm's thread that has no all-clear to end on."""
    Threads(step, team, to).close(STORM, Notice(team, Purpose.BOARD, tuple(last_word), situation=now))


def hand_over(step: Step, team: Team, to: Destination) -> None:
    """End a storm's thread because a new one begins."""
    now = replace(calm.situation(step, team, to), others=(), proven=True)
    Threads(step, team, to).close(STORM, Notice(team, Purpose.BOARD, situation=now, lists=True))
