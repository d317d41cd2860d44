"""When the clock is set back, whatever was timed by the old clock must not wait for the new one to catch up."""

import logging
from dataclasses import replace
from datetime import datetime, timedelta

import sqlalchemy as sa

from bot.insight.health import FEEDS
from bot.language import tr
from bot.pipeline.acknowledgements import DEADLINES
from bot.pipeline.step import Step
from bot.store import entries, outbox

log = logging.getLogger(__name__)


def went_back(step: Step, connection: sa.Connection, by: timedelta) -> None:
    def earlier(moment: datetime | None) -> datetime | None:
        return moment - by if moment else None

    log.warning(tr("This machine's clock has gone back by about {seconds} seconds.", seconds=int(by.total_seconds())))
    entries.hurry(connection, step.now)
    outbox.hurry(connection, step.now)
    for id_, deadline in step.ledger.items(DEADLINES):
        step.ledger.put(DEADLINES, id_, deadline - by)
    for name, mark in step.ledger.items(FEEDS):
        moved = replace(
            mark,
            polled_at=earlier(mark.polled_at),
            read_at=earlier(mark.read_at),
            catch_up_at=earlier(mark.catch_up_at),
        )
        step.ledger.put(FEEDS, name, moved)
