"""What waits in the outbox."""

from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import Any

from bot.model.destinations import Destination

Block = dict[str, Any]  # This is a block of Slack's Block Kit.

FOREMOST = 100  # A letter of this priority or more goes ahead even of those that wait for its own destination.
BEHIND_ALL = -1  # A drill's letters have this priority, so that every real letter goes ahead of them.


class Purpose(StrEnum):
    NEWS = "news"
    WELCOME = "welcome"  # It says what is in force at the first start.
    NEW_RULE = "new_rule"  # It says what is in force for a rule that was just added.
    UNWATCHED = "no_longer_watched"  # It names what was told, and will be followed no further.
    ALL_CLEAR = "follow_up"  # It follows an end that had to be told without proof that nothing remained.
    CONFIRMED = "confirmed"  # It follows a message that could not say whether anything was in force.
    SUMMARY = "summary"  # It says what still matters after quiet hours.
    BACKLOG = "backlog"  # It stands for several undelivered messages.
    REMINDER = "reminder"
    REPORT = "report"
    STAGE = "stage"  # A team's stage has changed, and there is no other message to say so.
    ESCALATION = "escalation"  # Nobody has acknowledged the news.
    BOARD = "board"  # It edits the first message of a thread to show what is in force.
    STATUS = "status"  # Someone has asked how things stand.
    BLIND = "blind"  # JMA's data has stopped coming.
    RESTORED = "restored"
    UNREAD_SITES = "unread_sites"  # It lists the rows of a team's list that are not watched.
    TROUBLE = "trouble"  # It goes to the operator.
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
    STAGE_CHANGED = "stage_changed"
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
    BROADCAST = "broadcast"  # The letter goes in the thread, and is shown in the channel too.
    THREAD = "thread"
    EDIT = "edit"


@dataclass(frozen=True, slots=True)
class Span:
    """The time that a report covers. It is stored with the letter."""

    start: datetime
    due: datetime
    asked: bool = False  # The report has `since`.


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
    parent: str = ""  # This is the id of the letter that this one replies to or edits.
    first_page: str = ""  # This is set on the later pages of a message that one Slack post cannot hold.
    news_at: datetime | None = None  # This is when JMA sent the news, or None if the letter can never be late.
    changes: list[dict[str, Any]] = field(default_factory=list)
    acknowledgements: tuple[str, ...] = ()
    button: Block | None = None
    reassures: str = ""  # If the letter says or suggests that things are calm, this is a digest of the grounds.
    makes_good: bool = False  # It tells what failed letters did not. If it fails too, that is left to the operator.
    messages: tuple[str, ...] = ()  # These are the team's own words that it shows.
    came_and_went: list[dict[str, Any]] = field(default_factory=list)  # A report has these, in the form of `changes`.
    span: Span | None = None  # Only a report has one.
    corrects: datetime | None = None  # This is the time of the report that it corrects.
    reason: Reason | None = None  # Only a letter of an earlier release has none.
    from_drill_telegram: bool = False  # It tells of one of JMA's own drills or tests.
    drill: str = ""  # This is the id of the `keiho drill` that made it up.
    stages: list[dict[str, Any]] = field(default_factory=list)  # Each has a `name`, a `previous` and `sites`.
    stage_digest: str = ""  # It tells whether the stages that the letter shows are still the present ones.

    def as_json(self) -> dict[str, Any]:
        optional = {"messages": list(self.messages), "came_and_went": self.came_and_went, "reason": self.reason}
        optional |= {"drill": self.drill, "stages": self.stages}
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
    attempts: int = 1  # The count includes this try.
    unsure: bool = False  # An earlier try may have arrived.
    parent_receipt: str = ""
