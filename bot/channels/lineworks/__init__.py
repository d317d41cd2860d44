"""LINE WORKS, by its Incoming Webhook app or as a bot."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from bot.channels.description import Abilities, Description
from bot.channels.guide import Blank, Guide
from bot.channels.mentions import MEMBER, everyone_or
from bot.language import later, tr

if TYPE_CHECKING:
    from collections.abc import Iterator

    from bot.channels.contract import Sender
    from bot.channels.lineworks.settings import Rooms
    from bot.channels.settings import Settings
    from bot.documents.problems import Problem
    from bot.model.clock import Clock


class LineWorks(Description["Rooms"]):
    title = "LINE WORKS"
    abilities = Abilities(mentions=True, size=2000, pace=1)
    guide = Guide(
        steps=(
            later("Have the admin add the Incoming Webhook app, and invite its bot to the room."),
            later("In that app, add a webhook for the チャンネルID that the room's menu shows, and copy its URL."),
        ),
        blanks=(Blank("url", later("The webhook's URL"), "LINEWORKS_WEBHOOK_URL"),),
        summary=later("Messages in a talk room."),
        choice="lineworks",
        words=("lineworks",),
        option_help=later("A LINE WORKS incoming webhook."),
    )
    settings_at = ("lineworks",)
    named = True

    def settings_type(self) -> Any:
        from bot.channels.lineworks.settings import Rooms

        return Rooms

    def sender(self, settings: Settings[Rooms], clock: Clock) -> Sender:
        from bot.channels.lineworks.sender import LineWorksSender

        return LineWorksSender(settings, clock)

    def problems(self, settings: Settings[Rooms]) -> Iterator[Problem]:
        from bot.channels.lineworks.settings import problems

        return problems(settings)

    def secret_files(self, settings: Settings[Rooms]) -> list[str]:
        return [room.private_key_file for room in settings.values.values() if room.private_key_file]

    def mention(self, text: str) -> str:
        return everyone_or(f"({MEMBER})", text, self.title, tr("a member's ID, like yamada@example"))


DESCRIPTION = LineWorks()
