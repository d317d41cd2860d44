"""What `keiho send-test` tries."""

from collections.abc import Iterable, Iterator

from bot.channels.contract import DeliveryError, Finding, with_defaults
from bot.delivery import channels
from bot.model.clock import system_clock
from bot.model.letters import Letter, Parcel
from bot.settings.config import Config


def try_out(config: Config, letters: Iterable[Letter]) -> Iterator[Finding]:
    """Send each letter once, and then open every connection over which a service sends commands."""
    senders = channels.senders(config, system_clock)
    for letter in letters:
        try:
            senders[letter.destination.channel].send(Parcel(letter))
        except DeliveryError as error:
            yield Finding(str(letter.destination), error)
        else:
            yield Finding(str(letter.destination))
    for sender in map(with_defaults, senders.values()):
        sender.close()
        yield from sender.try_listening()
