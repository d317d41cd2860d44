"""Putting a backup, or an empty database, in the place of an SQLite file. The old file is kept.

The new database holds a note of this, from which the bot tells the operator and the teams.
"""

import logging
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import sqlalchemy as sa

from bot.language import sentences, tr
from bot.language.reasons import reason_for
from bot.pipeline.ledger import Ledger, Owner, Shelf
from bot.store import backups, schema, sqlite_files
from bot.store.errors import DamagedError, StoreError
from bot.store.sqlite_files import Check
from bot.store.tables import REVISION

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Replacement:
    at: datetime
    backup: str = ""  # what took the database's place; if nothing did, Keiho starts afresh
    damage: str = ""  # what was wrong with the old file
    set_aside: str = ""  # where the old file is now
    last_entry: str = ""  # when a feed last listed something, as the backup has it


REPLACEMENT: Shelf[Replacement] = Shelf("replacement", Replacement, Owner.KEIHO)  # until the operator has been told

_HEADER = b"SQLite format 3\0"
_USUAL_SUFFIXES = (".db", ".sqlite", ".sqlite3")
_LAST_ENTRY = "SELECT coalesce(max(seen_at), '') FROM entries"


def mend(path: Path, check: Check, now: datetime) -> None:
    """Replace the database if it is damaged. The caller holds its lock, and has no connection to it."""
    try:
        if sqlite_files.examine(path, check) or not backups.daily(path, now):
            return
        # It has no tables, though it once had. A file that is gone may have been deleted on purpose.
        damage = tr("the database {path} has been emptied.", path=path) if path.exists() else ""
    except DamagedError as error:
        if not _was_a_database(path, now):
            advice = tr("It is not one of Keiho's, so it is left alone. Check `database` in the config.")
            raise StoreError(sentences(error, advice)) from None
        damage = str(error)
    backup = _newest_sound_backup(path, now) if damage else None
    put_in_place(path, backup, Replacement(now, str(backup or ""), damage))


def _was_a_database(path: Path, now: datetime) -> bool:
    """A mistake in the config can name any file, such as a list of sites, and that must never be moved."""
    if path.suffix.lower() in _USUAL_SUFFIXES or backups.daily(path, now):
        return True
    with suppress(OSError), path.open("rb") as file:
        return file.read(len(_HEADER)) == _HEADER
    return False


def _newest_sound_backup(path: Path, now: datetime) -> Path | None:
    for backup in backups.daily(path, now):
        try:
            revision = sqlite_files.examine(backup, Check.FULL)
        except StoreError as error:
            log.warning(tr("A backup was passed over: {error}", error=error))
            continue
        if revision and revision <= REVISION:
            return backup
    return None


def put_in_place(path: Path, source: Path | None, note: Replacement) -> Path | None:
    """Make a copy of `source`, or else an empty database, the one at `path`. Returns where the old file went."""
    ready = path.with_name(f"{path.name}.new")
    aside = _unused(path, f"{'damaged' if note.damage else 'replaced'}-{backups.stamp(note.at)}")
    had_one = path.exists()
    try:
        sqlite_files.remove(ready)
        if source:
            sqlite_files.copy(source, ready)
        else:
            _create(ready)
        _annotate(ready, replace(note, set_aside=str(aside) if had_one else ""))
        sqlite_files.move(path, aside)
        sqlite_files.move(ready, path)
    except OSError as error:
        message = tr("the database {path} could not be replaced: {cause}.", path=path, cause=reason_for(error))
        raise StoreError(sentences(note.damage, message)) from None
    finally:
        with suppress(OSError):
            sqlite_files.remove(ready)
    return aside if had_one else None


def has_run_since(connection: sa.Connection, note: Replacement) -> bool:
    """Whether a release that knows nothing of such notes has used the database since it was put in place."""
    return connection.exec_driver_sql(_LAST_ENTRY).scalar() != note.last_entry


def _unused(path: Path, label: str) -> Path:
    candidate, number = path.with_name(f"{path.name}.{label}"), 1
    while candidate.exists():
        number += 1
        candidate = path.with_name(f"{path.name}.{label}-{number}")
    return candidate


def _create(path: Path) -> None:
    with sa.create_engine(f"sqlite:///{path}", poolclass=sa.NullPool).connect() as connection:
        schema.migrate(connection)


def _annotate(path: Path, note: Replacement) -> None:
    """This must work at every revision, since a backup may be restored for an earlier release."""
    with sqlite_files.opened(path) as connection, connection:
        [last_entry] = connection.execute(_LAST_ENTRY).fetchone()
        ledger = Ledger()
        ledger.put(REPLACEMENT, "", replace(note, last_entry=last_entry))
        rows = [(shelf, key, value) for (shelf, key), value in ledger.take_changes().items()]
        connection.executemany("INSERT OR REPLACE INTO records (shelf, key, value) VALUES (?, ?, ?)", rows)
        # What was waiting then has probably been sent since, so the courier looks for it first where it can.
        connection.execute("UPDATE outbox SET unsure = 1 WHERE state = 'pending'")
