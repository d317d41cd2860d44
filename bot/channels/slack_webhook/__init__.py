"""Slack by an incoming webhook. It shares its section of the config, and its markup, with Slack by token."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from bot.channels.description import Abilities, Description
from bot.channels.guide import Blank, Guide
from bot.language import later

if TYPE_CHECKING:
    from bot.channels.contract import Sender
    from bot.channels.settings import Settings
    from bot.channels.slack.settings import SlackConfig
    from bot.model.clock import Clock
    from bot.model.letters import Letter


class SlackWebhook(Description["SlackConfig"]):
    title = "Slack (Incoming Webhook)"
    abilities = Abilities(mentions=True, pace=1, blocks=True)
    guide = Guide(
        steps=(
            later("At https://api.slack.com/apps, open your app and turn on Incoming Webhooks."),
            later("Add a webhook for the channel, and copy its URL."),
        ),
        blanks=(Blank("", later("The webhook's URL"), "SLACK_WEBHOOK_URL"),),
        summary=later("Quick to set up, but with no threads."),
        choice=later("webhook (Slack's)"),
        words=("webhook",),
        option_help=later("A Slack incoming webhook."),
    )
    settings_at = ("slack", "webhooks")
    named = True
    most_mentions = None

    def settings_type(self) -> Any:
        from bot.channels.slack.settings import SlackConfig

        return SlackConfig

    def sender(self, settings: Settings[SlackConfig], clock: Clock) -> Sender:
        from bot.channels.slack_webhook.sender import SlackWebhookSender

        return SlackWebhookSender(settings.values)

    def mention(self, text: str) -> str:
        from bot.channels.slack.addresses import mention

        return mention(text)

    def as_plain_text(self, letter: Letter) -> list[Letter]:
        from bot.channels.slack.content import as_plain_text

        return as_plain_text(letter)


DESCRIPTION = SlackWebhook()
