"""keiho backup, restore."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from bot.cli.shared import PATH, complain, config_option, say
from bot.language import later, listing, tr, tr_count

if TYPE_CHECKING:
    from bot.setup.restoring import Restored


@click.command()
@config_option
@click.option("--with-secrets", is_flag=True, help=later("Keep the tokens, passwords and keys in the archive."))
@click.argument("file", type=PATH)
def backup(config_path: Path | None, with_secrets: bool, file: Path) -> None:
    """Save the database, config, rules, lists and templates as one zip file.

    The bot can stay running.
    """
    from bot.model.clock import system_clock
    from bot.settings.config import load_config
    from bot.setup import archive

    config = load_config(config_path)
    manifest = archive.write(config, file, system_clock(), with_secrets=with_secrets)
    files = tr_count("{count} file", "{count} files", len(manifest.files))
    if manifest.database:
        say(tr("Saved the database and {files} to {path}.", files=files, path=file))
    else:
        say(tr("Saved {files} to {path}.", files=files, path=file))
    if not config.database.startswith("sqlite"):
        complain(
            tr("The PostgreSQL database is not in it. Save that with: pg_dump --format custom --file keiho.dump URL")
        )
    elif not manifest.database:
        complain(tr("There is no database yet. `keiho run` makes it."))
    if with_secrets:
        complain(tr("It holds the config's secrets, unencrypted. Keep it as you would a password."))
    _say_what_is_left_out(manifest.variables, manifest.keys_left_out)


@click.command()
@config_option
@click.option("--dir", "folder", type=PATH, help=later("Where to restore. Default: the config's folder, or here."))
@click.option("--force", is_flag=True, help=later("Replace what is there. The old files are kept."))
@click.argument("file", type=PATH)
def restore(config_path: Path | None, folder: Path | None, force: bool, file: Path) -> None:
    """Bring back what `keiho backup` saved, or a database from `backups`.

    Stop the bot first.
    """
    from bot.model.clock import system_clock
    from bot.setup import restoring

    if config_path and folder:
        raise click.UsageError(tr("Give either --config or --dir."))
    folder = folder or (config_path.parent if config_path else Path())
    _say_restored(restoring.restore(file, folder, config_path, system_clock(), force=force))


def _say_restored(restored: Restored) -> None:
    for path in (*restored.files, *filter(None, [restored.database])):
        say(tr("Restored {path}", path=path))
    if not (restored.files or restored.database):
        say(tr("The files here are the same as those in the archive."))
    for path in restored.set_aside:
        say(tr("What was replaced is kept as {path}", path=path))
    for path, origin in restored.misplaced.items():
        complain(
            tr("{path} came from outside the folder. If {origin} is lost, copy it there.", path=path, origin=origin)
        )
    for path in restored.strays:
        complain(tr("{path} is not in the archive, and stays in use.", path=path))
    _say_what_is_left_out(restored.variables, restored.keys_left_out)
    if restored.database:
        say(tr("Start Keiho again. What was sent after the backup may be repeated, and is missing from the history."))
    else:
        complain(tr("The archive has no database. Restore one on PostgreSQL with pg_restore."))


def _say_what_is_left_out(variables: list[str], key_files: list[str]) -> None:
    if variables:
        complain(
            tr(
                "The config's secrets were left out. A restored config needs them written in again, or these set in "
                "the environment: {names}",
                names=listing(variables),
            )
        )
    if key_files:
        complain(tr("These files of secrets were left out: {paths}", paths=listing(key_files)))


COMMANDS = (backup, restore)
