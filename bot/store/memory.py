"""The pipeline's state and ledger, and the committing of a Step."""

from collections.abc import Collection, Mapping
from datetime import datetime
from functools import cache
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from bot.pipeline.ledger import Ledger, Shelf
from bot.pipeline.step import Step
from bot.state.codec import pack_sheet, unpack_sheet
from bot.state.sheets import SheetKey, State
from bot.store import history, outbox, record, tables

_MUTED = sa.select(tables.mutes).where(tables.mutes.c.until > sa.bindparam("now"))


def load_state(connection: sa.Connection) -> State:
    rows = connection.execute(sa.select(tables.sheets))
    return State().with_edits({SheetKey(row.office, row.mode, row.topic): unpack_sheet(row.slots) for row in rows})


def load_ledger(connection: sa.Connection, shelves: Collection[Shelf[Any]] = ()) -> Ledger:
    query = sa.select(tables.records)
    if shelves:
        query = query.where(tables.records.c.shelf.in_([shelf.name for shelf in shelves]))
    return Ledger((row.shelf, row.key, row.value) for row in connection.execute(query))


def save(connection: sa.Connection, step: Step) -> None:
    sheets = {key: pack_sheet(sheet) if sheet.slots else None for key, sheet in step.edits.items()}
    _put(connection, tables.sheets, sheets)
    _put(connection, tables.records, step.ledger.take_changes())
    history.add_to_journal(connection, step)
    _follow_renames(connection, step.renamed)
    outbox.add(connection, step)
    record.save(connection, step)


def _follow_renames(connection: sa.Connection, renamed: Mapping[str, str]) -> None:
    """Two tables go by a team's name and not its id, since commands read and write them without the pipeline."""
    for old_name, new_name in renamed.items():
        outbox.follow_rename(connection, old_name, new_name)
        until = connection.scalar(sa.select(tables.mutes.c.until).where(tables.mutes.c.team == old_name))
        _put(connection, tables.mutes, {(old_name,): None, (new_name,): until})


def muted(connection: sa.Connection, now: datetime) -> dict[str, datetime]:
    return {row.team: row.until for row in connection.execute(_MUTED, {"now": now})}


def mute(connection: sa.Connection, team: str, until: datetime | None) -> None:
    _put(connection, tables.mutes, {(team,): until})


def _put(connection: sa.Connection, table: sa.Table, values: dict[Any, Any]) -> None:
    """Write rows of a table that is a key and one value. None deletes."""
    if not values:
        return
    names = table.columns.keys()
    upsert, delete = _statements(table, connection.dialect.name)
    if rows := [dict(zip(names, (*key, value), strict=True)) for key, value in values.items() if value is not None]:
        connection.execute(upsert, rows)
    if keys := [dict(zip(names, key, strict=False)) for key, value in values.items() if value is None]:
        connection.execute(delete, keys)


@cache
def _statements(table: sa.Table, dialect: str) -> tuple[sa.Executable, sa.Executable]:
    *keys, value = table.columns
    insert = sqlite.insert(table) if dialect == "sqlite" else postgresql.insert(table)
    upsert = insert.on_conflict_do_update(index_elements=keys, set_={value.name: insert.excluded[value.name]})
    return upsert, table.delete().where(*(key == sa.bindparam(key.name) for key in keys))
