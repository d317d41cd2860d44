"""The daily check and backup of an SQLite database."""

import logging
from datetime import datetime, timedelta

from bot.insight.health import FEEDS
from bot.jma import feeds
from bot.language import later, speaking, tr
from bot.pipeline import troubles
from bot.pipeline.ledger import Owner, Shelf
from bot.service.bot import Bot
from bot.store import backups
from bot.store.errors import DamagedError, SecondInstanceError, StoreError

log = logging.getLogger(__name__)

TRIED_AT: Shelf[datetime] = Shelf("backup_tried_at", datetime, Owner.KEIHO)
AFTER_A_FAILURE = timedelta(hours=1)
_TROUBLE = "backup"


def back_up_if_due(bot: Bot, *, make_way: bool = False) -> None:
    """Check and back up the file, with no lock held while it is read. Raise DamagedError if it is damaged.

    With `make_way` the lead is given up meanwhile, so that cron's next run is not refused.
    """
    path, now = bot.database.path, bot.engine.clock()
    if not (path and _has_had_its_chance_to_start(bot) and backups.is_due(path, now)):
        return
    tried_at = bot.engine.recall(TRIED_AT)
    if tried_at and abs(now - tried_at) < AFTER_A_FAILURE:
        return
    with bot.engine.step() as (step, _):
        step.ledger.put(TRIED_AT, "", now)
    if make_way:
        bot.database.resign()

    failure = ""
    try:
        with speaking(bot.config.language_of_causes):
            made = backups.make_daily(path, now)
        log.debug(tr("The database was backed up to {path}.", path=made))
    except DamagedError:
        bot.database.seems_damaged = True
        raise
    except (StoreError, OSError) as error:
        failure = str(error)

    try:
        bot.database.lead()
    except SecondInstanceError:
        return  # Cron's next run has the database. A failure is met again, and told, in an hour.
    _record(bot, failure)


def _has_had_its_chance_to_start(bot: Bot) -> bool:
    """A copy from after the first start is worth a short wait, but not one that lasts while JMA is out of reach."""
    mark = bot.engine.recall(FEEDS, feeds.MAIN.name)
    return bot.started or (mark is not None and mark.failures > 0)


def _record(bot: Bot, failure: str) -> None:
    with bot.engine.step() as (step, _):
        if failure:
            title = later("The daily backup failed.")
            advice = later("Warnings still go out. Check the free space on the disk; Keiho tries again every hour.")
            troubles.report(step, _TROUBLE, title, advice, cause=failure)
        else:
            troubles.resolve(step, _TROUBLE)
