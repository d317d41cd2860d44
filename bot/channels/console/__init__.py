"""Standard output."""

from __future__ import annotations

from typing import TYPE_CHECKING

from bot.channels.description import Abilities, Description
from bot.channels.guide import Guide
from bot.language import later

if TYPE_CHECKING:
    from bot.channels.contract import Sender
    from bot.channels.settings import Settings
    from bot.model.clock import Clock


class Console(Description[None]):
    title = "console"
    abilities = Abilities()
    guide = Guide(choice=later("console (this screen)"), words=("console", "画面"))

    def sender(self, settings: Settings[None], clock: Clock) -> Sender:
        from bot.channels.console.sender import ConsoleSender

        return ConsoleSender()


DESCRIPTION = Console()
