"""The destinations that the config names, and rules then refer to."""

import re
from typing import Annotated, Any

from pydantic import Field, model_validator

from bot.documents.validation import Section
from bot.documents.values import Name, Parsed, Text, half_width
from bot.language import later, tr
from bot.settings.values import BaseUrl, Secret, SecretUrl, Token, Url
from bot.telemetry import secrets

Needs = tuple[tuple[str, ...], ...]  # of each inner tuple, one key

_NO_ROOM = later("{key} takes the digits after #!rid in the room's address.")
_NO_BOT = later("{key} takes the Bot ID from the Developer Console, which is all digits.")
_NO_CHANNEL = later("{key} takes the チャンネルID in the room's menu.")
_NO_USER = later("{key} takes a member's ID or mail address.")


def _matching(pattern: str, mistake: str) -> Parsed:
    """The pattern's one group is the value."""

    def parse(text: str) -> str:
        found = re.fullmatch(pattern, half_width(text), re.ASCII)
        if not found:
            raise ValueError(tr(mistake))
        return found[1]

    return Parsed(parse)


def _private_key(text: str) -> str:
    """A variable often holds a key on one line, with \\n written out."""
    return secrets.remember(text.replace("\\n", "\n"))


class Named(Section):
    def needs(self, written: set[str]) -> Needs:
        """The keys that it cannot do without, given those that are there."""
        return (("url",),)


class _AtUrl(Named):
    url: SecretUrl | None = Field(None, repr=False)

    @model_validator(mode="before")
    @classmethod
    def _bare_url(cls, value: Any) -> Any:
        return {"url": value} if isinstance(value, str) else value


class WebhookConfig(Named):
    url: SecretUrl | None = Field(None, repr=False)
    secret: Secret | None = Field(None, repr=False)

    def needs(self, written: set[str]) -> Needs:
        return ("url",), ("secret",)


class TeamsConfig(_AtUrl):
    owner: Name = ""  # workflows with one owner share one limit


class GoogleChatConfig(_AtUrl):
    pass


class ChatworkConfig(Named):
    token: Token | None = Field(None, repr=False)
    room_id: Annotated[str, _matching(r"(?:\S*rid)?(\d+)", _NO_ROOM)] = ""
    api_url: BaseUrl = "https://api.chatwork.com/v2/"

    def needs(self, written: set[str]) -> Needs:
        return ("token",), ("room_id",)


class LineWorksConfig(_AtUrl):
    """An Incoming Webhook's URL, or else a bot."""

    bot_id: Annotated[str, _matching(r"(\d+)", _NO_BOT)] = ""
    channel_id: Annotated[str, _matching(r"([\w-]+)", _NO_CHANNEL)] = ""
    user_id: Annotated[str, _matching(r"([\w.@+:-]+)", _NO_USER)] = ""
    client_id: Annotated[str, Parsed(half_width)] = ""
    client_secret: Token | None = Field(None, repr=False)
    service_account: Annotated[str, Parsed(half_width)] = ""
    private_key: Annotated[str, Parsed(_private_key)] | None = Field(None, repr=False)
    private_key_file: Text | None = None
    api_url: BaseUrl = "https://www.worksapis.com/v1.0/"
    token_url: Url = "https://auth.worksmobile.com/oauth2/v2.0/token"  # noqa: S105 (an address)

    def needs(self, written: set[str]) -> Needs:
        if "url" in written or not written:
            return (("url", "bot_id"),)
        credentials = ("client_id",), ("client_secret",), ("service_account",), ("private_key_file", "private_key")
        return ("bot_id", "url"), ("channel_id", "user_id"), *credentials
