"""Stands in for a channel that lacks one of its settings, where the default could guard less than was meant."""

from bot.delivery.contract import DeliveryError, Sender, Verdict
from bot.language import tr
from bot.model.destinations import Channel
from bot.model.letters import Parcel
from bot.settings.config import Config

# Without email.ca_file any public authority would be trusted; without slack.api_url the token would go elsewhere.
_SETTINGS = {Channel.EMAIL: ("email",), Channel.SLACK: ("slack", "api_url")}


class UnsetSender:
    workers = 1
    pace = 0.0

    def __init__(self, variable: str) -> None:
        self._variable = variable

    def send(self, parcel: Parcel) -> str:
        raise DeliveryError(
            Verdict.BLOCKED, tr("${{{variable}}} is not set. Set it, and restart Keiho.", variable=self._variable)
        )


def stand_ins(config: Config) -> dict[Channel, Sender]:
    return {
        channel: UnsetSender(variable)
        for at, variable in config.unset.items()
        for channel, setting in _SETTINGS.items()
        if at[: len(setting)] == setting
    }
