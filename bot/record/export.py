"""The record as a spreadsheet. A workbook has a sheet for each part, and a CSV file has them one below another."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Literal

import sqlalchemy as sa

from bot.documents.spreadsheets import Table, as_csv, as_xlsx
from bot.language import later, tr
from bot.record import rows
from bot.record.episodes import account
from bot.record.gaps import not_watching
from bot.record.query import Query
from bot.record.rows import Headings, Row
from bot.store import drills

Form = Literal["xlsx", "csv"]

_EVER = datetime(2000, 1, 1, tzinfo=UTC), datetime(3000, 1, 1, tzinfo=UTC)  # A drill may have a clock of its own.


@dataclass(frozen=True, slots=True)
class _Part:
    title: str
    headings: Headings
    rows: Sequence[Row]


def export(connection: sa.Connection, query: Query, form: Form) -> bytes:
    if form == "xlsx":
        return as_xlsx(tables(connection, query))
    every_row = [row for part in _parts(connection, query) for row in part.rows]
    return as_csv(_table(_Part("", rows.EVERY_COLUMN, every_row), query))


def tables(connection: sa.Connection, query: Query) -> list[Table]:
    return [_table(part, query) for part in _parts(connection, query)]


def _parts(connection: sa.Connection, query: Query) -> list[_Part]:
    real = account(connection, query)
    sent = [one for one in real.tellings if not one.jma_drill]
    parts = [
        _Part(later("Alerts and stages"), rows.EVERY_COLUMN, rows.of_episodes(real.episodes)),
        _Part(later("Messages"), rows.OF_TELLINGS, [rows.of_telling(one) for one in sent]),
        _Part(later("Not watching"), rows.OF_GAPS, [rows.of_gap(gap) for gap in not_watching(connection, query)]),
    ]
    drilled = [row for drill in _drills(connection, query) for row in drill]
    drilled += (rows.as_a_drill(rows.of_telling(one)) for one in real.tellings if one.jma_drill)
    if drilled:
        parts.append(_Part(later("Drills"), rows.EVERY_COLUMN, drilled))
    return [*parts, _Part(later("About this record"), rows.OF_NOTES, rows.of_notes(query))]


def _drills(connection: sa.Connection, query: Query) -> Iterable[list[Row]]:
    for drill in drills.between(connection, query.since, query.until, query.teams):
        played = account(connection, replace(query, since=_EVER[0], until=_EVER[1]), drill.id)
        within = (*rows.of_episodes(played.episodes), *map(rows.of_telling, played.tellings))
        yield [rows.of_drill(drill, query), *map(rows.as_a_drill, within)]


def _table(part: _Part, query: Query) -> Table:
    columns = [column for column in part.headings if query.addresses or column not in rows.PRIVATE]
    cells = [[row.get(column) for column in columns] for row in part.rows]
    return Table(tr(part.title), [tr(part.headings[column]) for column in columns], cells)
