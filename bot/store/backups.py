"""The copies of an SQLite database that Keiho makes by itself, in `backups` beside it."""

import re
from datetime import datetime, timedelta
from pathlib import Path

from bot.model.clock import JST
from bot.store import sqlite_files
from bot.store.sqlite_files import Check

EVERY = timedelta(days=1)
KEPT = 7  # They are counted and not aged, so that a computer which was off for a week still has some.

_STAMP = "%Y%m%d-%H%M%S"


def stamp(moment: datetime) -> str:
    """The time as part of a file's name."""
    return moment.astimezone(JST).strftime(_STAMP)


def folder_of(database: Path) -> Path:
    return database.parent / "backups"


def daily(database: Path, now: datetime) -> dict[Path, datetime]:
    """Each daily backup with its time, newest first. One dated by a clock far ahead counts as the oldest."""
    name = re.compile(rf"{re.escape(database.stem)}-(\d{{8}}-\d{{6}})\.db")
    found = {}
    for path in folder_of(database).glob("*.db"):
        match = name.fullmatch(path.name)
        if match:
            found[path] = datetime.strptime(match[1], _STAMP).replace(tzinfo=JST)
    return dict(sorted(found.items(), key=lambda item: (item[1] <= now + EVERY, item[1]), reverse=True))


def is_due(database: Path, now: datetime) -> bool:
    return all(abs(now - made_at) >= EVERY for made_at in daily(database, now).values())


def make_daily(database: Path, now: datetime) -> Path:
    """The database is checked first, so that a damaged copy never pushes out a sound one."""
    sqlite_files.examine(database, Check.FULL)
    path = folder_of(database) / f"{database.stem}-{stamp(now)}.db"
    sqlite_files.copy(database, path)
    for old in list(daily(database, now))[KEPT:]:
        sqlite_files.remove(old)
    return path


def make_before_migrating(database: Path, revision: str) -> Path:
    """This is the way back to the release that wrote it, so Keiho never removes it."""
    path = folder_of(database) / f"{database.stem}-schema-{revision}.db"
    sqlite_files.copy(database, path)
    return path
