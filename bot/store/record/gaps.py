"""The times in which Keiho was not watching."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum

import sqlalchemy as sa

from bot.pipeline.ledger import Owner, Shelf
from bot.pipeline.step import Step
from bot.store.tables import gaps, rosters

_c = gaps.c
_GOING_ON = sa.select(_c.seq, _c.feed, _c.cause).where(_c.ended_at.is_(None))


class Cause(StrEnum):
    STOPPED = "stopped"
    UNREACHABLE = "unreachable"
    FROZEN = "frozen"
    FORGOTTEN = "forgotten"  # The record of that time has been pruned.


@dataclass(frozen=True, slots=True)
class Poll:
    at: datetime
    next_by: datetime  # With no other poll by this time, Keiho has stopped.


@dataclass(frozen=True, slots=True)
class StoredGap:
    feed: str
    cause: Cause
    began_at: datetime
    ended_at: datetime | None


LAST_POLL: Shelf[Poll] = Shelf("last_poll", Poll, Owner.KEIHO)


def note_poll(connection: sa.Connection, step: Step, longest_pause: timedelta) -> None:
    """A process that is stopped cannot record that, so its first poll afterwards does."""
    last = step.ledger.get(LAST_POLL)
    if last and last.next_by < step.now:
        connection.execute(gaps.insert().values(feed="", cause=Cause.STOPPED, began_at=last.at, ended_at=step.now))
    step.ledger.put(LAST_POLL, "", Poll(step.now, step.now + longest_pause))


def note_outages(connection: sa.Connection, outages: Mapping[tuple[str, Cause], datetime], now: datetime) -> None:
    """Given each feed that is now out, why and since when, begin those that are new and end all others."""
    going_on = {(row.feed, Cause(row.cause)): row.seq for row in connection.execute(_GOING_ON)}
    for key in going_on.keys() - outages.keys():
        connection.execute(gaps.update().where(_c.seq == going_on[key]).values(ended_at=now))
    for (feed, cause), since in outages.items():
        if (feed, cause) not in going_on:
            connection.execute(gaps.insert().values(feed=feed, cause=cause, began_at=since))


def prune(connection: sa.Connection, before: datetime) -> None:
    """Leave a mark of how far the record is gone, which stays true if `history.keep` is made longer."""
    began_at = record_begins(connection)
    if began_at and began_at < before:
        connection.execute(gaps.delete().where(_c.ended_at < before))
        connection.execute(gaps.insert().values(feed="", cause=Cause.FORGOTTEN, began_at=began_at, ended_at=before))


def record_begins(connection: sa.Connection) -> datetime | None:
    forgotten_until = connection.scalar(sa.select(sa.func.max(_c.ended_at)).where(_c.cause == Cause.FORGOTTEN))
    first = sa.select(rosters.c.began_at).where(rosters.c.drill.is_(None)).order_by(rosters.c.seq).limit(1)
    begins: datetime | None = forgotten_until or connection.scalar(first)
    return begins


def between(connection: sa.Connection, since: datetime, until: datetime) -> list[StoredGap]:
    within = sa.and_(_c.began_at < until, sa.or_(_c.ended_at.is_(None), _c.ended_at > since))
    rows = connection.execute(sa.select(gaps).where(within, _c.cause != Cause.FORGOTTEN))
    return [StoredGap(row.feed, Cause(row.cause), row.began_at, row.ended_at) for row in rows]
