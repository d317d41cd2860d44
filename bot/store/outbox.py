"""The outbox: every letter, from its writing to its delivery or whatever else became of it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from functools import cache
from typing import Any, NamedTuple

import sqlalchemy as sa

from bot.model.letters import FOREMOST, Letter, Parcel, Placement
from bot.pipeline.step import Step
from bot.store import bodies
from bot.store.bodies import LETTER
from bot.store.tables import outbox


class Fate(StrEnum):
    PENDING = "pending"
    SENDING = "sending"
    SENT = "sent"
    FAILED = "failed"  # until `keiho retry`
    DISCARDED = "discarded"  # by the operator, or at the end of its drill
    HELD = "held"
    SUMMARISED = "summarised"  # it was held, and a summary took its place
    FOLDED = "folded"  # into one message with the rest of a backlog
    REPLACED = "replaced"  # by a newer edit, or by its plain text


_c = outbox.c
_OPEN = sa.or_(_c.state == Fate.PENDING, _c.state == Fate.SENDING)
_UNDELIVERED = sa.or_(_OPEN, _c.state == Fate.FAILED)
_BY_ID = _c.id == sa.bindparam("letter_id")
_WAITING = (
    sa.select(_c.id, _c.destination, _c.is_edit, _c.parent, _c.priority, _c.due_at, _c.reassures)
    .where(_OPEN)
    .order_by(_c.seq)
)
_CLAIM = (
    outbox.update()
    .where(_c.id.in_(sa.bindparam("ids", expanding=True)))
    .values(state=Fate.SENDING, attempts=_c.attempts + 1)
    .returning(_c.id, _c.letter, _c.body, _c.attempts, _c.unsure)
)
_RECEIPTS = sa.select(_c.id, _c.receipt).where(_c.id.in_(sa.bindparam("ids", expanding=True)))
_SENT = outbox.update().where(_BY_ID).values(state=Fate.SENT, error=None, blocked=False)
_SET = outbox.update().where(_BY_ID)
_INSERT = outbox.insert()
_WORDING = ("letter", "body", "priority", "foldable", "reassures")


class Waiting(NamedTuple):
    id: str
    destination: str
    is_edit: bool
    parent: str
    priority: int
    due_at: datetime
    reassures: bool


@dataclass(frozen=True, slots=True)
class Failing:
    destination: str
    error: str


def add(connection: sa.Connection, step: Step) -> None:
    _finish(connection, step.released, Fate.SUMMARISED, step.now)
    _finish(connection, step.folded, Fate.FOLDED, step.now)
    if step.folded:
        later_pages = outbox.update().where(_c.state.in_((Fate.PENDING, Fate.FAILED)), _c.first_page.in_(step.folded))
        connection.execute(later_pages.values(state=Fate.FOLDED, finished_at=step.now))
    if edited := [letter.parent for letter in step.letters if letter.placement is Placement.EDIT]:
        older = outbox.update().where(_c.state == Fate.PENDING, _c.is_edit, _c.parent.in_(edited))
        connection.execute(older.values(state=Fate.REPLACED, finished_at=step.now))
    if not (step.letters or step.held):
        return
    body_of = bodies.add(connection, [*step.letters, *(letter for letter, _ in step.held)], step)
    rows = [
        _row(letter, step.id, step.now, body_of[letter.id]) | {"foldable": letter.id in step.notices}
        for letter in step.letters
    ]
    rows += [
        _row(letter, step.id, step.now, body_of[letter.id]) | {"state": Fate.HELD, "error": reason}
        for letter, reason in step.held
    ]
    if step.reworded:
        _reword(connection, step, rows)
    if new := [row for row in rows if row["id"] not in step.reworded]:
        connection.execute(_INSERT, new)


def _reword(connection: sa.Connection, step: Step, rows: Sequence[dict[str, Any]]) -> None:
    old_bodies = connection.scalars(sa.select(_c.body).where(_c.id.in_(step.reworded))).all()
    for row in (row for row in rows if row["id"] in step.reworded):
        connection.execute(_SET, {"letter_id": row["id"]} | {name: row[name] for name in _WORDING})
    failed = outbox.update().where(_c.state == Fate.FAILED, _c.id.in_(step.reworded))
    connection.execute(failed.values(_queued_again(step.now)))
    bodies.prune(connection, old_bodies)


def follow_rename(connection: sa.Connection, old_name: str, new_name: str) -> None:
    connection.execute(outbox.update().where(_UNDELIVERED, _c.team == old_name).values(team=new_name))


def add_letters(connection: sa.Connection, letters: Sequence[Letter], now: datetime) -> None:
    if letters:
        connection.execute(_INSERT, [_row(letter, "", now) for letter in letters])


def _row(letter: Letter, step: str, now: datetime, body: str | None = None) -> dict[str, Any]:
    return {
        "id": letter.id,
        "step": step,
        "created_at": letter.created_at,
        "team": letter.team,
        "destination": str(letter.destination),
        "is_edit": letter.placement is Placement.EDIT,
        "parent": letter.parent,
        "first_page": letter.first_page,
        "priority": letter.priority,
        "letter": bodies.without_body(letter) if body else LETTER.dump_json(letter),
        "body": body,
        "foldable": False,
        "reassures": bool(letter.reassures),
        "state": Fate.PENDING,
        "attempts": 0,
        "due_at": now,
        "unsure": False,
        "blocked": False,
        "error": None,
        "drill": letter.drill or None,
    }


def _finish(connection: sa.Connection, ids: Collection[str], fate: Fate, now: datetime) -> None:
    if ids:
        connection.execute(_SET, [{"letter_id": id_, "state": fate, "finished_at": now} for id_ in ids])


def waiting(connection: sa.Connection) -> list[Waiting]:
    return [Waiting(*row) for row in connection.execute(_WAITING).all()]


def foremost_on_their_way(connection: sa.Connection) -> int:
    """Count the foremost letters that are being sent, or that wait for their first try."""
    first_try = sa.or_(_c.state == Fate.SENDING, sa.and_(_c.state == Fate.PENDING, _c.attempts == 0))
    return connection.scalar(sa.select(sa.func.count()).where(first_try, _c.priority >= FOREMOST)) or 0


def being_sent(connection: sa.Connection) -> list[str]:
    return list(connection.scalars(sa.select(_c.id).where(_c.state == Fate.SENDING)))


def claim(connection: sa.Connection, chosen: Sequence[Waiting]) -> list[Parcel]:
    """Mark letters as being sent, before they are: after a crash, these are the ones that may have arrived."""
    if not chosen:
        return []
    rows = {row.id: row for row in connection.execute(_CLAIM, {"ids": [letter.id for letter in chosen]}).all()}
    parents = [letter.parent for letter in chosen if letter.parent]
    receipts = {row.id: row.receipt for row in connection.execute(_RECEIPTS, {"ids": parents})} if parents else {}
    letters = {letter.id: letter for letter in bodies.letters_in(connection, list(rows.values()))}
    return [
        Parcel(letters[row.id], row.attempts, row.unsure, receipts.get(letter.parent) or "")
        for letter in chosen
        for row in [rows[letter.id]]
    ]


def mark_sent(connection: sa.Connection, receipts: dict[str, str], now: datetime) -> None:
    if receipts:
        rows = [{"letter_id": id_, "receipt": receipt, "finished_at": now} for id_, receipt in receipts.items()]
        connection.execute(_SENT, rows)


def move_thread(connection: sa.Connection, root: str, receipt: str) -> None:
    """The first message of a thread was deleted, and another has been posted in its place."""
    connection.execute(_SET, {"letter_id": root, "receipt": receipt})


def postpone(connection: sa.Connection, id_: str, error: str, until: datetime, *, unsure: bool, blocked: bool) -> None:
    values = {"state": Fate.PENDING, "error": error, "due_at": until, "unsure": unsure, "blocked": blocked}
    connection.execute(outbox.update().where(_c.id == id_, _OPEN).values(values))


def mark_failed(connection: sa.Connection, id_: str, error: str, now: datetime) -> None:
    connection.execute(
        outbox.update().where(_c.id == id_, _OPEN).values(state=Fate.FAILED, error=error, finished_at=now)
    )


def rewrite(connection: sa.Connection, letters: Sequence[Letter], now: datetime) -> None:
    """Put these in the place of the letter whose id the first bears, ahead of whatever waits behind it.

    Each holds its own text, and keeps the letter's body for the news in it.
    """
    first, *rest = letters
    values = {"letter": LETTER.dump_json(first), "state": Fate.PENDING, "due_at": now}
    if connection.execute(outbox.update().where(_c.id == first.id, _OPEN).values(values)).rowcount and rest:
        behind = sa.select(_c.id).where(
            _c.state == Fate.PENDING, _c.destination == str(first.destination), _c.id != first.id
        )
        later = list(connection.scalars(behind.order_by(_c.seq)))
        body = connection.scalar(sa.select(_c.body).where(_c.id == first.id))
        connection.execute(_INSERT, [_row(page, "", now) | {"body": body} for page in rest])
        for id_ in later:
            row = connection.execute(outbox.delete().where(_c.id == id_).returning(outbox)).one()._asdict()
            connection.execute(_INSERT, [{name: value for name, value in row.items() if name != "seq"}])


def recover(connection: sa.Connection, now: datetime, settled: datetime) -> None:
    """On becoming the leader. Whatever the operator has fixed meanwhile deserves a try at once."""
    connection.execute(outbox.update().where(_c.state == Fate.PENDING, _c.blocked).values(due_at=now))
    connection.execute(
        outbox.update().where(_c.state == Fate.SENDING).values(state=Fate.PENDING, unsure=True, due_at=settled)
    )


def hurry(connection: sa.Connection, now: datetime) -> None:
    connection.execute(outbox.update().where(_c.state == Fate.PENDING, _c.due_at > now).values(due_at=now))


def failing(connection: sa.Connection, attempts: int) -> list[Failing]:
    """Destinations that keep failing, or whose last letter was refused."""
    errors = {row.destination: row.error or "" for row in connection.execute(_failing(attempts))}
    return [Failing(destination, error) for destination, error in errors.items()]


@cache
def _failing(attempts: int) -> sa.Executable:
    later = outbox.alias()
    sent_since = sa.exists().where(
        later.c.destination == _c.destination, later.c.state == Fate.SENT, later.c.created_at > _c.created_at
    )
    stuck = sa.and_(_c.state == Fate.PENDING, ~_c.is_edit, sa.or_(_c.blocked, _c.attempts >= attempts))
    return sa.select(_c.destination, _c.error).where(sa.or_(stuck, sa.and_(_c.state == Fate.FAILED, ~sent_since)))


def delivered_since(connection: sa.Connection, destination: str, since: datetime) -> bool:
    delivered = sa.exists().where(
        _c.destination == destination, _c.finished_at >= since, _c.state == Fate.SENT, ~_c.is_edit
    )
    return bool(connection.scalar(sa.select(delivered)))


def retry(connection: sa.Connection, ids: Collection[str], now: datetime) -> int:
    """Queue failed letters again, and hurry waiting ones."""
    return connection.execute(_undelivered(ids).values(_queued_again(now))).rowcount


def _queued_again(now: datetime) -> dict[str, Any]:
    return {"state": Fate.PENDING, "due_at": now, "attempts": 0, "finished_at": None}


def discard(connection: sa.Connection, ids: Collection[str], now: datetime) -> int:
    return connection.execute(_undelivered(ids).values(state=Fate.DISCARDED, finished_at=now)).rowcount


def _undelivered(ids: Collection[str]) -> sa.Update:
    """All of them, or those whose id starts with one of `ids`."""
    chosen = sa.or_(*(_c.id.startswith(id_, autoescape=True) for id_ in ids)) if ids else sa.true()
    tried = sa.or_(_c.state == Fate.FAILED, sa.and_(_c.state == Fate.PENDING, _c.attempts > 0))
    return outbox.update().where(tried, chosen)


def counts(connection: sa.Connection) -> dict[Fate, int]:
    unsettled = (Fate.PENDING, Fate.SENDING, Fate.FAILED, Fate.HELD)
    query = sa.select(_c.state, sa.func.count()).where(_c.state.in_(unsettled)).group_by(_c.state)
    return dict.fromkeys(unsettled, 0) | {Fate(state): count for state, count in connection.execute(query)}
