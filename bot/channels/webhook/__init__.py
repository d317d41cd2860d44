"""A signed JSON webhook, for programs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from bot.channels.description import Abilities, Description
from bot.channels.guide import Blank, Guide
from bot.language import later

if TYPE_CHECKING:
    from collections.abc import Iterator

    from bot.channels.contract import Sender
    from bot.channels.settings import Settings
    from bot.channels.webhook.settings import Webhooks
    from bot.documents.problems import Problem
    from bot.model.clock import Clock


class Webhook(Description["Webhooks"]):
    title = "Webhook (JSON)"
    abilities = Abilities(idempotent=True, data=True)
    guide = Guide(
        steps=(
            later("Make up a long secret, and give it to the program that will receive the messages."),
            later("Have that program check each signature and drop repeats, as docs/channels.md describes."),
        ),
        blanks=(
            Blank("url", later("The receiver's URL"), "WEBHOOK_URL"),
            Blank("secret", later("The shared secret"), "WEBHOOK_SECRET"),
        ),
        summary=later("Signed data for a program of your own."),
    )
    settings_at = ("webhooks",)
    named = True

    def settings_type(self) -> Any:
        from bot.channels.webhook.settings import Webhooks

        return Webhooks

    def sender(self, settings: Settings[Webhooks], clock: Clock) -> Sender:
        from bot.channels.webhook.sender import WebhookSender

        return WebhookSender(settings.values, clock)

    def problems(self, settings: Settings[Webhooks]) -> Iterator[Problem]:
        from bot.channels.named import incomplete

        return incomplete(settings)


DESCRIPTION = Webhook()
