"""Where no bot is running, the drill's command delivers the drill's letters itself, and no others."""

from bot.delivery import channels
from bot.delivery.courier import Courier
from bot.model.clock import Clock
from bot.model.letters import BEHIND_ALL
from bot.settings.config import Config
from bot.store.database import Database
from bot.store.errors import SecondInstanceError
from bot.store.sqlite_files import Check

_PATIENCE_SECONDS = 2  # This allows for Slack's pace.
_LONGEST_SECONDS = 20


def send_in_place_of_the_bot(config: Config, clock: Clock) -> bool:
    """Lead for only as long as the due letters take, so that a bot can still start. Return False if one leads."""
    database = Database(config.database, clock)
    database.speaks_every_second, database.check_on_leading = False, Check.GLANCE
    try:
        if not database.lead():
            return False
        senders = channels.senders(config, clock)
        courier = Courier(database, senders, clock, takes=lambda letter: letter.priority == BEHIND_ALL)
        try:
            courier.flush(_PATIENCE_SECONDS, _LONGEST_SECONDS)
        finally:
            courier.stop(timeout=_PATIENCE_SECONDS)
    except SecondInstanceError:
        return False
    finally:
        database.close()
    return True
