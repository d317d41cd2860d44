"""The exported record as its reader sees it."""

import io
from datetime import datetime, timedelta

import openpyxl

from bot.record.export import export
from bot.record.query import Query
from bot.settings.config import load_config
from bot.store.database import Database
from tests.support.story import NOON


def sheets(data):
    """Each sheet's rows, by heading."""
    book = openpyxl.load_workbook(io.BytesIO(data))
    values = {sheet.title: list(sheet.values) for sheet in book}
    return {title: [dict(zip(rows[0], row, strict=True)) for row in rows[1:]] for title, rows in values.items()}


def visit(world, read, since=NOON, until=None, **asked):
    database = Database(load_config(world.configure()).database)
    try:
        with database.visit() as connection:
            return read(connection, Query(since, until or world.now, world.now, **asked))
    finally:
        database.close()


def record(world, **asked):
    return sheets(visit(world, lambda connection, query: export(connection, query, "xlsx"), **asked))


def cells(rows, *headings):
    """Times are cut down to the hour and minute."""
    return [tuple(_brief(row[heading]) for heading in headings) for row in rows]


def _brief(value):
    return f"{value:%H:%M}" if isinstance(value, datetime) else value


def episodes(world, *headings, **asked):
    return cells(record(world, **asked)["Alerts and stages"], *headings)


def later(**length):
    return NOON + timedelta(**length)
