"""How `notify` names destinations."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import (
    ConfigDict,
    GetJsonSchemaHandler,
    ValidationInfo,
    create_model,
    field_validator,
    model_validator,
)
from pydantic_core import CoreSchema

from bot.documents.problems import either
from bot.documents.validation import Section
from bot.documents.values import Flag, Many, Parsed, half_width
from bot.language import tr
from bot.model.destinations import Channel, Destination, Target
from bot.model.text import fold, one_line

_NO_OTHER_KEYS = {"additionalProperties": False}


def _mentions(channel: Channel, written: tuple[str, ...]) -> tuple[str, ...]:
    if not channel.can.mentions:
        return ()
    return tuple(channel.description.mention(half_width(text)) for text in written)


@dataclass(frozen=True)
class Column:
    heading: str


@dataclass(frozen=True)
class ColumnTarget:
    """It stands for the targets that a column of the rule's list names."""

    channel: Channel
    heading: str
    mentions: tuple[str, ...]
    line: int | None

    @cached_property
    def folded(self) -> str:
        return fold(self.heading)


class _AddressOrColumn(Parsed):
    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        heading = {"type": ["string", "number"]}
        column = {"type": "object", "properties": {"column": heading}, "required": ["column"]}
        return {"anyOf": [super().__get_pydantic_json_schema__(schema, handler), column | _NO_OTHER_KEYS]}

    def _parse(self, value: Any) -> Any:
        if not isinstance(value, dict):
            return super()._parse(value)
        heading = value.get("column")
        if len(value) != 1 or not isinstance(heading, str) or not heading.strip():
            example = "{column: 担当}"
            raise ValueError(tr("write an address here, or one column of the list as {example}.", example=example))
        return Column(one_line(heading))


def _channel_keys(parsed: type[Parsed]) -> dict[str, Any]:
    """The console has no address, so its key is a flag."""
    keys: dict[str, Any] = {Channel.CONSOLE.value: (Flag, False)}
    for channel in Channel:
        address = Annotated[str, parsed(channel.description.address)]
        keys.setdefault(channel.value, (Many[address], ()))
    return keys


if TYPE_CHECKING:
    _ChannelKeys = Section
else:
    _ChannelKeys = create_model("ChannelKeys", __base__=Section, **_channel_keys(Parsed))


def _likely_entry(address: str) -> str:
    """Guess the entry that was meant by an address written alone."""
    addressed = [channel for channel in Channel if channel.description.guide.sign]
    recognised = [channel for channel in addressed if re.search(channel.description.guide.sign, address)]
    channel = (recognised or addressed)[0]
    return f"{channel}: {address}" if "@" in address else f'{channel}: "{address}"'


def _allow_bare_console(schema: dict[str, Any]) -> None:
    schema["type"] = ["object", "string"]


class Notify(_ChannelKeys):
    """One destination: `console`, or a key for its kind with its address or name."""

    model_config = ConfigDict(json_schema_extra=_allow_bare_console)

    mention: Many[Annotated[str, Parsed(str, ("@channel", "@here", "@all"))]] = ()

    @model_validator(mode="before")
    @classmethod
    def _bare_word(cls, value: Any) -> Any:
        if value == {"console": None} or (isinstance(value, str) and fold(value) == "console"):
            return {"console": "true"}
        if isinstance(value, str):
            guess = _likely_entry(value)
            raise ValueError(
                tr("{value} needs its kind of destination in front, as in `- {guess}`.", value=value, guess=guess)
            )
        return value

    @field_validator("mention")
    @classmethod
    def _each_tool_can_ring_them(cls, written: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        for channel in filter(info.data.get, Channel):
            limit = channel.description.most_mentions
            count = len(_mentions(channel, written))
            if limit is not None and count > limit:
                raise ValueError(
                    tr("{channel} takes at most {limit} mentions. Remove some.", channel=channel, limit=limit)
                )
        return written

    @model_validator(mode="after")
    def _complete(self) -> Self:
        named = [channel for channel in Channel if getattr(self, channel)]
        if not named:
            raise ValueError(tr("this names no destination. Add {channels}.", channels=either(Channel)))
        if self.mention and not any(channel.can.mentions for channel in named):
            ringing = either(channel for channel in Channel if channel.can.mentions)
            raise ValueError(tr("mention works only beside {channels}.", channels=ringing))
        return self

    def targets(self, line: int | None = None) -> list[Target]:
        addresses = {channel: getattr(self, channel) for channel in Channel}
        addresses[Channel.CONSOLE] = [""] if addresses[Channel.CONSOLE] else []
        return [
            Target(Destination(channel, address), _mentions(channel, self.mention), line)
            for channel, listed in addresses.items()
            for address in listed
            if isinstance(address, str)
        ]


if TYPE_CHECKING:
    _KeysWithColumns = Notify
else:
    _KeysWithColumns = create_model("KeysWithColumns", __base__=Notify, **_channel_keys(_AddressOrColumn))


class TeamNotify(_KeysWithColumns):
    """One destination: `console`, or a key for its kind with its address, its name, or a column of the list."""

    def columns(self, line: int | None = None) -> list[ColumnTarget]:
        return [
            ColumnTarget(channel, address.heading, _mentions(channel, self.mention), line)
            for channel in Channel
            if channel is not Channel.CONSOLE
            for address in getattr(self, channel)
            if isinstance(address, Column)
        ]
