"""The config's `chatwork` section."""

from typing import Annotated

from pydantic import Field

from bot.channels.named import Named, Needs, matching
from bot.documents.config_values import BaseUrl, Token
from bot.language import later

_NO_ROOM = later("{key} takes the digits after #!rid in the room's address.")


class ChatworkConfig(Named):
    token: Token | None = Field(None, repr=False)
    room_id: Annotated[str, matching(r"(?:\S*rid)?(\d+)", _NO_ROOM)] = ""
    api_url: BaseUrl = "https://api.chatwork.com/v2/"

    def needs(self, written: set[str]) -> Needs:
        return ("token",), ("room_id",)


Rooms = dict[str, ChatworkConfig]
