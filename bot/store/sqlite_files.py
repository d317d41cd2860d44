"""Checking, copying and moving SQLite files. Each function uses a connection of its own, and holds up no writer.

A live database is never opened as a plain file: on Unix, closing one would drop all of SQLite's locks on it.
"""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from enum import Enum
from pathlib import Path

from bot.language import tr
from bot.language.reasons import reason_for
from bot.model.text import one_line
from bot.store.errors import DamagedError, StoreError

_COMPANIONS = ("-wal", "-shm", "-journal")
_BAD_HEADER = "unsupported file format"  # SQLite gives this no code of its own.
_MOVE_TRIES, _MOVE_PAUSE_SECONDS = 20, 0.25


class Check(Enum):
    """How closely a file is examined. Each value is the statement that does it."""

    GLANCE = "SELECT 'ok' FROM (SELECT count(*) FROM sqlite_master)"  # reads the header and the schema
    QUICK = "PRAGMA quick_check(1)"  # reads every page
    FULL = "PRAGMA integrity_check(1)"  # also compares each index with its table


def means_damage(error: BaseException) -> bool:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    return code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB) or str(error) == _BAD_HEADER


@contextmanager
def opened(path: Path) -> Iterator[sqlite3.Connection]:
    """Raises StoreError, also for a failure within the block. A file that is not there is created."""
    try:
        with closing(sqlite3.connect(path, timeout=5)) as connection:
            yield connection
    except (sqlite3.Error, UnicodeDecodeError) as error:  # SQLite's own message may quote a garbled schema.
        if isinstance(error, UnicodeDecodeError) or means_damage(error):
            raise _damaged(path, str(error)) from None
        raise StoreError(f"{path}: {error}") from None


def _damaged(path: Path, cause: str) -> DamagedError:
    return DamagedError(tr("the database {path} is damaged ({cause}).", path=path, cause=one_line(cause)[:200]))


def examine(path: Path, check: Check) -> str | None:
    """Returns the revision of its schema, or None if it has none. Raises DamagedError if it is damaged."""
    if not path.is_file():
        return None
    with opened(path) as connection:
        [verdict] = connection.execute(check.value).fetchone()
        if verdict != "ok":
            raise _damaged(path, verdict.removeprefix("*** in database main ***").strip())
        if not connection.execute("SELECT 1 FROM sqlite_master WHERE name = 'alembic_version'").fetchone():
            return None
        revisions = connection.execute("SELECT version_num FROM alembic_version").fetchall()
    return str(revisions[0][0]) if revisions else None


def copy(source: Path, target: Path) -> None:
    """Copy the database as of one moment, into one file that appears whole or not at all."""
    partial = target.with_name(f"{target.name}.partial")
    try:
        target.parent.mkdir(exist_ok=True)
        remove(partial)
        partial.touch(source.stat().st_mode & 0o777 | 0o600)  # It is as private as the original.
        with opened(source) as reader, closing(sqlite3.connect(partial)) as writer:
            _copy_pages(reader, writer)
            writer.execute("PRAGMA journal_mode = DELETE")
        move(partial, target)
    except OSError as error:
        raise StoreError(f"{error.filename or target}: {reason_for(error)}") from None
    finally:
        with suppress(OSError):
            remove(partial)


def _copy_pages(source: sqlite3.Connection, target: sqlite3.Connection) -> None:
    source.backup(target)  # In one step, it is one read transaction, which no write can make start again.


def remove(path: Path) -> None:
    for suffix in (*_COMPANIONS, ""):
        Path(f"{path}{suffix}").unlink(missing_ok=True)


def move(source: Path, target: Path) -> None:
    """Move a closed database with its write-ahead log, which would corrupt any other that took its name."""
    for suffix in ("", *_COMPANIONS):
        if Path(f"{source}{suffix}").exists():
            replace_file(Path(f"{source}{suffix}"), Path(f"{target}{suffix}"))


def replace_file(source: Path, target: Path) -> None:
    """Windows refuses while the file is open, as it is for a moment in a virus scanner or for the status page."""
    for _ in range(_MOVE_TRIES - 1):
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(_MOVE_PAUSE_SECONDS)
    source.replace(target)
