"""Each view says here who may use it. `gate` holds requests to that, and refuses a view that does not say."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import TypeVar

from flask import abort, g, request

from bot.accounts.account import Role
from bot.model import limits
from bot.rules.teams import Team
from bot.web.instance import running

FORM_BYTES = 64 * 1024
UPLOAD_BYTES = limits.CSV_BYTES + limits.MB  # There is room for a list of sites and the form around it.

View = TypeVar("View", bound=Callable[..., object])


class Need(Enum):
    NOTHING = auto()  # Anyone may ask, under any host name.
    READER = auto()  # The shared token, any account, or anyone on this machine while there is neither.
    OVERSEER = auto()  # A reader who sees every team.
    GUEST = auto()  # Nobody need be signed in. This and those below answer 404 until editing is on.
    ACCOUNT = auto()  # Any account, and never the shared token.
    EDITOR = auto()  # An editor or an admin.
    ADMIN = auto()


@dataclass(frozen=True, slots=True)
class Viewer:
    """Whoever is asking. Only an account has a name, and one who has shown nothing has no role."""

    name: str = ""
    role: Role | None = None
    teams: tuple[str, ...] | None = ()  # None stands for every team.

    @property
    def signed_in(self) -> bool:
        return bool(self.name)

    @property
    def is_admin(self) -> bool:
        return self.role is Role.ADMIN

    @property
    def is_editor(self) -> bool:
        return self.role in (Role.EDITOR, Role.ADMIN)

    @property
    def sees_all(self) -> bool:
        return self.teams is None

    @property
    def sees_addresses(self) -> bool:
        """People's mail addresses are shown only to those who could read them in the team's file."""
        return self.is_editor

    def sees(self, team: str) -> bool:
        return self.teams is None or team in self.teams

    def edits(self, team: str) -> bool:
        return self.is_editor and self.sees(team)

    def meets(self, need: Need) -> bool:
        return {
            Need.NOTHING: True,
            Need.GUEST: True,
            Need.READER: self.role is not None,
            Need.OVERSEER: self.sees_all,
            Need.ACCOUNT: self.signed_in,
            Need.EDITOR: self.is_editor,
            Need.ADMIN: self.is_admin,
        }[need]


STRANGER = Viewer()
ANONYMOUS_READER = Viewer(role=Role.VIEWER, teams=None)


def viewer() -> Viewer:
    """Who made the request that is being answered."""
    found: Viewer = g.get("viewer", STRANGER)
    return found


def visible_teams() -> list[Team]:
    return [team for team in running().rulebook.teams.values() if viewer().sees(team.name)]


def asked_teams() -> list[Team]:
    """The teams that `?team=` names, or else all that the viewer may see. A hidden team is like one that is not."""
    teams, names = visible_teams(), set(request.args.getlist("team")) - {""}
    if not names <= {team.name for team in teams}:
        abort(404)
    return [team for team in teams if not names or team.name in names]


@dataclass(frozen=True, slots=True)
class Access:
    need: Need
    most_bytes: int


def needs(need: Need, *, most_bytes: int = FORM_BYTES) -> Callable[[View], View]:
    """Mark a view. `most_bytes` limits the body of a request to it."""

    def mark(view: View) -> View:
        vars(view)["access"] = Access(need, most_bytes)
        return view

    return mark


def access_to(view: Callable[..., object]) -> Access | None:
    access: Access | None = getattr(view, "access", None)
    return access
