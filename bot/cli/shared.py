"""Options and output that several commands have in common."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from bot.language import later, listing, tr

if TYPE_CHECKING:
    import sqlalchemy as sa

    from bot.rules.teams import Team
    from bot.settings.config import Config
    from bot.setup.installation import Installation
    from bot.sources.files import Archive

T = TypeVar("T")

PATH = click.Path(path_type=Path)
config_option = click.option(
    "--config", "-c", "config_path", type=PATH, metavar="FILE", help=later("Default: ./config.yaml.")
)
json_option = click.option("--json", "as_json", is_flag=True, help=later("Print JSON."))


def say(text: str) -> None:
    from bot.model.text import printable

    click.echo(printable(text))


def complain(text: str) -> None:
    from bot.model.text import printable
    from bot.telemetry import secrets

    click.echo(secrets.redact(printable(text)), err=True)


def print_json(value: Any) -> None:
    import json
    import re

    from bot.model.text import printable

    text = json.dumps(value, ensure_ascii=False, default=lambda moment: moment.isoformat())
    # JSON lets some control characters stand unescaped, and a terminal would obey them.
    click.echo(text if printable(text) == text else re.sub(".", _escaped, text))


def _escaped(character: Any) -> str:
    from bot.model.text import printable

    return printable(character[0]) or f"\\u{ord(character[0]):04x}"


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]], title: str = "") -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    from bot.model.text import printable

    columns = (Column(Text(printable(heading)), overflow="fold") for heading in headings)
    table = Table(*columns, box=box.SIMPLE_HEAD, title=Text(printable(title)) or None, title_justify="left")
    for row in rows:
        table.add_row(*(Text(printable(str(cell))) for cell in row))  # Text, so that [brackets] are not markup.
    console = Console()
    (console if console.is_terminal else Console(width=1000)).print(table)


def parsed(parse: Callable[[str], T], text: str, option: str) -> T:
    try:
        return parse(text)
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint=option) from None


def load(config_path: Path | None) -> Installation:
    from bot.settings.config import load_config
    from bot.setup import installation
    from bot.telemetry import logs

    logs.configure("warning")
    return installation.load(load_config(config_path))


def team_named(loaded: Installation, name: str) -> Team:
    from bot.documents.problems import did_you_mean
    from bot.model.text import fold

    teams = {team.name: team for team in (*loaded.drafts, *loaded.teams)}
    if team := teams.get(name) or next((team for team in teams.values() if fold(team.name) == fold(name)), None):
        return team
    hint = did_you_mean(name, list(teams), tr("Teams: {teams}.", teams=listing(teams)))
    raise click.ClickException(tr("There is no team {name}. {hint}", name=name, hint=hint))


@contextmanager
def visit(config: Config, *, write: bool = False) -> Iterator[sa.Connection]:
    import zlib

    from bot.model.clock import system_clock
    from bot.store.database import Database
    from bot.store.diagnosis import diagnose
    from bot.store.errors import DamagedError, StoreError

    database = Database(config.database)
    if database.path and not write and not database.path.exists():
        raise click.ClickException(tr("There is no database at {path} yet. `keiho run` makes it.", path=database.path))
    try:
        with database.visit(write=write) as connection:
            yield connection
    except (StoreError, ValueError, zlib.error) as error:
        diagnosis = diagnose(database, error, system_clock())
        if diagnosis:
            raise DamagedError(diagnosis) from None
        raise
    finally:
        database.close()


def report_on(archive: Archive) -> None:
    for failure in archive.failures:
        complain(str(failure))
    for code, path in archive.unknown.items():
        complain(tr("{path}: unknown {code}; it still alerts where it can.", path=path, code=code))
    if archive.passed_over:
        counts = listing(f"{count} {code}" for code, count in archive.passed_over.items())
        complain(tr("Passed over {count} of other types: {types}.", count=archive.passed_over.total(), types=counts))
    if not (len(archive) or archive.failures or archive.passed_over):
        raise click.ClickException(tr("There is no telegram in those folders."))
