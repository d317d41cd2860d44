"""The feed entries that have been seen. One stays pending until its telegram is committed or put aside."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from bot.sources.atom import Entry
from bot.store.tables import entries

PENDING, DONE, ASIDE = "pending", "done", "aside"

_c = entries.c
_COLUMNS = (
    _c.id,
    _c.url,
    _c.telegram,
    _c.office,
    _c.published_at,
    _c.attempts,
    _c.seen_at,
    _c.due_at,
    _c.error,
    _c.state,
)
_PENDING = sa.select(*_COLUMNS).where(_c.state == PENDING, _c.feed == sa.bindparam("name"))
_UNREAD = sa.select(*_COLUMNS).where(_c.state.in_((PENDING, ASIDE)))
_SEEN = sa.select(_c.id).where(_c.id.in_(sa.bindparam("ids", expanding=True)))
_FINISH = entries.update().where(_c.id == sa.bindparam("entry")).values(state=DONE, error=None, body=None)


@dataclass(frozen=True, slots=True)
class Download:
    entry: Entry
    attempts: int
    seen_at: datetime
    due_at: datetime
    error: str | None
    aside: bool


def _download(row: Any) -> Download:
    entry = Entry(row.id, row.url, row.telegram, row.office, row.published_at)
    return Download(entry, row.attempts, row.seen_at, row.due_at, row.error, row.state == ASIDE)


def add_unseen(connection: sa.Connection, feed: str, listed: Sequence[Entry], now: datetime) -> None:
    unseen = {entry.id: entry for entry in listed}
    ids = list(unseen)
    for start in range(0, len(ids), 500):
        for id_ in connection.scalars(_SEEN, {"ids": ids[start : start + 500]}):
            del unseen[id_]
    if unseen:
        common = {"feed": feed, "seen_at": now, "due_at": now, "state": PENDING, "attempts": 0}
        connection.execute(entries.insert(), [entry._asdict() | common for entry in unseen.values()])


def pending(connection: sa.Connection, feed: str) -> list[Download]:
    return [_download(row) for row in connection.execute(_PENDING, {"name": feed})]


def unread(connection: sa.Connection) -> list[Download]:
    """Of both feeds: those that are pending, and those put aside."""
    return [_download(row) for row in connection.execute(_UNREAD)]


def set_aside(connection: sa.Connection) -> list[Download]:
    return [download for download in unread(connection) if download.aside]


def finish(connection: sa.Connection, ids: Collection[str]) -> None:
    if ids:
        connection.execute(_FINISH, [{"entry": id_} for id_ in ids])


def postpone(connection: sa.Connection, id_: str, error: str, until: datetime) -> None:
    connection.execute(entries.update().where(_c.id == id_).values(attempts=_c.attempts + 1, error=error, due_at=until))


def put_aside(connection: sa.Connection, id_: str, error: str, body: bytes | None) -> None:
    connection.execute(entries.update().where(_c.id == id_).values(state=ASIDE, error=error, body=body))


def retry(connection: sa.Connection, now: datetime) -> int:
    values = {"state": PENDING, "attempts": 0, "due_at": now, "seen_at": now}
    return connection.execute(entries.update().where(_c.state == ASIDE).values(values)).rowcount


def hurry(connection: sa.Connection, now: datetime) -> None:
    connection.execute(entries.update().where(_c.state == PENDING, _c.due_at > now).values(due_at=now))


def forget(connection: sa.Connection, seen_before: datetime) -> None:
    connection.execute(entries.delete().where(_c.state != PENDING, _c.seen_at < seen_before))
