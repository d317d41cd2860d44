"""A thread's first message, edited to show what is in force."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from hashlib import sha256

from bot.messages import slack
from bot.model.changes import Change, ChangeType
from bot.model.destinations import Destination
from bot.model.letters import Placement, Purpose
from bot.model.reports import DOWNGRADES, Alert
from bot.pipeline import acknowledgements, calm
from bot.pipeline.audiences import Audience
from bot.pipeline.beliefs import Record
from bot.pipeline.calm import DEBTS, key_of
from bot.pipeline.ledger import Shelf
from bot.pipeline.step import Step
from bot.rules.notices import Notice, Situation
from bot.rules.teams import Team


@dataclass(frozen=True)
class Thread:
    root: str  # the id of its first letter
    first_subject: str
    shown: str  # a digest of what the first message shows
    opened_at: datetime | None = None
    announced: frozenset[str] = frozenset()  # the stories in force that the channel has seen
    mentioned: frozenset[str] = frozenset()
    acknowledgements: tuple[str, ...] = ()  # whose button is on the first message
    messages: tuple[str, ...] = ()  # the team's own words that the first message shows


THREADS: Shelf[Thread] = Shelf("episodes", Thread)


def story_of(alert: Alert) -> str:
    """Another series at the same level is not a kind reaching further towns."""
    return f"{alert.kind.key} {alert.topic}"


def digest(changes: Iterable[Change]) -> str:
    """Of all that a board says about them."""
    lines = {
        repr((c.key, c.alert.kind.key, c.alert.facts, c.alert.conditions, c.valid_until, c.source.headline, c.details))
        for c in changes
    }
    return sha256("\n".join(sorted(lines)).encode()).hexdigest()[:16]


def settle(step: Step) -> None:
    """Bring each board up to date, and close the threads in which all is said."""
    audiences = step.pipeline.audiences
    due, audiences.boards_due = audiences.boards_due, set()
    for audience in audiences.in_order(due):
        open_at = [to for to in audience.destinations if step.ledger.has(THREADS, key_of(audience.team.name, to))]
        if open_at:
            _settle(step, audience, open_at)


def _settle(step: Step, audience: Audience, open_at: Sequence[Destination]) -> None:
    team, record = audience.team, Record(step.ledger, audience.id)
    now = calm.situation(step, team, open_at[0], ending=True)
    if now.watched:
        board = Notice(team, Purpose.BOARD, situation=replace(now, others=(), proven=True), lists=True)
        shown = digest(now.watched)
    else:
        now = replace(now, proven=now.proven and all(change.conclusive for change in record.all_held()))
        dropped = _dropped_below_the_rules(audience, now)
        board = Notice(team, Purpose.BOARD, dropped, situation=now, lists=True, ends=True, final=now.proven)
        shown = now.digest
    stories = {story_of(change.alert) for change in now.watched}
    written = step.surroundings.complete(replace(board, speakers=board.speakers_at(open_at[0], step.now)))
    messages = written.messages
    if written.as_of:  # The board is written again when the data is back.
        shown += " unconfirmed"
    boards: dict[str, Notice] = {}
    for to in open_at:
        key = key_of(team.name, to)
        if (thread := step.ledger.get(THREADS, key)) is None:
            continue
        if shown != thread.shown or messages != thread.messages:
            own = boards.setdefault(thread.first_subject, replace(board, detail=thread.first_subject))
            edit(step, own, to, thread)
        # While news is held, the thread stays open: the warning may be back before the team hears of its end.
        if now.calm and not (record.holds_news or step.ledger.has(DEBTS, key)):
            step.ledger.remove(THREADS, key)
            continue
        step.ledger.put(
            THREADS, key, replace(thread, shown=shown, messages=messages, announced=thread.announced & stories)
        )
        if written.as_of or not now.watched:
            step.pipeline.audiences.boards_due.add(audience)


def _dropped_below_the_rules(audience: Audience, now: Situation) -> tuple[Change, ...]:
    dropped = []
    for change in now.others:
        alert = change.alert
        before = replace(alert, kind=alert.previous) if alert.previous and alert.status in DOWNGRADES else None
        if any(rule.selection.selects(before) for rule in audience.rules):
            dropped.append(replace(change, type=ChangeType.LOWERED, before=before, first_seen=False))
    return tuple(dropped)


def close(step: Step, team: Team, to: Destination, last_word: Sequence[Change], now: Situation | None = None) -> None:
    """End a thread that has no all-clear to end on."""
    _retire(step, Notice(team, Purpose.BOARD, tuple(last_word), situation=now), to)


def hand_over(step: Step, team: Team, to: Destination) -> None:
    """End a thread because a new one begins."""
    now = replace(calm.situation(step, team, to), others=(), proven=True)
    _retire(step, Notice(team, Purpose.BOARD, situation=now, lists=True), to)


def _retire(step: Step, board: Notice, to: Destination) -> None:
    key = key_of(board.team.name, to)
    if thread := step.ledger.get(THREADS, key):
        edit(step, replace(board, final=True, detail=thread.first_subject), to, thread)
        step.ledger.remove(THREADS, key)


def edit(step: Step, board: Notice, to: Destination, thread: Thread) -> None:
    if not to.channel.can.edits:
        return
    button = acknowledgements.fields(step, board.team, to, thread.acknowledgements)
    page, *overflow = step.write(board, to, placement=Placement.EDIT, parent=thread.root, **button)
    if overflow:
        page = replace(page, blocks=[*page.blocks[:-1], slack.context("… `/keiho status`"), page.blocks[-1]])
    step.letters.append(page)
    acknowledgements.attach(step, page)
