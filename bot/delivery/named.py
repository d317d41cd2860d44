"""What the senders of named destinations share."""

from collections.abc import Mapping
from typing import TypeVar

from bot.delivery.contract import DeliveryError, Verdict
from bot.language import tr
from bot.model.destinations import Channel
from bot.settings.config import Config
from bot.settings.named import Named

Settings = TypeVar("Settings", bound=Named)


def settings_of(config: Config, channel: Channel, known: Mapping[str, Settings], name: str) -> Settings:
    """Raises DeliveryError unless they are complete: a default in place of an unset address would misdirect a token."""
    for at, variable in config.unset.items():
        if at[:2] == (channel, name):
            raise DeliveryError(
                Verdict.BLOCKED, tr("${{{variable}}} is not set. Set it, and restart Keiho.", variable=variable)
            )
    if name not in known:
        raise DeliveryError(
            Verdict.BLOCKED,
            tr("the config has no {name} under {channel}. Add it, and restart.", name=name, channel=channel),
        )
    missing = config.missing_keys(known[name], channel, name)
    if missing:
        raise DeliveryError(
            Verdict.BLOCKED,
            tr("{channel}.{name}.{key} is missing. Add it, and restart.", channel=channel, name=name, key=missing[0]),
        )
    return known[name]
