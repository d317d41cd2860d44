"""The letters of some time, as the record reads them."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cache

import sqlalchemy as sa
from pydantic import TypeAdapter

from bot.model.letters import Purpose
from bot.store.outbox import Fate
from bot.store.record import about
from bot.store.record.about import About
from bot.store.record.drill_rows import in_drill
from bot.store.tables import bodies, outbox

_c = outbox.c


@dataclass(frozen=True, slots=True)
class Envelope:
    """As much of a letter as the record shows."""

    subject: str
    purpose: Purpose
    acknowledgements: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class PastLetter:
    id: str
    team: str
    destination: str
    created_at: datetime
    envelope: Envelope
    about: About  # Letters that are about the same share one object.
    fate: Fate
    finished_at: datetime | None
    error: str
    unsure: bool
    lacks_a_page: bool


_ENVELOPE = TypeAdapter(Envelope)


def between(
    connection: sa.Connection,
    since: datetime,
    until: datetime,
    teams: Collection[str] | None,
    drill: str | None,
    site: str = "",
) -> Iterator[PastLetter]:
    """Yield them in order, without edits. With a site's key, yield only those about that site."""
    chosen = [_c.created_at.between(since, until), ~_c.is_edit, in_drill(outbox, drill)]
    if teams is not None:
        chosen.append(_c.team.in_(teams))
    unsent_pages = sa.select(_c.first_page).where(*chosen, _c.first_page != "", _c.state != Fate.SENT)
    incomplete = set(connection.scalars(unsent_pages))
    query = sa.select(outbox, bodies.c.about).outerjoin(bodies, bodies.c.id == _c.body)
    query = query.where(*chosen, _c.first_page == "").order_by(_c.seq)
    if site:
        query = query.where(bodies.c.about.contains(site))
    unpack = cache(about.unpack)
    for row in connection.execute(query):
        yield PastLetter(
            row.id,
            row.team,
            row.destination,
            row.created_at,
            _ENVELOPE.validate_json(row.letter),
            unpack(row.about),
            Fate(row.state),
            row.finished_at,
            row.error or "",
            row.unsure,
            row.id in incomplete,
        )
