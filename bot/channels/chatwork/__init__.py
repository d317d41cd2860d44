"""Chatwork, with a look-up and a storm's first message kept up to date."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from bot.channels.description import Abilities, Description
from bot.channels.guide import Blank, Guide
from bot.channels.mentions import everyone_or
from bot.language import later, tr

if TYPE_CHECKING:
    from collections.abc import Iterator

    from bot.channels.chatwork.settings import Rooms
    from bot.channels.contract import Sender
    from bot.channels.settings import Settings
    from bot.documents.problems import Problem
    from bot.model.clock import Clock


class Chatwork(Description["Rooms"]):
    title = "Chatwork"
    abilities = Abilities(threads=True, edits=True, mentions=True, look_up=True, size=60_000, pace=1.1)
    guide = Guide(
        steps=(
            later("Make an account for Keiho alone, since a token can do all that its person can. Add it to the room."),
            later("Copy that account's API token, under サービス連携."),
            later("Open the room, and note the digits after #!rid in its address."),
        ),
        blanks=(
            Blank("token", later("The API token"), "CHATWORK_TOKEN"),
            Blank("room_id", later("The room's ID"), "CHATWORK_ROOM_ID", secret=False),
        ),
        summary=later("Messages in a group chat."),
        choice="chatwork",
        words=("chatwork",),
        option_help=later("A Chatwork room."),
    )
    settings_at = ("chatwork",)
    named = True

    def settings_type(self) -> Any:
        from bot.channels.chatwork.settings import Rooms

        return Rooms

    def sender(self, settings: Settings[Rooms], clock: Clock) -> Sender:
        from bot.channels.chatwork.sender import ChatworkSender

        return ChatworkSender(settings, clock)

    def problems(self, settings: Settings[Rooms]) -> Iterator[Problem]:
        from bot.channels.named import incomplete

        return incomplete(settings)

    def mention(self, text: str) -> str:
        return everyone_or(r"(?:To:)?(\d+)", text, self.title, tr("the account ID that shows in [To:1234567]"))


DESCRIPTION = Chatwork()
