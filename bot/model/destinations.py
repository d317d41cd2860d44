"""Where messages go."""

from dataclasses import dataclass
from datetime import timedelta
from enum import StrEnum
from typing import Any, NamedTuple

from pydantic import GetCoreSchemaHandler
from pydantic_core import CoreSchema

from bot.model.records import by_name

EVERYONE = "all"  # as a mention, outside Slack
MOST_MENTIONS = 20  # in one message, outside Slack


@dataclass(frozen=True, slots=True)
class Abilities:
    """What a channel can do. The pipeline asks this, and never the channel's name."""

    threads: bool = False
    edits: bool = False
    buttons: bool = False
    mentions: bool = False
    look_up: bool = False  # it can say whether a post whose answer was lost has arrived
    idempotent: bool = False  # the receiver drops a repeat, by the letter's id
    message_id: bool = False  # the letter's id goes with it, by which a reader's program may hide a repeat
    size: int | None = None  # the most that one post holds, in the service's own measure; a longer letter is paged
    pace: float = 0  # seconds between posts to one destination
    keep_alive: timedelta | None = None  # it is switched off if left unused, so it gets a post this often
    data: bool = False  # it takes the changes as JSON
    blocks: bool = False  # it takes Slack's Block Kit beside the text
    html: bool = False

    @property
    def knows_a_repeat(self) -> bool:
        """Whether a second copy does less harm under the id of the first."""
        return self.look_up or self.idempotent or self.message_id


class Channel(StrEnum):
    CONSOLE = "console"
    SLACK = "slack"
    SLACK_WEBHOOK = "slack_webhook"
    EMAIL = "email"
    MSTEAMS = "msteams"
    GOOGLE_CHAT = "google_chat"
    CHATWORK = "chatwork"
    LINEWORKS = "lineworks"
    APPRISE = "apprise"
    WEBHOOK = "webhook"

    @property
    def can(self) -> Abilities:
        return _ABILITIES[self]


_ABILITIES = {
    Channel.CONSOLE: Abilities(),
    Channel.SLACK: Abilities(threads=True, edits=True, buttons=True, mentions=True, look_up=True, pace=1, blocks=True),
    Channel.SLACK_WEBHOOK: Abilities(mentions=True, pace=1, blocks=True),
    Channel.EMAIL: Abilities(threads=True, message_id=True, html=True),
    Channel.MSTEAMS: Abilities(mentions=True, size=19_500, pace=1, keep_alive=timedelta(days=30)),  # bytes of JSON
    Channel.GOOGLE_CHAT: Abilities(threads=True, mentions=True, size=31_000, pace=1),  # bytes of JSON
    Channel.CHATWORK: Abilities(threads=True, edits=True, mentions=True, look_up=True, size=60_000, pace=1.1),
    Channel.LINEWORKS: Abilities(mentions=True, size=2000, pace=1),
    Channel.APPRISE: Abilities(pace=1),
    Channel.WEBHOOK: Abilities(idempotent=True, data=True),
}


class Destination(NamedTuple):
    """One Slack channel, one mail recipient, one named webhook. Each has a queue of its own."""

    channel: Channel
    address: str = ""

    def __str__(self) -> str:
        return f"{self.channel}:{self.address}" if self.address else self.channel.value

    @classmethod
    def parse(cls, text: str) -> "Destination":
        channel, _, address = text.partition(":")
        return cls(Channel(channel), address)

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return by_name(source, handler)


@dataclass(frozen=True, slots=True)
class Target:
    destination: Destination
    mentions: tuple[str, ...] = ()  # in the form that the channel's sender takes
    line: int | None = None
