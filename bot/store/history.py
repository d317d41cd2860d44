"""What was read and what was sent, for `keiho history`, `keiho explain` and the status page."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import datetime

import sqlalchemy as sa
from pydantic import TypeAdapter

from bot.families.describing import describe_change
from bot.model.letters import Letter
from bot.model.reports import Source
from bot.pipeline.step import JournalEntry, Step
from bot.state.codec import pack_changes, unpack_changes
from bot.store import bodies, record
from bot.store.outbox import Fate
from bot.store.tables import journal, outbox

_SOURCE = TypeAdapter(Source)
_INSERT = journal.insert()
_UNDELIVERED = (Fate.PENDING, Fate.SENDING, Fate.FAILED)
_WORTH_LISTING = sa.or_(~outbox.c.is_edit, outbox.c.state == Fate.FAILED)
_LATEST = (
    sa.select(outbox.c.letter, outbox.c.destination, outbox.c.state, outbox.c.attempts)
    .where(outbox.c.team == sa.bindparam("team"), _WORTH_LISTING)
    .order_by(outbox.c.seq.desc())
    .limit(sa.bindparam("most"))
)


@dataclass(frozen=True, slots=True)
class Posting:
    """A letter and what became of it."""

    letter: Letter
    step: str
    fate: Fate
    attempts: int
    error: str
    finished_at: datetime | None


@dataclass(frozen=True, slots=True)
class Heading:
    """As much of a letter as a list shows. Reading the rest would take most of a long list's time."""

    created_at: datetime
    subject: str


_HEADING = TypeAdapter(Heading)


@dataclass(frozen=True, slots=True)
class PastEntry:
    entry: JournalEntry
    step: str
    read_at: datetime


def add_to_journal(connection: sa.Connection, step: Step) -> None:
    rows = [
        {
            "step": step.id,
            "read_at": step.now,
            "offices": " ".join(entry.offices),
            "source": _SOURCE.dump_json(entry.source),
            "changes": pack_changes(entry.changes),
            "note": entry.note,
        }
        for entry in step.journal
    ]
    if rows:
        connection.execute(_INSERT, rows)


def past_entries(
    connection: sa.Connection, start: datetime, end: datetime, offices: Collection[str] | None
) -> list[PastEntry]:
    query = sa.select(journal).where(journal.c.read_at.between(start, end)).order_by(journal.c.seq)
    return [
        PastEntry(
            JournalEntry(
                _SOURCE.validate_json(row.source), tuple(listed), tuple(unpack_changes(row.changes)), row.note
            ),
            row.step,
            row.read_at,
        )
        for row in connection.execute(query)
        for listed in [row.offices.split()]
        if offices is None or not listed or any(office in offices for office in listed)
    ]


def postings(
    connection: sa.Connection,
    *,
    team: str | None = None,
    start: datetime | None = None,
    end: datetime | None = None,
    undelivered: bool = False,
    limit: int | None = None,
    with_changes: bool = False,
) -> list[Posting]:
    """The newest first. Edits are left out, unless one failed."""
    c = outbox.c
    query = sa.select(outbox).where(_WORTH_LISTING).order_by(c.seq.desc()).limit(limit)
    if team is not None:
        query = query.where(c.team == team)
    if start:
        query = query.where(c.created_at >= start)
    if end:
        query = query.where(c.created_at <= end)
    if undelivered:
        query = query.where(c.state.in_(_UNDELIVERED))
    rows = connection.execute(query).all()
    letters = bodies.letters_in(connection, rows)
    if with_changes:
        news = bodies.News(connection)
        letters = [_with_changes(letter, row.body, news) for row, letter in zip(rows, letters, strict=True)]
    return [
        Posting(letter, row.step, Fate(row.state), row.attempts, row.error or "", row.finished_at)
        for row, letter in zip(rows, letters, strict=True)
    ]


def _with_changes(letter: Letter, body: str | None, news: bodies.News) -> Letter:
    """Only a letter to a program holds its own changes. Those of a message in pages go with the first."""
    if letter.changes or letter.first_page or body is None:
        return letter
    return replace(letter, changes=[describe_change(change) for change in news[body]])


def latest(connection: sa.Connection, team: str, most: int) -> list[tuple[Heading, str, Fate, int]]:
    """Of the first of a team's `postings`: the heading, the destination, the fate and the number of tries."""
    rows = connection.execute(_LATEST, {"team": team, "most": most}).all()
    return [(_HEADING.validate_json(letter), to, Fate(state), attempts) for letter, to, state, attempts in rows]


def prune(connection: sa.Connection, before: datetime, keep: Collection[str]) -> None:
    """Forget old history, but no letter that is undelivered or that an open thread hangs from."""
    c = outbox.c
    settled = c.state.not_in((*_UNDELIVERED, Fate.HELD))  # Put the other way, SQLite would read all that was sent.
    old = outbox.delete().where(c.created_at < before, settled, c.id.not_in(keep))
    bodies.prune(connection, connection.scalars(old.returning(c.body)).all())
    connection.execute(journal.delete().where(journal.c.read_at < before))
    record.prune(connection, before)
