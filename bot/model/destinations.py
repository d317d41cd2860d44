"""Where messages go."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple


@dataclass(frozen=True, slots=True)
class Abilities:
    """What a channel can do. The pipeline asks this, and never the channel's name."""

    threads: bool = False
    edits: bool = False
    buttons: bool = False
    look_up: bool = False  # it can say whether a post whose answer was lost has arrived
    idempotent: bool = False  # the receiver drops a repeat, by the letter's id
    size: int | None = None  # the most that one post holds, in the service's own measure; a longer letter is paged
    data: bool = False  # it takes the changes as JSON
    blocks: bool = False  # it takes Slack's Block Kit beside the text
    html: bool = False


class Channel(StrEnum):
    CONSOLE = "console"
    SLACK = "slack"
    SLACK_WEBHOOK = "slack_webhook"
    EMAIL = "email"
    APPRISE = "apprise"
    WEBHOOK = "webhook"

    @property
    def can(self) -> Abilities:
        return _ABILITIES[self]


_ABILITIES = {
    Channel.CONSOLE: Abilities(),
    Channel.SLACK: Abilities(threads=True, edits=True, buttons=True, look_up=True, blocks=True),
    Channel.SLACK_WEBHOOK: Abilities(blocks=True),
    Channel.EMAIL: Abilities(threads=True, html=True),
    Channel.APPRISE: Abilities(),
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


@dataclass(frozen=True, slots=True)
class Target:
    destination: Destination
    mentions: tuple[str, ...] = ()  # in Slack's own syntax
    line: int | None = None
