"""The letters in the outbox that may have to be folded or written afresh."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

import sqlalchemy as sa

from bot.model.letters import FOREMOST
from bot.pipeline.backlog import FOLD_COUNT, Progress, Unsent
from bot.store.bodies import LETTER
from bot.store.outbox import Fate
from bot.store.tables import outbox

_STUCK_AFTER = timedelta(minutes=1)

_c, _later = outbox.c, outbox.alias().c
_PENDING = (
    sa.select(
        _c.id,
        _c.team,
        _c.destination,
        _c.created_at,
        _c.attempts,
        _c.foldable,
        _c.reassures,
        _c.unsure,
        _c.first_page,
        _c.priority,
    )
    .where(_c.state == Fate.PENDING, ~_c.is_edit)
    .order_by(_c.seq)
)
_ANY_WORD_OF_CALM = sa.select(_c.id).where(_c.state == Fate.PENDING, _c.reassures, ~_c.is_edit).limit(1)
_FOREMOST_SENT_SINCE = sa.exists().where(
    _later.destination == _c.destination,
    _later.finished_at >= _c.created_at,
    _later.created_at > _c.created_at,
    _later.seq > _c.seq,
    _later.state == Fate.SENT,
    _later.priority >= FOREMOST,
)
_OVERTAKEN = sa.select(_c.id).where(_c.state == Fate.PENDING, _c.foldable, _FOREMOST_SENT_SINCE)
_DELIVERED_SINCE = sa.exists().where(
    _later.seq > _c.seq,
    _later.destination == _c.destination,
    _later.team == _c.team,
    _later.state == Fate.SENT,
    _later.first_page == "",
    ~_later.is_edit,
)
_IS_PAGED = sa.exists().where(_later.destination == _c.destination, _later.first_page == _c.id).label("is_paged")
_MISSED = (
    sa.select(_c.team, _c.destination, _c.letter, _c.body, _c.unsure, _c.first_page, _IS_PAGED)
    .where(_c.state == Fate.FAILED, _c.foldable, _DELIVERED_SINCE)
    .order_by(_c.seq)
)

Pages = Sequence[Any]  # These are the rows of one message that have yet to go.


@dataclass(frozen=True, eq=False)
class Queue:
    """One team's waiting messages to one destination, oldest first. Their letters are read only when needed."""

    team: str
    destination: str
    messages: Sequence[Pages]
    overtaken: Collection[str] = ()

    @property
    def words_of_calm(self) -> list[str]:
        return [pages[0].id for pages in self.messages if pages[0].reassures]

    def read(self, connection: sa.Connection) -> list[Unsent]:
        query = sa.select(_c.id, _c.letter, _c.body).where(_c.id.in_([pages[0].id for pages in self.messages]))
        stored = {row.id: row for row in connection.execute(query)}
        unsent = []
        for first, *later in self.messages:
            row, progress = stored[first.id], _progress(first, is_paged=bool(later))
            letter, later_pages = LETTER.validate_json(row.letter), tuple(page.id for page in later)
            unsent.append(Unsent(letter, row.body, progress, later_pages, overtaken=first.id in self.overtaken))
        return unsent


@dataclass(frozen=True)
class Missed:
    """One team's failed letters to one destination, oldest first."""

    team: str
    destination: str
    letters: list[Unsent]

    def read(self, _: sa.Connection) -> list[Unsent]:
        return self.letters


def waiting(connection: sa.Connection, now: datetime, also: Collection[str] = ()) -> list[Queue]:
    """Return the queues for destinations that are failing or far behind, and `also` for those of these letters.

    A destination is far behind too if a foremost letter waits behind an all-clear, or has overtaken older news.
    """
    rows = connection.execute(_PENDING).all()
    overtaken = set(connection.scalars(_OVERTAKEN)) if rows else set()
    stuck = {row.destination for row in rows if row.attempts or now - row.created_at >= _STUCK_AFTER}
    stuck |= {row.destination for row in rows if row.id in overtaken or row.id in also}
    stuck |= _held_up_by_an_all_clear(rows)
    behind = (queue for queue in _queues(rows) if len(queue.messages) >= FOLD_COUNT or queue.destination in stuck)
    return [replace(queue, overtaken=overtaken) for queue in behind]


def with_several(connection: sa.Connection) -> list[Queue]:
    return [queue for queue in _queues(connection.execute(_PENDING).all()) if len(queue.messages) > 1]


def lesser_news(connection: sa.Connection, destinations: Collection[str], step: str) -> list[tuple[str, list[Unsent]]]:
    """Return each team's waiting letters to these destinations that are not foremost, and are not of this step."""
    if not destinations:
        return []
    rows = connection.execute(_PENDING.where(_c.priority < FOREMOST, _c.step != step)).all()
    queues = _queues([row for row in rows if row.destination in destinations])
    return [(queue.team, queue.read(connection)) for queue in queues]


def _queues(rows: Sequence[Any]) -> list[Queue]:
    """Return the messages that may be written afresh, as queues."""
    messages: dict[str, list[Any]] = defaultdict(list)
    for row in rows:
        messages[row.first_page or row.id].append(row)
    queues: dict[tuple[str, str], list[Pages]] = defaultdict(list)
    for pages in messages.values():
        first = pages[0]
        if first.reassures or (first.foldable and not first.unsure):
            queues[first.team, first.destination].append(pages)
    return [Queue(team, destination, own) for (team, destination), own in queues.items()]


def _held_up_by_an_all_clear(rows: Sequence[Any]) -> set[str]:
    """Return the destinations where a foremost letter waits behind an all-clear, which it may never overtake."""
    with_an_all_clear, held_up = set(), set()
    for row in rows:
        if row.reassures:
            with_an_all_clear.add(row.destination)
        elif row.priority >= FOREMOST and row.destination in with_an_all_clear:
            held_up.add(row.destination)
    return held_up


def any_word_of_calm(connection: sa.Connection) -> bool:
    return connection.execute(_ANY_WORD_OF_CALM).first() is not None


def with_calm(connection: sa.Connection, now: datetime, also: Collection[str]) -> list[Queue]:
    """Return the `waiting` queues in which a letter speaks of calm. There are seldom any, which one query shows."""
    queues = waiting(connection, now, also) if any_word_of_calm(connection) else []
    return [queue for queue in queues if queue.words_of_calm]


def _progress(first: sa.Row[*tuple[Any, ...]], *, is_paged: bool) -> Progress:
    if first.first_page or (first.unsure and is_paged):
        return Progress.PARTLY_SENT
    return Progress.UNANSWERED if first.unsure else Progress.WAITING


def missed(connection: sa.Connection) -> list[Missed]:
    """Return each team's failed letters to a destination that has taken one of its letters since."""
    queues: dict[tuple[str, str], list[Unsent]] = defaultdict(list)
    for row in connection.execute(_MISSED):
        letter = LETTER.validate_json(row.letter)
        if not letter.makes_good:
            queues[row.team, row.destination].append(Unsent(letter, row.body, _progress(row, is_paged=row.is_paged)))
    return [Missed(team, destination, letters) for (team, destination), letters in queues.items()]
