"""Cheap reads for one who looks at the database again and again, as the page does."""

from collections.abc import Hashable
from datetime import datetime

import sqlalchemy as sa

from bot.state.codec import unpack_sheet
from bot.state.sheets import Sheet, SheetKey, State
from bot.store.entries import PENDING
from bot.store.outbox import Fate
from bot.store.tables import entries, journal, outbox, sheets

_UNDELIVERED = outbox.c.state.in_((Fate.PENDING, Fate.SENDING, Fate.FAILED))
_PROGRESS = sa.select(
    sa.select(sa.func.max(journal.c.seq)).scalar_subquery(),
    sa.select(sa.func.max(outbox.c.seq)).scalar_subquery(),
    sa.select(sa.func.count()).where(_UNDELIVERED).scalar_subquery(),
    sa.select(sa.func.sum(outbox.c.attempts)).where(_UNDELIVERED).scalar_subquery(),
)
_SINCE: sa.BindParameter[datetime] = sa.bindparam("since")
_UNTRIED_LETTER = sa.or_(
    outbox.c.state == Fate.SENDING, sa.and_(outbox.c.state == Fate.PENDING, outbox.c.attempts == 0)
)
_UNDER_WAY = sa.select(
    sa.exists().where(entries.c.state == PENDING, entries.c.attempts == 0, entries.c.seen_at > _SINCE)
    | sa.exists().where(_UNTRIED_LETTER, outbox.c.created_at > _SINCE)
)


def progress(connection: sa.Connection) -> Hashable:
    """A value that changes whenever a telegram is read, or a letter is written or tried."""
    return tuple(connection.execute(_PROGRESS).one())


def is_news_under_way(connection: sa.Connection, since: datetime) -> bool:
    """Whether a telegram or a letter that has come since then still awaits its first try."""
    return bool(connection.scalar(_UNDER_WAY, {"since": since}))


class StateReader:
    """It unpacks only the sheets that have changed since it last read the state."""

    def __init__(self) -> None:
        self._known: dict[bytes, Sheet] = {}

    def read(self, connection: sa.Connection) -> State:
        rows = connection.execute(sa.select(sheets)).all()
        self._known = {row.slots: self._known.get(row.slots) or unpack_sheet(row.slots) for row in rows}
        return State().with_edits({SheetKey(row.office, row.mode, row.topic): self._known[row.slots] for row in rows})
