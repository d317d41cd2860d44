"""Drills, their letters in the outbox, and the presses of their buttons."""

import json
from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

import sqlalchemy as sa

from bot.model.letters import Letter
from bot.store.bodies import LETTER
from bot.store.outbox import Fate
from bot.store.tables import drill_presses, drills, outbox

_c, _letter = drills.c, outbox.c
_IS_RUNNING = _c.ended_at.is_(None)
_RECENT = sa.select(drills).where(sa.or_(_IS_RUNNING, _c.ended_at >= sa.bindparam("since"))).order_by(_c.started_at)
_ON_ITS_WAY = _letter.state.in_((Fate.PENDING, Fate.SENDING))
_UNDELIVERED = _letter.state.in_((Fate.PENDING, Fate.SENDING, Fate.FAILED, Fate.HELD))


class Ending(StrEnum):
    FINISHED = "finished"
    STOPPED = "stopped"  # Someone ended it early.
    REAL_WARNING = "real_warning"
    INTERRUPTED = "interrupted"  # Its command died.


@dataclass(frozen=True, slots=True)
class Drill:
    id: str
    team: str
    scenario: str
    started_by: str
    destinations: frozenset[str]
    started_at: datetime
    seen_at: datetime  # This is when its command last showed that it is alive.
    ended_at: datetime | None = None
    ending: Ending | None = None


class Press(NamedTuple):
    seq: int
    requests: list[str]
    member: str


def add(connection: sa.Connection, drill: Drill) -> None:
    destinations = json.dumps(sorted(drill.destinations), ensure_ascii=False)
    connection.execute(drills.insert(), asdict(drill) | {"destinations": destinations})


def running(connection: sa.Connection) -> list[Drill]:
    return _read(connection.execute(sa.select(drills).where(_IS_RUNNING)))


def running_or_ended_since(connection: sa.Connection, since: datetime) -> list[Drill]:
    """The oldest comes first."""
    return _read(connection.execute(_RECENT, {"since": since}))


def between(connection: sa.Connection, since: datetime, until: datetime, teams: Collection[str] | None) -> list[Drill]:
    """Return the drills that were running at some moment of that time, the oldest first."""
    query = sa.select(drills).where(_c.started_at <= until, sa.func.coalesce(_c.ended_at, _c.seen_at) >= since)
    if teams is not None:
        query = query.where(_c.team.in_(teams))
    return _read(connection.execute(query.order_by(_c.started_at)))


def _read(rows: sa.Result[*tuple[object, ...]]) -> list[Drill]:
    found = []
    for row in rows:
        values = row._asdict()
        values["destinations"] = frozenset(json.loads(row.destinations))
        values["ending"] = Ending(row.ending) if row.ending else None
        found.append(Drill(**values))
    return found


def ending_of(connection: sa.Connection, drill: str) -> Ending | None:
    ending = connection.scalar(sa.select(_c.ending).where(_c.id == drill))
    return Ending(ending) if ending else None


def note_alive(connection: sa.Connection, drill: str, now: datetime) -> bool:
    """Return whether the drill is still running."""
    return bool(connection.execute(drills.update().where(_c.id == drill, _IS_RUNNING).values(seen_at=now)).rowcount)


def close(connection: sa.Connection, drill: str, ending: Ending, now: datetime) -> bool:
    """Return whether the drill was running until now."""
    closing = drills.update().where(_c.id == drill, _IS_RUNNING).values(ended_at=now, ending=ending)
    if not connection.execute(closing).rowcount:
        return False
    connection.execute(drill_presses.delete().where(drill_presses.c.drill == drill))
    held = outbox.update().where(_letter.drill == drill, _letter.state == Fate.HELD)
    connection.execute(held.values(state=Fate.DISCARDED, finished_at=now))
    return True


def note_press(connection: sa.Connection, requests: Sequence[str], member: str) -> None:
    """Pass a press on to every running drill. Each knows its own requests, and ignores the others."""
    rows = [{"drill": one.id, "requests": json.dumps(requests), "member": member} for one in running(connection)]
    if rows:
        connection.execute(drill_presses.insert(), rows)


def presses(connection: sa.Connection, drill: str, after: int) -> list[Press]:
    c = drill_presses.c
    rows = connection.execute(sa.select(drill_presses).where(c.drill == drill, c.seq > after).order_by(c.seq))
    return [Press(row.seq, json.loads(row.requests), row.member) for row in rows]


def first_letters(connection: sa.Connection, drill: str, *, or_waiting: bool) -> list[Letter]:
    """Return the drill's first letter, without its text, to each destination that may have had one."""
    reached = sa.or_(_letter.state.in_((Fate.SENT, Fate.SENDING)), _letter.unsure)
    wanted = sa.or_(reached, _ON_ITS_WAY) if or_waiting else reached
    firsts = sa.select(sa.func.min(_letter.seq)).where(_letter.drill == drill, wanted).group_by(_letter.destination)
    stored = connection.scalars(sa.select(_letter.letter).where(_letter.seq.in_(firsts)).order_by(_letter.seq))
    return [LETTER.validate_json(letter) for letter in stored]


def discard_letters(connection: sa.Connection, drill: str, now: datetime, to: Collection[str] | None = None) -> None:
    """Give up on the drill's undelivered letters, or on those to some destinations."""
    discarding = outbox.update().where(_letter.drill == drill, _UNDELIVERED)
    if to is not None:
        discarding = discarding.where(_letter.destination.in_(to))
    connection.execute(discarding.values(state=Fate.DISCARDED, finished_at=now))


def with_undelivered_letters(connection: sa.Connection, ended_before: datetime) -> list[str]:
    has_some = sa.exists().where(_letter.drill == _c.id, _UNDELIVERED)
    return list(connection.scalars(sa.select(_c.id).where(_c.ended_at < ended_before, has_some)))


def letters_due(connection: sa.Connection, drill: str, now: datetime) -> tuple[bool, bool]:
    """Return whether any of the drill's letters is due, and whether any destination that works is still owed one."""
    columns = _letter.destination, _letter.due_at, _letter.error
    rows = connection.execute(sa.select(*columns).where(_letter.drill == drill, _ON_ITS_WAY)).all()
    failing = {row.destination for row in rows if row.error}
    return any(row.due_at <= now for row in rows), any(row.destination not in failing for row in rows)


def undelivered(connection: sa.Connection, drill: str) -> dict[str, str]:
    """Return each destination that lacks one of the drill's letters, with the error of the oldest."""
    query = sa.select(_letter.destination, _letter.error).where(_letter.drill == drill, _UNDELIVERED)
    return {row.destination: row.error or "" for row in connection.execute(query.order_by(_letter.seq.desc()))}
