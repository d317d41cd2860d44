"""What waits in the outbox."""

from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import Any

from bot.model.destinations import Destination

Block = dict[str, Any]  # of Slack's Block Kit

FOREMOST = 100  # a letter of this priority or more goes ahead even of those that wait for its own destination


class Purpose(StrEnum):
    NEWS = "news"
    WELCOME = "welcome"  # what is in force at the first start
    NEW_RULE = "new_rule"  # what is in force for a rule that was just added
    UNWATCHED = "no_longer_watched"  # what was told, and will be followed no further
    ALL_CLEAR = "follow_up"  # after an end that had to be told without proof that nothing remained
    CONFIRMED = "confirmed"  # after a message that could not say whether anything was in force
    SUMMARY = "summary"  # what still matters after quiet hours
    BACKLOG = "backlog"  # several undelivered messages as one
    REMINDER = "reminder"
    REPORT = "report"
    ESCALATION = "escalation"  # nobody acknowledged
    BOARD = "board"  # the first message of a thread, edited to show what is in force
    STATUS = "status"  # asked for
    BLIND = "blind"  # JMA's data has stopped coming
    RESTORED = "restored"
    UNREAD_SITES = "unread_sites"  # rows of a team's list that are not watched
    TROUBLE = "trouble"  # to the operator
    RECOVERY = "recovery"
    TEST = "test"


class Reason(StrEnum):
    """Why a letter was written. docs/json.md says what each means."""

    BEGAN = "began"
    WORSENED = "worsened"
    EASED = "eased"
    ENDED = "ended"
    WITHDRAWN = "withdrawn"
    UPDATED = "updated"
    ALL_CLEAR = "all_clear"
    ALREADY_IN_FORCE = "already_in_force"
    STILL_IN_FORCE = "still_in_force"
    NO_LONGER_WATCHED = "no_longer_watched"
    FIRST_START = "first_start"
    CALM_PROVEN = "calm_proven"
    HOLD_ENDED = "hold_ended"
    UNDELIVERED = "undelivered"
    REPORT_DUE = "report_due"
    REPORT_CONFIRMED = "report_confirmed"
    REPORT_CORRECTED = "report_corrected"
    NOT_ACKNOWLEDGED = "not_acknowledged"
    ACKNOWLEDGED = "acknowledged"
    BOARD_OUTDATED = "board_outdated"
    DATA_LOST = "data_lost"
    DATA_BACK = "data_back"
    TROUBLE = "trouble"
    TROUBLE_OVER = "trouble_over"
    ASKED_FOR = "asked_for"


class Placement(StrEnum):
    TOP = "top"
    BROADCAST = "broadcast"  # in the thread, and shown in the channel
    THREAD = "thread"
    EDIT = "edit"


@dataclass(frozen=True, slots=True)
class Span:
    """The time that a report covers. It is stored with the letter."""

    start: datetime
    due: datetime
    asked: bool = False  # the report has `since`


@dataclass(frozen=True, slots=True)
class Letter:
    """A rendered message for one destination. This is a stored format: only add fields, with defaults."""

    id: str
    team: str
    destination: Destination
    purpose: Purpose
    created_at: datetime
    subject: str
    text: str
    language: str = "ja"
    rules: tuple[str, ...] = ()
    priority: int = 0
    html: str = ""
    blocks: list[Block] = field(default_factory=list)
    mentions: tuple[str, ...] = ()
    placement: Placement = Placement.TOP
    parent: str = ""  # the letter that this one replies to or edits
    first_page: str = ""  # set on the later pages of a message that one Slack post cannot hold
    news_at: datetime | None = None  # when JMA sent what it tells of; None if it can never be late
    changes: list[dict[str, Any]] = field(default_factory=list)
    acknowledgements: tuple[str, ...] = ()
    button: Block | None = None
    reassures: str = ""  # if it says or suggests that things are calm: a digest of what that rests on
    makes_good: bool = False  # it tells what failed letters did not; if it fails too, that is left to the operator
    messages: tuple[str, ...] = ()  # the team's own words that it shows
    came_and_went: list[dict[str, Any]] = field(default_factory=list)  # in a report, as `changes` are
    span: Span | None = None  # of a report
    corrects: datetime | None = None  # the time of the report that it corrects
    reason: Reason | None = None  # Only a letter of an earlier release has none.

    def as_json(self) -> dict[str, Any]:
        optional = {"messages": list(self.messages), "came_and_went": self.came_and_went, "reason": self.reason}
        return {
            "team": self.team,
            "destination": str(self.destination),
            "rules": list(self.rules),
            "purpose": self.purpose.value,
            "time": self.created_at.isoformat(),
            "subject": self.subject,
            "text": self.text,
            "changes": self.changes,
            **{key: value for key, value in optional.items() if value},
        }


@dataclass(frozen=True, slots=True)
class Parcel:
    """A letter with what is known of earlier tries."""

    letter: Letter
    attempts: int = 1  # counting this one
    unsure: bool = False  # an earlier try may have arrived
    parent_receipt: str = ""
