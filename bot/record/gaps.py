"""Where the record cannot be taken to mean that nothing happened."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from bot.jma import feeds
from bot.language import later, tr
from bot.record.query import Query
from bot.store import memory
from bot.store.record import gaps, rosters
from bot.store.record.gaps import LAST_POLL, Cause, StoredGap

_WORDS = {
    Cause.STOPPED: later("Keiho was stopped or could not work, or its record of this time was lost."),
    Cause.UNREACHABLE: later("JMA's feed of {what} could not be read."),
    Cause.FROZEN: later("JMA's feed of {what} had stopped being updated."),
    Cause.FORGOTTEN: later("There is no record: it had not begun, or is no longer kept."),
}


@dataclass(frozen=True, slots=True)
class Gap:
    began_at: datetime
    ended_at: datetime | None
    words: str
    team: str = ""  # It is empty for a gap that all the teams share.


def not_watching(connection: sa.Connection, query: Query) -> list[Gap]:
    stored = gaps.between(connection, query.since, query.until)
    last = memory.load_ledger(connection, [LAST_POLL]).get(LAST_POLL)
    if last and last.next_by < query.now and last.at < query.until:
        stored.append(StoredGap("", Cause.STOPPED, last.at, None))
    begins = gaps.record_begins(connection)
    if begins is None or query.since < begins:
        stored.append(StoredGap("", Cause.FORGOTTEN, query.since, min(begins or query.until, query.until)))
    shared = (Gap(gap.began_at, gap.ended_at, _words(gap)) for gap in stored)
    of_teams = _without_the_team(connection, query, max(begins or query.until, query.since))
    return sorted((*shared, *of_teams), key=lambda gap: gap.began_at)


def _words(gap: StoredGap) -> str:
    feed = feeds.BY_NAME.get(gap.feed)
    return tr(_WORDS[gap.cause], what=tr(feed.carries) if feed else gap.feed)


def _without_the_team(connection: sa.Connection, query: Query, since: datetime) -> Iterator[Gap]:
    """Yield the times before a team was added, and after it was removed."""
    words = tr("The team was not among Keiho's rules.")
    watched_until: dict[str, datetime | None] = dict.fromkeys(query.teams or (), since)
    for edition in rosters.editions(connection, query.teams, since, None):
        until = watched_until.get(edition.team, since)
        if until and until < min(edition.began_at, query.until):
            yield Gap(until, edition.began_at, words, edition.team)
        watched_until[edition.team] = edition.ended_at
    for team, until in watched_until.items():
        if until and until < query.until:
            yield Gap(until, None, words, team)
