"""The config's `lineworks` section."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated

from pydantic import Field

from bot.channels.contract import DeliveryError
from bot.channels.lineworks.signing import read_key, signed
from bot.channels.named import AtUrl, Needs, incomplete, matching
from bot.channels.settings import Settings
from bot.documents.config_values import BaseUrl, Token, Url
from bot.documents.problems import Gravity, Problem
from bot.documents.values import Parsed, Text, half_width
from bot.language import later, tr
from bot.telemetry import secrets

_NO_BOT = later("{key} takes the Bot ID from the Developer Console, which is all digits.")
_NO_CHANNEL = later("{key} takes the チャンネルID in the room's menu.")
_NO_USER = later("{key} takes a member's ID or mail address.")
_ONE_OR_THE_OTHER = ("url", "bot_id"), ("channel_id", "user_id"), ("private_key", "private_key_file")


def _private_key(text: str) -> str:
    """A variable often holds a key on one line, with \\n written out."""
    return secrets.remember(text.replace("\\n", "\n"))


class LineWorksConfig(AtUrl):
    """An Incoming Webhook's URL, or else a bot."""

    bot_id: Annotated[str, matching(r"(\d+)", _NO_BOT)] = ""
    channel_id: Annotated[str, matching(r"([\w-]+)", _NO_CHANNEL)] = ""
    user_id: Annotated[str, matching(r"([\w.@+:-]+)", _NO_USER)] = ""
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

    def pem(self, resolve: Callable[[str], Path]) -> str:
        """Return the bot's private key. Raises DeliveryError."""
        return self.private_key or read_key(resolve(str(self.private_key_file)))


Rooms = dict[str, LineWorksConfig]


def problems(settings: Settings[Rooms]) -> Iterator[Problem]:
    yield from incomplete(settings)
    for name, room in settings.values.items():
        for one, other in _ONE_OR_THE_OTHER:
            if getattr(room, one) and getattr(room, other):
                message = tr("this has both {one} and {other}. Keep one.", one=one, other=other)
                yield settings.problem((name, other), message)
        if room.private_key or room.private_key_file:
            try:
                signed({}, room.pem(settings.resolve))
            except DeliveryError as error:
                # An error would keep Keiho from starting for the teams that use other channels.
                key = "private_key" if room.private_key else "private_key_file"
                yield settings.problem((name, key), str(error), Gravity.WARNING)
