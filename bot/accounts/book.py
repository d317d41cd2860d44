"""accounts.json, which lies beside the config. The command line and the page both change it, under a lock."""

import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from filelock import FileLock
from pydantic import TypeAdapter, ValidationError

from bot.accounts import passwords
from bot.accounts.account import Account, Role
from bot.accounts.files import write_whole
from bot.documents.problems import Problem, ProblemsError, did_you_mean
from bot.documents.reading import read_regular_file
from bot.language import tr
from bot.model import limits
from bot.model.text import fold, one_line

FILE_NAME = "accounts.json"
LONGEST_NAME = 100

_LOCK_SECONDS = 30


class AccountError(Exception):
    """A change is refused. `field` says what is at fault: `name`, `password` or `teams`."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


@dataclass
class _Stored:
    accounts: list[Account]


_STORED = TypeAdapter(_Stored)


class Accounts:
    """The file is read at each use, so a change holds at once in a running bot. A damaged one raises ProblemsError."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME

    def __bool__(self) -> bool:
        return bool(self.all())

    def all(self) -> list[Account]:
        if not self.path.exists():
            return []
        try:
            return _STORED.validate_json(read_regular_file(self.path, limits.YAML_BYTES)).accounts
        except ValidationError:
            message = tr("it is damaged. Restore it from a backup, or delete it and add the accounts again.")
            raise ProblemsError(Problem(self.path, None, message)) from None

    def find(self, name: str) -> Account | None:
        return _find(self.all(), name)

    def verify(self, name: str, password: str) -> Account | None:
        account = self.find(name)
        return account if passwords.matches(password, account.password_hash if account else "") else None

    def add(self, name: str, role: Role, teams: Iterable[str] | None = (), *, password: str | None) -> Account:
        """With `teams` as None it has every team. With `password` as None only a trusted proxy can sign it in."""
        account = Account(self.free_name(name), role, teams_for(role, teams))
        account = _with_password(account, password)
        with self._changing() as accounts:
            self.free_name(name)  # Someone else may have taken it while the password was hashed.
            accounts.append(account)
        return account

    def free_name(self, name: str) -> str:
        """The name as it would be stored. Raises AccountError if no new account can have it."""
        name = one_line(name)
        if not fold(name) or len(name) > LONGEST_NAME:
            raise AccountError("name", tr("A name has 1 to {longest} characters.", longest=LONGEST_NAME))
        if self.find(name):
            raise AccountError("name", tr("There is already an account called {name}.", name=name))
        return name

    def named(self, name: str) -> Account:
        return _named(self.all(), name)

    def remove(self, name: str) -> Account:
        with self._changing() as accounts:
            account = _named(accounts, name)
            accounts.remove(account)
        return account

    def set_password(self, name: str, password: str | None) -> Account:
        with self._changing() as accounts:
            old = _named(accounts, name)
            new = accounts[accounts.index(old)] = _with_password(old, password)
        return new

    def set_role(self, name: str, role: Role, teams: Iterable[str] | None) -> Account:
        with self._changing() as accounts:
            old = _named(accounts, name)
            new = accounts[accounts.index(old)] = replace(old, role=role, teams=teams_for(role, teams))
        return new

    def follow_team(self, old: str, new: str | None) -> None:
        """A team was renamed, or removed if `new` is None. Nobody comes by it through a name left over from another."""
        with self._changing() as accounts:
            for index, account in enumerate(accounts):
                if account.teams is not None:
                    renamed = (new if team == old else team for team in account.teams if team != new)
                    accounts[index] = replace(account, teams=tuple(filter(None, renamed)))

    @contextmanager
    def _changing(self) -> Iterator[list[Account]]:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(self.path.with_name(".keiho-accounts.lock"), timeout=_LOCK_SECONDS, mode=0o666):
            accounts = self.all()
            yield accounts
            write_whole(self.path, _STORED.dump_json(_Stored(accounts), indent=2), private=True)


def teams_for(role: Role, teams: Iterable[str] | None) -> tuple[str, ...] | None:
    if role is Role.ADMIN or teams is None:
        return None
    distinct = tuple(dict.fromkeys(teams))
    if not distinct:
        raise AccountError("teams", tr("An editor or a viewer needs at least one team."))
    return distinct


def _find(accounts: list[Account], name: str) -> Account | None:
    wanted = fold(name[: LONGEST_NAME + 1])
    return next((account for account in accounts if fold(account.name) == wanted), None)


def _named(accounts: list[Account], name: str) -> Account:
    account = _find(accounts, name)
    if account is None:
        hint = did_you_mean(name, [other.name for other in accounts])
        raise AccountError("name", tr("There is no account called {name}. {hint}", name=name, hint=hint).strip())
    return account


def _with_password(account: Account, password: str | None) -> Account:
    flaw = None if password is None else passwords.flaw(password, account.name)
    if flaw:
        raise AccountError("password", flaw)
    password_hash = "" if password is None else passwords.hashed(password)
    return replace(account, password_hash=password_hash, stamp=secrets.token_hex(16))
