"""What waits in the outbox, and the contract that every channel meets."""

from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from enum import StrEnum
from html import escape
from typing import Any, Protocol

from bot.messages import slack
from bot.messages.slack import Block
from bot.messages.words import WORDS
from bot.rules.destinations import Destination
from bot.rules.notices import Purpose

LATE_IN_OUTBOX = timedelta(minutes=5)
LATE_SINCE_ISSUE = timedelta(minutes=10)  # JMA's feed itself is up to 3 minutes behind


class Placement(StrEnum):
    TOP = "top"
    BROADCAST = "broadcast"  # in the thread, and shown in the channel
    THREAD = "thread"
    EDIT = "edit"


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
    thread_subject: str = ""  # for mail: the subject that a quiet reply keeps
    first_page: str = ""  # set on the later pages of a message that one Slack post cannot hold
    news_at: datetime | None = None  # when JMA sent what it tells of; None if it can never be late
    changes: list[dict[str, Any]] = field(default_factory=list)
    acknowledgements: tuple[str, ...] = ()
    button: Block | None = None

    def as_json(self) -> dict[str, Any]:
        return {
            "team": self.team,
            "destination": str(self.destination),
            "rules": list(self.rules),
            "purpose": self.purpose.value,
            "time": self.created_at.isoformat(),
            "subject": self.subject,
            "text": self.text,
            "changes": self.changes,
        }

    def at_delivery(self, now: datetime) -> "Letter":
        """A late letter says so, or its reader would take it for the present."""
        if not self.news_at or now < min(
            max(self.created_at, self.news_at) + LATE_IN_OUTBOX, self.news_at + LATE_SINCE_ISSUE
        ):
            return self
        words = WORDS[self.language]
        tag, notice = words["late_tag"], words.say("late", time=words.time(self.news_at))
        first_line, _, rest = self.text.partition("\n")
        banner = f'<p style="font-weight:bold">{escape(notice)}</p>'
        return replace(
            self,
            subject=tag + self.subject,
            text=f"{tag}{first_line}\n{notice}\n{rest}",
            html=self.html
            and (self.html.replace("<h1", banner + "<h1", 1) if "<h1" in self.html else banner + self.html),
            blocks=self.blocks and [slack.section(notice), *self.blocks],
        )


@dataclass(frozen=True, slots=True)
class Parcel:
    """A letter with what is known of earlier tries."""

    letter: Letter
    attempts: int = 1  # counting this one
    unsure: bool = False  # an earlier try may have arrived
    parent_receipt: str = ""


class Verdict(StrEnum):
    RETRY = "retry"  # it did not arrive, and may next time
    UNKNOWN = "unknown"  # it may have arrived
    BLOCKED = "blocked"  # it cannot arrive until the operator fixes something; keep trying
    REFUSED = "refused"  # it will never arrive as it is
    TOO_RICH = "too_rich"  # it may arrive as plain text


class DeliveryError(Exception):
    def __init__(self, verdict: Verdict, reason: str, retry_after: float = 0) -> None:
        super().__init__(reason)
        self.verdict = verdict
        self.retry_after = retry_after


class Sender(Protocol):
    workers: int  # sends that may be under way at once, to different destinations
    pace: float  # seconds between sends to one destination

    def send(self, parcel: Parcel) -> str:
        """Deliver and return a receipt, which replies and edits get back. Raises DeliveryError."""
        ...
