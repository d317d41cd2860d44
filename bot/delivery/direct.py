"""Delivery for a command that is not the bot: the same courier, on an outbox that lives in memory."""

from collections.abc import Sequence
from dataclasses import replace

from bot.delivery import channels
from bot.delivery.courier import Courier
from bot.language import tr
from bot.model.clock import system_clock
from bot.model.destinations import Channel
from bot.model.letters import Letter
from bot.settings.config import Config
from bot.store import history, outbox
from bot.store.database import Database

_PATIENCE_SECONDS = 5


def deliver(config: Config, letters: Sequence[Letter]) -> list[str]:
    """Send the letters, and return a line for each that did not arrive."""
    now = system_clock()
    outgoing = [
        replace(letter, created_at=now) for letter in letters if letter.destination.channel is not Channel.CONSOLE
    ]
    database = Database("sqlite://")
    database.lead()
    courier = Courier(database, channels.senders(config, system_clock), system_clock)
    with database.transaction() as connection:
        outbox.add_letters(connection, outgoing, now)
    courier.flush(_PATIENCE_SECONDS, timeout=60 + 2 * len(outgoing))
    courier.stop(timeout=0)
    with database.transaction() as connection:
        left = history.postings(connection, undelivered=True)
    database.close()
    behind = tr("it waited behind another")
    return [
        tr("Not delivered to {destination}: {reason}", destination=p.letter.destination, reason=p.error or behind)
        for p in left
    ]
