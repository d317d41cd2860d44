"""`keiho backup`: one zip file of an installation, with a manifest that says where each file belongs."""

import os
import tempfile
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from pydantic import TypeAdapter

from bot.accounts.book import Accounts
from bot.documents.privacy import keep_private
from bot.documents.problems import Problem, ProblemsError
from bot.language import tr
from bot.model.destinations import Channel
from bot.rules.loading import load_team, team_files
from bot.settings.config import Config
from bot.settings.secrets_file import SECRETS_FILE
from bot.setup.redaction import without_secrets
from bot.store import sqlite_files
from bot.store.database import Database
from bot.store.sqlite_files import Check

MANIFEST_NAME = "keiho-backup.json"
FORMAT = 1
ELSEWHERE = ".elsewhere"  # the folder for what lay outside the config's
EDITS = ".keiho-edits"  # the folder for the history of what was changed on the page

_LISTS = (".csv", ".xlsx")


@dataclass
class Manifest:
    """This is a stored format: only add fields, with defaults. Each name is a path from the config's folder."""

    format: int
    made_at: datetime
    config: str = ""
    database: str = ""
    files: list[str] = field(default_factory=list)  # all but the database
    origins: dict[str, str] = field(default_factory=dict)  # where each name under ELSEWHERE came from
    variables: list[str] = field(default_factory=list)  # that stand for the config's secrets
    keys_left_out: list[str] = field(default_factory=list)
    private: list[str] = field(default_factory=list)  # the files that hold secrets


MANIFEST = TypeAdapter(Manifest)


def write(config: Config, target: Path, now: datetime, *, with_secrets: bool) -> Manifest:
    """The bot may be running. The archive appears whole or not at all, and only its owner can read it."""
    if target.exists() and not _is_an_archive(target):
        raise ProblemsError(Problem(target, None, tr("it is there already, and is no backup. Choose another name.")))
    manifest, home = Manifest(FORMAT, now), config.resolve("").resolve()
    with tempfile.TemporaryDirectory(prefix=".keiho-", dir=_folder_of(target)) as scratch:
        draft = Path(scratch, "archive.zip")
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
            for name, content in _contents(config, home, manifest, with_secrets=with_secrets):
                archive.writestr(name, content)
                manifest.files.append(name)
            database = Database(config.database).path
            if database and sqlite_files.examine(database, Check.FULL):
                sqlite_files.copy(database, Path(scratch, "database"))
                manifest.database = _name_of(database, home, manifest)
                archive.write(Path(scratch, "database"), manifest.database)
            archive.writestr(MANIFEST_NAME, MANIFEST.dump_json(manifest, indent=2))
        if not (manifest.files or manifest.database):
            raise ProblemsError(Problem(home, None, tr("there is nothing here to back up. Give --config.")))
        keep_private(draft)
        with draft.open("r+b") as written:
            os.fsync(written.fileno())
        sqlite_files.replace_file(draft, target)
    return manifest


def _folder_of(target: Path) -> Path:
    if not target.parent.is_dir():
        raise ProblemsError(Problem(target.parent, None, tr("there is no such folder.")))
    return target.parent


def _is_an_archive(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return MANIFEST_NAME in archive.namelist()
    except (OSError, zipfile.BadZipFile):
        return False


def _contents(config: Config, home: Path, manifest: Manifest, *, with_secrets: bool) -> Iterator[tuple[str, bytes]]:
    if config.document:
        content = config.document.path.read_bytes()
        redacted = without_secrets(config, config.document, content)
        manifest.config = config.document.path.name
        if not with_secrets:
            content, manifest.variables = redacted.content, list(redacted.variables)
        elif redacted.content != content:
            manifest.private.append(manifest.config)
        yield manifest.config, content
    key_files = (name for channel in Channel for name in channel.description.secret_files(config.settings_of(channel)))
    keys = [config.resolve(name) for name in key_files]
    if config.document and config.resolve(SECRETS_FILE).is_file():
        keys.append(config.resolve(SECRETS_FILE))
    if with_secrets:
        manifest.private += [_name_of(path, home, manifest) for path in keys]
    else:
        manifest.keys_left_out = list(dict.fromkeys(map(str, keys)))
    of_people = list(filter(Path.is_file, [Accounts(home).path, *sorted((home / EDITS).glob("*/*.json"))]))
    manifest.private += [_name_of(path, home, manifest) for path in of_people]
    paths = (*_files_in_use(config), *of_people, *(keys if with_secrets else ()))
    for name, path in {_name_of(path, home, manifest): path for path in paths}.items():
        yield name, path.read_bytes()


def _files_in_use(config: Config) -> Iterator[Path]:
    """Only what Keiho reads, since its folder may also hold a file of secrets or the installed program."""
    if config.rules:
        if not config.rules.exists():
            raise ProblemsError(Problem(config.rules, None, tr("it is gone, so a backup would lack the teams.")))
        for team_file in team_files(config.rules, config.path)[0]:
            yield team_file
            yield from filter(Path.is_file, load_team(team_file).files)
        # A team file with a mistake in it does not get as far as naming its lists.
        lists = (path for path in sorted(config.rules.rglob("*")) if path.suffix.lower() in _LISTS)
        yield from (path for path in lists if path.is_file() and not path.name.startswith((".", "~")))
    if config.templates:
        yield from filter(Path.is_file, sorted(config.templates.rglob("*.j2")))
    of_channels = (name for channel in Channel for name in channel.description.files(config.settings_of(channel)))
    for name in filter(None, (config.file.ca_file, *of_channels)):
        yield from filter(Path.is_file, [config.resolve(name)])


def _name_of(path: Path, home: Path, manifest: Manifest) -> str:
    path = path.parent.resolve() / path.name
    if path.is_relative_to(home):
        return path.relative_to(home).as_posix()
    drive = "".join(letter for letter in path.drive if letter.isalnum())
    name = Path(ELSEWHERE, drive, *path.parts[1:]).as_posix()
    manifest.origins[name] = str(path)
    return name
