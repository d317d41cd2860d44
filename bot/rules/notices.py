"""What one destination is to be told, before it is put into words."""

from dataclasses import dataclass
from datetime import datetime

from bot.model.destinations import Destination
from bot.model.letters import Purpose
from bot.rules.teams import DEFAULT_TEMPLATE, Team
from bot.state.changes import Change


@dataclass(frozen=True, slots=True)
class Notice:
    team: Team
    destination: Destination
    purpose: Purpose
    changes: tuple[Change, ...] = ()
    in_force: tuple[Change, ...] | None = None  # None where the message does not list it
    rules: tuple[str, ...] = ()
    mentions: tuple[str, ...] = ()
    template: str = DEFAULT_TEMPLATE
    all_clear: bool = False  # nothing that this destination is told of remains in force
    warning_remains: bool = False  # of those that the rules do not select
    stale: bool = False  # the data cannot vouch for the present
    since: datetime | None = None
    detail: str = ""
    outlook_towns: tuple[str, ...] = ()  # whose outlook is shown whether or not it has changed
