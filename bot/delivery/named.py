"""What the senders of named destinations share."""

from collections.abc import Mapping
from typing import TypeVar

from bot.delivery.contract import DeliveryError, Verdict
from bot.model.destinations import Channel
from bot.settings.config import Config
from bot.settings.named import Named

Settings = TypeVar("Settings", bound=Named)


def settings_of(config: Config, channel: Channel, known: Mapping[str, Settings], name: str) -> Settings:
    """Raises DeliveryError unless they are complete: a default in place of an unset address would misdirect a token."""
    for at, variable in config.unset.items():
        if at[:2] == (channel, name):
            raise DeliveryError(Verdict.BLOCKED, f"${{{variable}}} is not set. Set it, and restart Keiho.")
    if name not in known:
        raise DeliveryError(Verdict.BLOCKED, f"the config has no {name} under {channel}. Add it, and restart.")
    missing = config.missing_keys(known[name], channel, name)
    if missing:
        raise DeliveryError(Verdict.BLOCKED, f"{channel}.{name}.{missing[0]} is missing. Add it, and restart.")
    return known[name]
