"""`keiho restore`. Everything is unpacked and checked before anything in the folder is touched."""

import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path, PureWindowsPath

from bot.documents.privacy import keep_private
from bot.documents.problems import Problem, ProblemsError
from bot.language import sentences, tr
from bot.rules.loading import team_files
from bot.settings.config import DEFAULT_FILE, Config, load_config
from bot.setup.archive import FORMAT, MANIFEST, MANIFEST_NAME, Manifest
from bot.setup.redaction import without_secrets
from bot.store import backups, recovery, schema, sqlite_files
from bot.store.database import Database
from bot.store.errors import SecondInstanceError, StoreError
from bot.store.recovery import Replacement
from bot.store.sqlite_files import Check

_SQLITE_HEADER = b"SQLite format 3\0"
_MANIFEST_BYTES = 8 * 1024 * 1024


@dataclass
class Restored:
    files: list[Path] = field(default_factory=list)
    database: Path | None = None
    set_aside: list[Path] = field(default_factory=list)  # where whatever was replaced is now
    misplaced: dict[Path, str] = field(default_factory=dict)  # files from outside the folder, with where they were
    strays: list[Path] = field(default_factory=list)  # team files that are in use, and not in the archive
    variables: list[str] = field(default_factory=list)  # that the restored config needs
    keys_left_out: list[str] = field(default_factory=list)


def restore(source: Path, folder: Path, config_file: Path | None, now: datetime, *, force: bool) -> Restored:
    """`source` is an archive, or one of the databases in `backups`. `config_file` is the config in `folder`, if any."""
    folder = folder.resolve()
    with source.open("rb") as file:
        is_a_database = file.read(len(_SQLITE_HEADER)) == _SQLITE_HEADER
    if is_a_database:
        return _restore_database(source, folder, config_file, now, force=force)

    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".keiho-", dir=folder) as scratch:
        unpacked = Path(scratch)
        manifest = _unpack(source, unpacked, folder)
        config_file = config_file or folder / (manifest.config or DEFAULT_FILE)
        present = _config_at(config_file)
        database = _place_for_database(source, manifest, folder, present)
        places = {name: folder / name for name in manifest.files}
        if manifest.config:
            places[manifest.config] = config_file
            if present and _has_the_same_settings(present, unpacked / manifest.config):
                del places[manifest.config]  # The one that is there also has the secrets.
        changed = {name: place for name, place in places.items() if not _is_same(place, unpacked / name)}

        with _while_stopped(database, present):
            _refuse_to_overwrite([*changed.values(), *filter(None, [database])], force=force)
            restored = Restored(database=database, keys_left_out=manifest.keys_left_out)
            if database:  # First, since it is the likeliest to be held open by something.
                _put_database(database, unpacked / manifest.database, source, now, restored)
            _put_files(changed, unpacked, manifest, folder / f".replaced-{backups.stamp(now)}", restored)
    restored.strays = _team_files_besides(list(places.values()), config_file)
    restored.misplaced = {changed[name]: origin for name, origin in manifest.origins.items() if name in changed}
    restored.variables = manifest.variables if manifest.config in changed else []
    return restored


def _restore_database(source: Path, folder: Path, config_file: Path | None, now: datetime, *, force: bool) -> Restored:
    _check_database(source, source)
    config_file = config_file or folder / DEFAULT_FILE
    database = folder / "keiho.db"
    if config_file.exists():
        in_use = Database(load_config(config_file).database).path
        if in_use is None:
            raise _refusal(source, tr("this is an SQLite file, and the config uses PostgreSQL. Use pg_restore."))
        database = in_use
    restored = Restored(database=database)
    with _while_stopped(database, None):
        _refuse_to_overwrite([database], force=force)
        _put_database(database, source, source, now, restored)
    return restored


def _refusal(path: Path, reason: str) -> ProblemsError:
    return ProblemsError(Problem(path, None, sentences(reason, tr("Nothing was restored."))))


def _unpack(source: Path, scratch: Path, folder: Path) -> Manifest:
    try:
        with zipfile.ZipFile(source) as archive:
            with archive.open(MANIFEST_NAME) as file:
                manifest = MANIFEST.validate_json(file.read(_MANIFEST_BYTES))
            if manifest.format > FORMAT:
                raise _refusal(source, tr("it was made by a newer Keiho. Upgrade."))
            names = [*manifest.files, *filter(None, [manifest.database])]
            for name in (*names, *archive.namelist(), *filter(None, [manifest.config])):
                if not _stays_inside(name, folder):
                    raise _refusal(source, tr("{name} would be written outside {folder}.", name=name, folder=folder))
            if manifest.config and manifest.config not in manifest.files:
                raise KeyError(manifest.config)
            if 2 * sum(archive.getinfo(name).file_size for name in names) > shutil.disk_usage(scratch).free:
                raise _refusal(source, tr("there is not enough free space to unpack it."))
            for name in names:
                (scratch / name).parent.mkdir(parents=True, exist_ok=True)
                with archive.open(name) as packed, (scratch / name).open("wb") as unpacked:
                    shutil.copyfileobj(packed, unpacked)
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, EOFError, RuntimeError):
        raise _refusal(source, tr("it is damaged, or was not made by `keiho backup`.")) from None
    if manifest.database:
        _check_database(scratch / manifest.database, source)
    return manifest


