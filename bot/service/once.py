"""`keiho run --once` does every duty once, for cron."""

from bot.service import upkeep
from bot.service.bot import Bot
from bot.service.checkups import Checkups
from bot.settings.config import Config
from bot.store.errors import DamagedError
from bot.store.sqlite_files import Check

_PATIENCE_SECONDS = 5  # This allows for Slack's pace and a first retry. Cron brings the later retries.
_CHECK_SECONDS = 20


def run_once(config: Config) -> bool | None:
    """Return whether JMA's feed was read, or None if another instance leads."""
    try:
        return _run(config, Check.GLANCE)  # Reading the whole file every minute would delay every warning.
    except DamagedError:
        return _run(config, Check.FULL)


def _run(config: Config, check: Check) -> bool | None:
    bot = Bot(config)
    bot.database.speaks_every_second = False
    bot.database.check_on_leading = check
    try:
        with bot.failing_loudly():
            bot.open()
            if not bot.database.leading:
                bot.alarm.call_off()
                return None
            reached = bot.once(_PATIENCE_SECONDS)
        if bot.alarm.call_off():
            bot.tick()
            bot.courier.flush(_PATIENCE_SECONDS)
        bot.beat()
        Checkups(bot, patience=_CHECK_SECONDS, at_once=False).run()
        bot.prune()
        bot.courier.flush()
        upkeep.back_up_if_due(bot, make_way=True)
        return reached
    finally:
        bot.close()
