"""How `notify` names destinations."""

import re
from typing import Annotated, Any, Self

from pydantic import ConfigDict, ValidationInfo, field_validator, model_validator

from bot.documents.problems import either
from bot.documents.validation import Section
from bot.documents.values import Flag, Many, Name, Parsed, half_width
from bot.language import tr
from bot.model.destinations import MOST_MENTIONS, Channel, Destination, Target
from bot.model.text import fold
from bot.rules import mentions

# Dots may stand anywhere in the local part: old Japanese carrier addresses have `a..b@` and `ab.@`.
_LOCAL_PART = r"[\w.!#$%&'*+/=?^`{|}~-]{1,64}"
_DOMAIN = r"(?:[a-z\d-]{1,63}\.)+[a-z\d-]{2,63}|localhost"
_ADDRESS = re.compile(f"({_LOCAL_PART})@({_DOMAIN})", re.ASCII | re.IGNORECASE)
_SLACK_ID = re.compile(r"[CGDUW](?=.*\d)[A-Z0-9]{3,}")


def slack_channel(text: str) -> str:
    name = half_width(text)
    if _SLACK_ID.fullmatch(name):
        return name
    if "://" in name:
        raise ValueError(tr("a webhook's URL is a secret, and goes in the config under slack.webhooks, not here."))
    if not re.fullmatch(r"#?[^\s#@<>&|/:]{1,80}", name):
        raise ValueError(
            tr('{text} is not a Slack channel. Write its name, like "#bosai", or its ID, like C0123456789.', text=text)
        )
    return "#" + name.removeprefix("#").lower()


def mail_address(text: str) -> str:
    named = re.fullmatch(r"[^<>]*<([^<>]+)>", half_width(text))
    if not (address := _ADDRESS.fullmatch(named[1] if named else half_width(text))):
        raise ValueError(tr("{text} is not a mail address. Write it like soumu@example.com.", text=text))
    return f"{address[1]}@{address[2].lower()}"


def _mentions(channel: Channel, written: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(map(mentions.PARSERS[channel], written)) if channel.can.mentions else ()


def _allow_bare_console(schema: dict[str, Any]) -> None:
    schema["type"] = ["object", "string"]


class Notify(Section):
    """One destination: `console`, or a key for its kind with its address or name."""

    model_config = ConfigDict(json_schema_extra=_allow_bare_console)

    console: Flag = False
    slack: Many[Annotated[str, Parsed(slack_channel)]] = ()
    slack_webhook: Many[Name] = ()
    email: Many[Annotated[str, Parsed(mail_address)]] = ()
    msteams: Many[Name] = ()
    google_chat: Many[Name] = ()
    chatwork: Many[Name] = ()
    lineworks: Many[Name] = ()
    apprise: Many[Name] = ()
    webhook: Many[Name] = ()
    mention: Many[Annotated[str, Parsed(str, ("@channel", "@here", "@all"))]] = ()

    @model_validator(mode="before")
    @classmethod
    def _bare_word(cls, value: Any) -> Any:
        if value == {"console": None} or (isinstance(value, str) and fold(value) == "console"):
            return {"console": "true"}
        if isinstance(value, str):
            guess = f"email: {value}" if "@" in value else f'slack: "{value}"'
            raise ValueError(
                tr("{value} needs its kind of destination in front, as in `- {guess}`.", value=value, guess=guess)
            )
        return value

    @field_validator("mention")
    @classmethod
    def _each_tool_can_ring_them(cls, written: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        for channel in (channel for channel in Channel if info.data.get(channel)):
            if len(_mentions(channel, written)) > MOST_MENTIONS and not channel.can.blocks:
                raise ValueError(
                    tr("{channel} takes at most {limit} mentions. Remove some.", channel=channel, limit=MOST_MENTIONS)
                )
        return written

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.targets():
            raise ValueError(tr("this names no destination. Add {channels}.", channels=either(Channel)))
        if self.mention and not any(target.mentions for target in self.targets()):
            raise ValueError(tr("mention works only beside {channels}.", channels=either(mentions.PARSERS)))
        return self

    def targets(self, line: int | None = None) -> list[Target]:
        addresses = {channel: getattr(self, channel) for channel in Channel} | {Channel.CONSOLE: [""] * self.console}
        return [
            Target(Destination(channel, address), _mentions(channel, self.mention), line)
            for channel, listed in addresses.items()
            for address in listed
        ]
