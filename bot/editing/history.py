"""Saving a team's file, and the history of who changed what. Each change is one owner-only file beside the config."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from hashlib import sha256
from pathlib import Path

from filelock import FileLock
from pydantic import TypeAdapter, ValidationError

from bot.accounts.files import write_whole
from bot.documents.reading import as_text
from bot.editing.files import TeamPath, version_of
from bot.setup.archive import EDITS

KEPT = 100  # This many changes are kept for each team.

_LOCK_SECONDS = 30


class ChangedMeanwhileError(Exception):
    """The file is no longer the one that the change was made to."""


@dataclass(frozen=True, slots=True)
class Change:
    """This is a stored format: only add fields, with defaults. An empty text stands for having no file."""

    number: int
    at: datetime
    who: str
    by_admin: bool
    team: str
    file: str  # This is the path from the config's folder, if the file is under it.
    before: str
    after: str


@dataclass(frozen=True, slots=True)
class Author:
    name: str
    is_admin: bool


_CHANGE = TypeAdapter(Change)


class History:
    def __init__(self, home: Path, team: TeamPath) -> None:
        self._team = team
        self._file = (team.path.relative_to(home) if team.path.is_relative_to(home) else team.path).as_posix()
        self._folder = home / EDITS / sha256(self._file.encode(errors="replace")).hexdigest()[:16]

    def __iter__(self) -> Iterator[Change]:
        """The newest comes first."""
        return _changes_in(self._folder)

    def editors_versions(self, present: str) -> Iterator[str]:
        """Yield the present text, and those before it as far back as only editors have changed the file."""
        yield present
        for change in self:
            if change.by_admin or change.after != present:
                return
            present = change.before
            yield present

    def save(self, content: bytes, version: str, lists: Mapping[str, bytes], by: Author, now: datetime) -> None:
        """Replace the file if it still has this version, or remove it if `content` is empty.

        `lists` are written first, under the names that the new content has for them. Raises OSError.
        """
        path = self._team.path
        self._folder.mkdir(parents=True, exist_ok=True)
        with FileLock(self._folder.parent / ".lock", timeout=_LOCK_SECONDS, mode=0o666):
            before = self._team.content()
            if version_of(before) != version:
                raise ChangedMeanwhileError
            for name, listed in lists.items():
                (path.parent / name).parent.mkdir(parents=True, exist_ok=True)
                write_whole(path.parent / name, listed)
            earlier = _records_in(self._folder)
            number = int(earlier[0].stem) + 1 if earlier else 1
            texts = as_text(path, before), as_text(path, content)
            change = Change(number, now, by.name, by.is_admin, self._team.name, self._file, *texts)
            record = self._folder / f"{number:06}.json"
            write_whole(record, _CHANGE.dump_json(change, indent=2), private=True)
            try:
                _replace(path, content)
            except OSError:
                record.unlink()
                raise
            for old in earlier[KEPT - 1 :]:
                old.unlink(missing_ok=True)


def removed_teams(home: Path) -> list[TeamPath]:
    """Return the teams whose last change on the page removed them, and whose files have not come back."""
    last_changes = (next(_changes_in(folder), None) for folder in sorted((home / EDITS).glob("*/")))
    removed = (TeamPath(change.team, home / change.file) for change in last_changes if change and not change.after)
    return [team for team in removed if not team.path.exists()]


def _replace(path: Path, content: bytes) -> None:
    if content:
        write_whole(path, content)
    else:
        path.unlink()


def _records_in(folder: Path) -> list[Path]:
    return sorted((path for path in folder.glob("*.json") if path.stem.isdecimal()), reverse=True)


def _changes_in(folder: Path) -> Iterator[Change]:
    for record in _records_in(folder):
        with suppress(OSError, ValidationError):  # One damaged record must not hide the others.
            yield _CHANGE.validate_json(record.read_bytes())
