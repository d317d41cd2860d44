"""Slack by a bot token, with threads, edits, buttons and a look-up."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from bot.channels.description import Abilities, Description
from bot.channels.guide import Blank, Guide
from bot.language import later, tr

if TYPE_CHECKING:
    from bot.channels.contract import Sender
    from bot.channels.settings import Settings
    from bot.channels.slack.settings import SlackConfig
    from bot.model.clock import Clock
    from bot.model.letters import Letter

_PACKAGED = Path(__file__).with_name("slack-manifest.yaml")  # A wheel has it here, and a checkout in deploy/.


class Slack(Description["SlackConfig"]):
    title = "Slack"
    abilities = Abilities(threads=True, edits=True, buttons=True, mentions=True, look_up=True, pace=1, blocks=True)
    guide = Guide(
        steps=(
            later("At https://api.slack.com/apps, create an app From a manifest. Paste in deploy/slack-manifest.yaml."),
            later("Install the app in your workspace, and copy its Bot User OAuth Token."),
            later("Type `/invite @Keiho` in each channel."),
        ),
        blanks=(Blank("token", later("The Bot User OAuth Token, which starts with xoxb-"), "SLACK_BOT_TOKEN"),),
        further=(
            Blank(
                "app_token",
                later("For /keiho and the button, an app-level token (xapp-) with connections:write"),
                "SLACK_APP_TOKEN",
                optional=True,
            ),
        ),
        summary=later("One thread for each storm, and a button to acknowledge."),
        to_paste=_PACKAGED if _PACKAGED.exists() else _PACKAGED.parents[3] / "deploy" / _PACKAGED.name,
        address_label=later("Channels"),
        address_example="#bosai",
        choice=later("#channel"),
        sign="^#",
        option_help=later('A Slack channel, like "#bosai".'),
        metavar="CHANNEL",
    )
    settings_at = ("slack", "token")
    never_defaulted = ("slack", "api_url")  # The token would go to another address than was meant.
    most_mentions = None
    buttons_need = later("a slack destination and slack.app_token")

    def settings_type(self) -> Any:
        from bot.channels.slack.settings import SlackConfig

        return SlackConfig

    def sender(self, settings: Settings[SlackConfig], clock: Clock) -> Sender:
        from bot.channels.slack.sender import SlackSender

        return SlackSender(settings.values)

    def address(self, text: str) -> str:
        from bot.channels.slack.addresses import slack_channel

        return slack_channel(text)

    def mention(self, text: str) -> str:
        from bot.channels.slack.addresses import mention

        return mention(text)

    def as_plain_text(self, letter: Letter) -> list[Letter]:
        from bot.channels.slack.content import as_plain_text

        return as_plain_text(letter)

    def lack(self, settings: Settings[SlackConfig], address: str) -> str:
        if settings.is_written(settings.values.token, "token"):
            return ""
        return tr("{address} needs slack.token in the config.", address=address)

    def hears_buttons(self, settings: Settings[SlackConfig]) -> bool:
        return settings.is_written(settings.values.app_token, "app_token")


DESCRIPTION = Slack()
