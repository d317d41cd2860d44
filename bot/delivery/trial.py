"""What `keiho send-test` tries."""

from collections.abc import Iterable, Iterator
from contextlib import closing

from bot.delivery import channels
from bot.delivery.contract import DeliveryError, Finding, with_defaults
from bot.delivery.slack_socket import Socket
from bot.model.clock import system_clock
from bot.model.letters import Letter, Parcel
from bot.settings.config import Config


def try_out(config: Config, letters: Iterable[Letter]) -> Iterator[Finding]:
    """Send each letter once, and then open the Socket Mode connection."""
    senders = channels.senders(config, system_clock)
    for letter in letters:
        try:
            senders[letter.destination.channel].send(Parcel(letter))
        except DeliveryError as error:
            yield Finding(str(letter.destination), error)
        else:
            yield Finding(str(letter.destination))
    for sender in senders.values():
        with_defaults(sender).close()
    if config.file.slack.app_token:
        yield _try_socket_mode(config)


def _try_socket_mode(config: Config) -> Finding:
    with closing(Socket(config.file.slack)) as socket:
        try:
            socket.ensure_connected()
        except DeliveryError as error:
            return Finding("slack.app_token", error)
    return Finding("slack.app_token")
