"""What one destination is to be told, before it is put into words."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from bot.rules.destinations import Destination
from bot.rules.teams import DEFAULT_TEMPLATE, Team
from bot.state.changes import Change


class Purpose(StrEnum):
    NEWS = "news"
    WELCOME = "welcome"  # what is in force at the first start
    NEW_RULE = "new_rule"  # what is in force for a rule that was just added
    SUMMARY = "summary"  # what still matters after quiet hours
    BACKLOG = "backlog"  # several undelivered messages as one
    REMINDER = "reminder"
    REPORT = "report"
    ESCALATION = "escalation"  # nobody acknowledged
    BOARD = "board"  # the first message of a thread, edited to show what is in force
    STATUS = "status"  # asked for
    BLIND = "blind"  # JMA's data has stopped coming
    RESTORED = "restored"
    TROUBLE = "trouble"  # to the operator
    RECOVERY = "recovery"
    TEST = "test"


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
