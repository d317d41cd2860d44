"""The outbox as people think of it: a message is one text, written at one moment, with a copy for each recipient."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import dropwhile
from typing import Any

import sqlalchemy as sa

from bot.model.destinations import Destination
from bot.model.letters import Letter
from bot.store.bodies import LETTER
from bot.store.outbox import Fate
from bot.store.tables import bodies, outbox

OPERATOR = "operator"  # The operator's letters bear this in place of a team's name.
UNDELIVERED = (Fate.PENDING, Fate.SENDING, Fate.FAILED)

_c = outbox.c
_WORTH_LISTING = sa.or_(~_c.is_edit, _c.state == Fate.FAILED)
_COLUMNS = [column for column in outbox.c if column.name != "letter"]
_AT_ONCE = 100
_TO_FULL_WIDTH = ord("０") - ord("0")
_ID = re.compile(r"[\w-]{8,64}", re.ASCII)
# A copy in several pages has fared as its page that comes first here.
_WORST_FIRST = [Fate.FAILED, Fate.PENDING, Fate.SENDING, *(fate for fate in Fate if fate is not Fate.SENT), Fate.SENT]


@dataclass(frozen=True, slots=True)
class Copy:
    """What became of a message for one recipient."""

    ids: tuple[str, ...]  # of its letters, one for each page
    destination: Destination
    fate: Fate
    attempts: int
    error: str  # or why it was held
    unsure: bool  # A try may have arrived.
    due_at: datetime
    finished_at: datetime | None
    pages_sent: int

    @property
    def is_stuck(self) -> bool:
        """It can be retried or discarded."""
        return self.fate is Fate.FAILED or (self.fate is Fate.PENDING and self.attempts > 0)


@dataclass(frozen=True, slots=True)
class Message:
    team: str
    written_at: datetime
    letter: Letter  # This is its first, with the whole text.
    body: str | None
    is_drill: bool
    copies: tuple[Copy, ...]

    @property
    def id(self) -> str:
        return self.letter.id

    @property
    def is_on_its_way(self) -> bool:
        return any(copy.fate in (Fate.PENDING, Fate.SENDING) for copy in self.copies)


@dataclass(frozen=True, slots=True)
class Wanted:
    """A message is wanted if one of its letters meets all of these."""

    teams: Collection[str] | None = None  # None is every team.
    with_operator: bool = False
    fates: Collection[Fate] = ()
    drills: bool | None = None  # None is both sorts.
    before: datetime | None = None
    # This only narrows the search. The caller checks what it shows of each text, with `searchable`.
    words: str = ""


def searchable(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def newest_first(connection: sa.Connection, wanted: Wanted, start: str = "") -> Iterator[Message]:
    """Read no further than the caller does. `start` is the id of the message to begin with."""
    of_teams, condition = _of_teams(wanted), _condition(wanted)
    moments = sa.select(_c.created_at).where(of_teams, condition).distinct().order_by(_c.created_at.desc())
    moment_of_start = sa.select(_c.created_at).where(_c.id == start, of_teams)
    begins_at = connection.scalar(moment_of_start) if _ID.fullmatch(start) else None
    rest = moments.where(_c.created_at <= begins_at) if begins_at else moments
    while batch := connection.scalars(rest.limit(_AT_ONCE)).all():
        for moment in batch:
            rows = _rows_at(connection, moment, of_teams, condition)
            groups = _grouped(connection, rows)
            if moment == begins_at:
                groups = list(dropwhile(lambda group: group[1][0].id != start, groups)) or groups
            yield from (_message(connection, *group) for group in groups if any(row.wanted for row in group[1]))
        rest = moments.where(_c.created_at < batch[-1])


def with_letter(connection: sa.Connection, id_: str) -> Message | None:
    """Find a message by the id of any of its letters, or by as much of one as `keiho history` shows."""
    if not _ID.fullmatch(id_):
        return None
    found = sa.select(_c.id, _c.team, _c.created_at)
    row = connection.execute(found.where(_c.id == id_)).first()
    row = row or connection.execute(found.where(_c.id.startswith(id_, autoescape=True), _WORTH_LISTING)).first()
    if row is None:
        return None
    groups = _grouped(connection, _rows_at(connection, row.created_at, _c.team == row.team, sa.true()))
    own = (group for group in groups if any(other.id == row.id for other in group[1]))
    return next((_message(connection, *group) for group in own), None)


def undelivered_ids(connection: sa.Connection, team: str) -> list[str]:
    return list(connection.scalars(sa.select(_c.id).where(_c.team == team, _c.state.in_(UNDELIVERED))))


def _of_teams(wanted: Wanted) -> sa.ColumnElement[bool]:
    named = sa.true() if wanted.teams is None else _c.team.in_(wanted.teams)
    return sa.and_(_WORTH_LISTING, named, sa.true() if wanted.with_operator else _c.team != OPERATOR)


def _condition(wanted: Wanted) -> sa.ColumnElement[bool]:
    conditions: list[sa.ColumnElement[bool]] = []
    if wanted.fates:
        conditions.append(_c.state.in_(wanted.fates))
    if wanted.drills is not None:
        conditions.append(_c.drill.is_not(None) if wanted.drills else _c.drill.is_(None))
    if wanted.before:
        conditions.append(_c.created_at < wanted.before)
    words = searchable(wanted.words).split()
    if words:
        conditions.append(sa.or_(_c.body.is_(None), sa.exists().where(bodies.c.id == _c.body, *map(_holds, words))))
    return sa.and_(sa.true(), *conditions)


def _holds(word: str) -> sa.ColumnElement[bool]:
    """JMA writes digits, brackets and the M of a magnitude at full width, and people type them at half."""
    text: sa.ColumnElement[str] = bodies.c.text
    for sign in sorted(set(re.findall(r"[0-9():~M]", word.upper()))):
        text = sa.func.replace(text, chr(ord(sign) + _TO_FULL_WIDTH), sign, type_=sa.Text)
    return text.icontains(word, autoescape=True)


def _rows_at(
    connection: sa.Connection, moment: datetime, of_teams: sa.ColumnElement[bool], wanted: sa.ColumnElement[bool]
) -> Sequence[Any]:
    is_wanted = sa.case((wanted, 1), else_=0).label("wanted")
    query = sa.select(*_COLUMNS, is_wanted).where(_c.created_at == moment, _WORTH_LISTING, of_teams)
    return connection.execute(query.order_by(_c.seq)).all()


def _grouped(connection: sa.Connection, rows: Sequence[Any]) -> list[tuple[str, list[Any]]]:
    """Gather the rows of one moment by their whole text. A later page goes with its first."""
    by_id = {row.id: row for row in rows}
    ids = list({row.body for row in rows if row.body})
    texts = {
        body.id: body.text
        for start in range(0, len(ids), _AT_ONCE)
        for body in connection.execute(
            sa.select(bodies.c.id, bodies.c.text).where(bodies.c.id.in_(ids[start : start + _AT_ONCE]))
        )
    }
    groups = defaultdict(list)
    for row in rows:
        first = by_id.get(row.first_page, row)
        text = texts.get(first.body) or _letter(connection, first.id).text
        groups[first.team, first.drill, text].append(row)
    return [(text, own) for (_, _, text), own in groups.items()]


def _letter(connection: sa.Connection, id_: str) -> Letter:
    return LETTER.validate_json(connection.execute(sa.select(_c.letter).where(_c.id == id_)).scalar_one())


def _message(connection: sa.Connection, text: str, rows: list[Any]) -> Message:
    by_destination = defaultdict(list)
    for row in rows:
        by_destination[row.destination].append(row)
    first, copies = rows[0], tuple(map(_copy, by_destination.values()))
    letter = replace(_letter(connection, first.id), text=text)
    return Message(first.team, first.created_at, letter, first.body, first.drill is not None, copies)


def _copy(pages: list[Any]) -> Copy:
    worst = min(reversed(pages), key=lambda page: (_WORST_FIRST.index(page.state), not page.error))
    return Copy(
        ids=tuple(page.id for page in pages),
        destination=Destination.parse(worst.destination),
        fate=Fate(worst.state),
        attempts=worst.attempts,
        error=worst.error or "",
        unsure=worst.unsure,
        due_at=worst.due_at,
        finished_at=worst.finished_at,
        pages_sent=sum(page.state == Fate.SENT for page in pages),
    )
