"""What to tell someone whose command has failed on a damaged database."""

import zlib
from datetime import datetime

from pydantic import ValidationError

from bot.language import later, sentences, tr
from bot.store import backups, sqlite_files
from bot.store.database import Database
from bot.store.errors import DamagedError, StoreError
from bot.store.sqlite_files import Check

_RESTART = later("Restart `keiho run`, which sets the file aside and carries on from its last backup.")


def diagnose(database: Database, error: Exception, now: datetime) -> str:
    """Say what is damaged and what to do, or nothing if the error has some other cause."""
    path = database.path
    if isinstance(error, DamagedError):
        return sentences(error, tr(_RESTART))
    try:  # Damage often shows as an error that does not name it.
        if path and not sqlite_files.examine(path, Check.QUICK) and backups.daily(path, now):
            return sentences(tr("the database {path} has been emptied.", path=path), tr(_RESTART))
    except DamagedError as damage:
        return sentences(damage, tr(_RESTART))
    except StoreError:
        pass  # The first error says more than one from the examination.
    if isinstance(error, ValidationError | zlib.error):
        return tr(
            "the database has a record that cannot be read. Stop Keiho, and put back a backup with `keiho restore`."
        )
    return ""
