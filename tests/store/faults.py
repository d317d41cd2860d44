"""Ways to break a database from outside, as a disk or an administrator would."""

import sqlite3
from contextlib import closing

from tests.support import postgres
from tests.support.servers import PATIENCE


def run_sql(url, *statements):
    if url.startswith("sqlite"):
        with closing(
            sqlite3.connect(url.removeprefix("sqlite:///"), timeout=PATIENCE, isolation_level=None)
        ) as connection:
            return [connection.execute(statement).fetchall() for statement in statements]
    return [postgres.execute(url, statement) for statement in statements]


def refuse_writes(url, table, event):
    """Returns a function that mends it."""
    if url.startswith("sqlite"):
        run_sql(url, f"CREATE TRIGGER no_room BEFORE {event} ON {table} BEGIN SELECT RAISE(FAIL, 'disk full'); END")
        return lambda: run_sql(url, "DROP TRIGGER no_room")
    run_sql(
        url,
        "CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'disk full'; END $$",
        f"CREATE TRIGGER no_room BEFORE {event} ON {table} FOR EACH ROW EXECUTE FUNCTION refuse()",
    )
    return lambda: run_sql(url, f"DROP TRIGGER no_room ON {table}")


def zero_a_page(path, name="outbox"):
    """Wipe the first page of a table or an index."""
    with closing(sqlite3.connect(path, timeout=PATIENCE, isolation_level=None)) as connection:
        [(page,)] = connection.execute("SELECT rootpage FROM sqlite_master WHERE name = ?", [name])
        [(size,)] = connection.execute("PRAGMA page_size")
        while connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]:
            pass  # A running bot was in the way, so the page may still be in the write-ahead log.
        with path.open("r+b") as file:
            file.seek((page - 1) * size)
            file.write(bytes(size))
        connection.execute("PRAGMA user_version = 1")  # Any write makes a running bot drop the pages that it holds.
