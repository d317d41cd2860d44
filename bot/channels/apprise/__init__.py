"""Discord, Telegram, LINE and the other services that Apprise knows."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from bot.channels.description import Abilities, Description
from bot.channels.guide import Blank, Guide
from bot.language import later

if TYPE_CHECKING:
    from collections.abc import Iterator

    from bot.channels.apprise.settings import Urls
    from bot.channels.contract import Sender
    from bot.channels.settings import Settings
    from bot.documents.problems import Problem
    from bot.model.clock import Clock


class Apprise(Description["Urls"]):
    title = "Apprise"
    abilities = Abilities(pace=1)
    guide = Guide(
        steps=(
            later('Unless you used the Windows installer, run this in Keiho\'s folder: pip install ".[apprise]"'),
            later("Write the service's URL as https://github.com/caronc/apprise describes it."),
        ),
        blanks=(Blank("", later("The Apprise URL"), "APPRISE_URL"),),
        summary=later("Discord, Telegram, LINE and others."),
    )
    settings_at = ("apprise",)
    named = True

    def settings_type(self) -> Any:
        from bot.channels.apprise.settings import Urls

        return Urls

    def sender(self, settings: Settings[Urls], clock: Clock) -> Sender:
        from bot.channels.apprise.sender import AppriseSender

        return AppriseSender(settings.values)

    def problems(self, settings: Settings[Urls]) -> Iterator[Problem]:
        from bot.channels.apprise.settings import problems

        return problems(settings)


DESCRIPTION = Apprise()
