"""One person's account."""

from dataclasses import dataclass, field
from enum import StrEnum

from bot.language import later, tr


class Role(StrEnum):
    VIEWER = "viewer"
    EDITOR = "editor"
    ADMIN = "admin"

    @property
    def label(self) -> str:
        return tr(_LABELS[self])


_LABELS = {Role.VIEWER: later("Viewer"), Role.EDITOR: later("Editor"), Role.ADMIN: later("Admin")}


@dataclass(frozen=True, slots=True)
class Account:
    """This is a stored format: only add fields, with defaults."""

    name: str
    role: Role
    teams: tuple[str, ...] | None = ()  # None stands for every team, which is what an admin has.
    password_hash: str = field(default="", repr=False)  # It is empty if only a proxy signs this account in.
    stamp: str = field(default="", repr=False)  # It changes with the password, which ends the account's sessions.

    def has_team(self, team: str) -> bool:
        return self.teams is None or team in self.teams
