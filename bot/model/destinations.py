"""Where messages go."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from pydantic import GetCoreSchemaHandler
from pydantic_core import CoreSchema

from bot.channels import Channel
from bot.model.records import by_name

__all__ = ["Channel", "Destination", "Target"]


class Destination(NamedTuple):
    """One room, one mail recipient or one program. Each has a queue of its own."""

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
    mentions: tuple[str, ...] = ()  # These are in the form that the channel's sender takes.
    line: int | None = None
