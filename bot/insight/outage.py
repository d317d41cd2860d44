"""Since when Keiho has been out of order, and who has been told.

This must outlast the process, or cron and a service manager would raise the alarm again at every start. The database
may be what is broken, and the disk may be full, so each fact is the time of an empty file.
"""

import os
import tempfile
from contextlib import suppress
from datetime import UTC, datetime
from enum import StrEnum
from hashlib import sha256
from pathlib import Path

from bot.language import later
from bot.settings.config import Config

TITLE = later("Warnings may not be getting out.")


class Mark(StrEnum):
    BEGAN = "began"
    OPERATOR_TOLD = "operator-told"
    TEAMS_TOLD = "teams-told"


class Outage:
    def __init__(self, config: Config) -> None:
        scheme, _, file = config.database.partition(":///")
        home = Path(file).parent if scheme == "sqlite" else config.resolve("")
        # systemd gives a service one folder that lasts, and keeps it from writing beside its config.
        self._folders = [home, Path(os.environ.get("STATE_DIRECTORY") or _temporary_folder() or home)]
        self._name = sha256(f"{config.path} {file}".encode(errors="replace")).hexdigest()[:12]
        self._times: dict[Mark, datetime] = {}
        for mark in Mark:
            for path in self._paths(mark):
                with suppress(OSError):
                    self._times[mark] = datetime.fromtimestamp(path.stat().st_mtime, UTC)

    def time_of(self, mark: Mark) -> datetime | None:
        return self._times.get(mark)

    def note(self, mark: Mark, moment: datetime) -> datetime:
        self._times[mark] = moment
        for path in self._paths(mark):
            with suppress(OSError):
                path.touch()
                os.utime(path, (moment.timestamp(), moment.timestamp()))
                break
        return moment

    def forget(self, *marks: Mark) -> None:
        for mark in marks:
            self._times.pop(mark, None)
            for path in self._paths(mark):
                with suppress(OSError):
                    path.unlink()

    def _paths(self, mark: Mark) -> list[Path]:
        return [folder / f".keiho-outage-{self._name}.{mark}" for folder in self._folders]


def _temporary_folder() -> str:
    try:
        return tempfile.gettempdir()
    except OSError:  # Python tries each candidate by writing to it, which fails on a full disk.
        return ""
