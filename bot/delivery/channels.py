"""The sender for each channel."""

from bot.channels import Channel
from bot.channels.contract import DeliveryError, Sender, Verdict
from bot.language import tr
from bot.model.clock import Clock, system_clock
from bot.model.letters import Parcel
from bot.settings.config import Config


def senders(config: Config, clock: Clock) -> dict[Channel, Sender]:
    return {channel: _sender(channel, config, clock) for channel in Channel}


def console_only() -> dict[Channel, Sender]:
    return dict.fromkeys(Channel, _sender(Channel.CONSOLE, Config(), system_clock))


def _sender(channel: Channel, config: Config, clock: Clock) -> Sender:
    guarded = channel.description.never_defaulted
    for at, variable in config.unset.items():
        if guarded and at[: len(guarded)] == guarded:
            return _Unset(variable)
    return channel.description.sender(config.settings_of(channel), clock)


class _Unset:
    """This stands in for a sender that lacks a setting whose default must not be used."""

    workers = 1
    pace = 0.0

    def __init__(self, variable: str) -> None:
        self._variable = variable

    def send(self, parcel: Parcel) -> str:
        reason = tr("${{{variable}}} is not set. Set it, and restart Keiho.", variable=self._variable)
        raise DeliveryError(Verdict.BLOCKED, reason)
