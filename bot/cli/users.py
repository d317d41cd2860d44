"""keiho user."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from bot.accounts.account import Account, Role
from bot.cli.shared import PATH, complain, config_option, json_option, print_json, print_table, say, team_named
from bot.language import later, listing, tr

if TYPE_CHECKING:
    from bot.accounts.book import Accounts

_folder_option = click.option(
    "--dir", "folder", type=PATH, help=later("The folder of the config, or where it will be. Default: here.")
)
_no_password_option = click.option(
    "--no-password", is_flag=True, help=later("Let only a trusted proxy sign this account in.")
)


@click.group()
def user() -> None:
    """Manage the accounts of the page.

    The first account turns on signing in and editing. Changes hold at once, with no restart.
    """


@user.command()
@config_option
@_folder_option
@click.option(
    "--role",
    type=click.Choice([role.value for role in reversed(Role)]),
    required=True,
    help=later("An admin does everything. An editor edits and runs their teams, and a viewer reads theirs."),
)
@click.option("--team", "teams", multiple=True, metavar="NAME", help=later("A team of theirs. May be repeated."))
@click.option("--all-teams", is_flag=True, help=later("Every team, including those that are added later."))
@_no_password_option
@click.argument("name")
def add(
    config_path: Path | None,
    folder: Path | None,
    role: str,
    teams: tuple[str, ...],
    all_teams: bool,
    no_password: bool,
    name: str,
) -> None:
    """Add an account.

    It asks for the password, or reads it from standard input.
    """
    if Role(role) is Role.ADMIN and teams:
        raise click.UsageError(tr("An admin has every team. Leave out --team, or give another role."))
    if Role(role) is not Role.ADMIN and bool(teams) == all_teams:
        raise click.UsageError(tr("Give either --team or --all-teams."))
    with _accounts(config_path, folder) as accounts:
        is_first = not accounts
        accounts.free_name(name)
        known = _as_teams_are_named(teams, config_path or accounts.path.with_name("config.yaml"))
        account = accounts.add(name, Role(role), None if all_teams else known, password=_password(no_password))
    say(tr("Added {name}: {role}, {teams}.", name=account.name, role=account.role.label, teams=_teams_of(account)))
    if is_first:
        say(tr("The page now asks everyone to sign in. A wall display or a script needs web.token."))


@user.command("list")
@config_option
@_folder_option
@json_option
def list_(config_path: Path | None, folder: Path | None, as_json: bool) -> None:
    """List the accounts."""
    with _accounts(config_path, folder) as accounts:
        found = accounts.all()
    if as_json:
        for account in found:
            print_json({"name": account.name, "role": account.role, "teams": account.teams})
    elif found:
        rows = ((account.name, account.role.label, _teams_of(account)) for account in found)
        print_table([tr("Name"), tr("Role"), tr("Teams")], rows)
    else:
        say(tr("There are no accounts. `keiho user add` makes one."))


@user.command()
@config_option
@_folder_option
@click.argument("name")
def remove(config_path: Path | None, folder: Path | None, name: str) -> None:
    """Remove an account, and sign it out everywhere."""
    with _accounts(config_path, folder) as accounts:
        say(tr("Removed {name}.", name=accounts.remove(name).name))
        if not accounts:
            complain(tr("No account is left, so the page is again read-only, and asks nobody to sign in."))


@user.command()
@config_option
@_folder_option
@_no_password_option
@click.argument("name")
def password(config_path: Path | None, folder: Path | None, no_password: bool, name: str) -> None:
    """Give an account a new password, and sign it out everywhere.

    It asks for the password, or reads it from standard input.
    """
    with _accounts(config_path, folder) as accounts:
        account = accounts.set_password(accounts.named(name).name, _password(no_password))
    say(tr("The password of {name} is changed.", name=account.name))


@contextmanager
def _accounts(config_path: Path | None, folder: Path | None) -> Iterator[Accounts]:
    """The config is not read, since a mistake in it must not keep the admin from a new password."""
    from bot.accounts.book import AccountError, Accounts

    if config_path and folder:
        raise click.UsageError(tr("Give either --config or --dir."))
    try:
        yield Accounts((config_path.parent if config_path else folder or Path()).absolute())
    except AccountError as error:
        raise click.ClickException(str(error)) from None


def _as_teams_are_named(names: tuple[str, ...], config_path: Path) -> list[str]:
    """Before there is a config, any name is taken on trust."""
    from bot.cli.shared import load

    if not (names and config_path.exists()):
        return list(names)
    loaded = load(config_path)
    return [team_named(loaded, name).name for name in names]


def _password(none_wanted: bool) -> str | None:
    if none_wanted:
        return None
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    typed = click.prompt(tr("Password"), hide_input=True)
    if click.prompt(tr("Password again"), hide_input=True) != typed:
        raise click.ClickException(tr("The two passwords differ."))
    return str(typed)


def _teams_of(account: Account) -> str:
    return tr("All teams") if account.teams is None else listing(account.teams) or tr("No team")


COMMANDS = (user,)