def _stays_inside(name: str, folder: Path) -> bool:
    """Windows' reading of a name is the wider one. Resolving it also catches a link that leads out of the folder."""
    as_on_windows = PureWindowsPath(name)
    if as_on_windows.anchor or ".." in as_on_windows.parts or not as_on_windows.parts:
        return False
    return (folder / name).parent.resolve().is_relative_to(folder)


def _check_database(path: Path, source: Path) -> None:
    try:
        revision = sqlite_files.examine(path, Check.FULL)
    except StoreError:
        revision = None
    if revision is None:
        raise _refusal(source, tr("its database is damaged, or is not Keiho's."))
    schema.refuse_newer(revision)


def _config_at(path: Path) -> Config | None:
    """A config that no longer loads may be the very reason for the restore."""
    try:
        config = load_config(path)
        config.require("database")
    except ProblemsError:
        return None
    return config


def _place_for_database(source: Path, manifest: Manifest, folder: Path, present: Config | None) -> Path | None:
    """Only a config that is already in the folder can send the database outside it. The archive cannot."""
    if manifest.database not in manifest.origins:
        return folder / manifest.database if manifest.database else None
    place = Database(present.database).path if present else None
    if place is None:
        reason = tr(
            "its database was at {path}, outside the config's folder. First write a config.yaml here with the line "
            "`database: sqlite:///{path}`, or with another place for it.",
            path=manifest.origins[manifest.database],
        )
        raise _refusal(source, reason)
    return place


def _has_the_same_settings(present: Config, archived: Path) -> bool:
    if present.document is None:
        return False
    redacted = without_secrets(present, present.document, present.document.path.read_bytes())
    return redacted.content == archived.read_bytes()


def _is_same(place: Path, unpacked: Path) -> bool:
    return place.is_file() and place.read_bytes() == unpacked.read_bytes()


@contextmanager
def _while_stopped(path: Path | None, present: Config | None) -> Iterator[None]:
    """Hold the locks that a running bot would hold, so that none can start meanwhile either."""
    databases = [Database(present.database)] if present else []
    if path:
        path.parent.mkdir(parents=True, exist_ok=True)
        databases.append(Database(f"sqlite:///{path}"))
    distinct = {database.path and database.path.resolve(): database for database in databases}
    with ExitStack() as held:
        for database in distinct.values():
            if _is_in_use(held.enter_context(closing(database))):
                raise SecondInstanceError(tr("Keiho is running. Stop it first. Nothing was restored."))
        yield


def _is_in_use(database: Database) -> bool:
    if database.is_sqlite:
        try:
            database.lock_file()
        except SecondInstanceError:
            return True
        return False
    with suppress(StoreError):  # Nothing runs on a server that cannot be reached.
        return database.has_a_leader()
    return False


def _refuse_to_overwrite(places: list[Path], *, force: bool) -> None:
    taken = [place for place in places if place.exists() or place.is_symlink()]
    if taken and not force:
        message = tr("it would be replaced. Add --force to do that; the old one is kept. Nothing was restored.")
        raise ProblemsError(*(Problem(place, None, message) for place in taken))


def _team_files_besides(restored: list[Path], config_file: Path) -> list[Path]:
    config = _config_at(config_file)
    if not (config and config.rules and config.rules.is_relative_to(config.resolve(""))):
        return []
    known = {path.resolve() for path in restored}
    return [path for path in team_files(config.rules, config.path)[0] if path.resolve() not in known]


def _put_database(place: Path, copy: Path, source: Path, now: datetime, restored: Restored) -> None:
    aside = recovery.put_in_place(place, copy, Replacement(now, backup=source.name))
    if aside:
        restored.set_aside.append(aside)


def _put_files(places: dict[str, Path], unpacked: Path, manifest: Manifest, aside: Path, restored: Restored) -> None:
    while aside.exists():
        aside = aside.with_name(f"{aside.name}_")
    for name, place in places.items():
        if place.exists() or place.is_symlink():
            (aside / name).parent.mkdir(parents=True, exist_ok=True)
            sqlite_files.replace_file(place, aside / name)
        place.parent.mkdir(parents=True, exist_ok=True)
        place.touch(0o600 if name in manifest.private else 0o666, exist_ok=False)
        if name in manifest.private:
            keep_private(place)
        # A copy takes on the folder's permissions, which on Windows a file moved out of a private folder would not.
        shutil.copyfile(unpacked / name, place)
        restored.files.append(place)
    if aside.exists():
        restored.set_aside.append(aside)
