"""Google Chat by a space's webhook, with a thread for each storm."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from bot.channels.description import Abilities, Description
from bot.channels.guide import Blank, Guide
from bot.channels.mentions import everyone_or
from bot.language import later, tr

if TYPE_CHECKING:
    from collections.abc import Iterator

    from bot.channels.contract import Sender
    from bot.channels.google_chat.settings import Spaces
    from bot.channels.settings import Settings
    from bot.documents.problems import Problem
    from bot.model.clock import Clock


class GoogleChat(Description["Spaces"]):
    title = "Google Chat"
    abilities = Abilities(threads=True, mentions=True, size=31_000, pace=1)  # The size is in bytes of JSON.
    guide = Guide(
        steps=(
            later("In the space's menu, open Apps & integrations and add a webhook. An admin must allow webhooks."),
            later("Copy the webhook's URL."),
        ),
        blanks=(Blank("url", later("The webhook's URL"), "GOOGLE_CHAT_URL"),),
        summary=later("A thread in a space for each storm."),
        choice="google-chat",
        words=("googlechat",),
        option_help=later("A Google Chat webhook."),
    )
    settings_at = ("google_chat",)
    named = True

    def settings_type(self) -> Any:
        from bot.channels.google_chat.settings import Spaces

        return Spaces

    def sender(self, settings: Settings[Spaces], clock: Clock) -> Sender:
        from bot.channels.google_chat.sender import GoogleChatSender

        return GoogleChatSender(settings)

    def problems(self, settings: Settings[Spaces]) -> Iterator[Problem]:
        from bot.channels.named import incomplete

        return incomplete(settings)

    def mention(self, text: str) -> str:
        return everyone_or(r"(?:users/)?(\d+)", text, self.title, tr("a person's user ID, which is all digits"))


DESCRIPTION = GoogleChat()
