"""What each team watched, and when."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from bot.pipeline.step import Step
from bot.rules.roster import Scope, roster_of, unpack_roster
from bot.store.tables import rosters

_c = rosters.c


@dataclass(frozen=True, slots=True)
class Edition:
    team: str
    began_at: datetime
    ended_at: datetime | None
    scopes: list[Scope]


@dataclass(frozen=True, slots=True)
class Naming:
    """From this time the team was called so."""

    team: str
    called: str
    began_at: datetime


def update(connection: sa.Connection, step: Step, drill: str | None) -> bool:
    """Begin a new edition for each team that has changed, and return whether any has."""
    query = sa.select(_c.seq, _c.called, _c.digest).where(_c.ended_at.is_(None), _c.drill == drill)
    stored = {(row.called, row.digest): row.seq for row in connection.execute(query)}
    current = {(name, roster_of(team).digest): team for name, team in step.rulebook.teams.items()}
    ended = [{"row": seq, "ended_at": step.now} for key, seq in stored.items() if key not in current]
    begun = [
        {"team": name, "called": name, "digest": digest, "places": roster_of(team).packed}
        for (name, digest), team in current.items()
        if (name, digest) not in stored
    ]
    if ended:
        connection.execute(rosters.update().where(_c.seq == sa.bindparam("row")), ended)
    if begun:
        connection.execute(rosters.insert().values(drill=drill, began_at=step.now), begun)
    return bool(ended or begun)


def editions(
    connection: sa.Connection, teams: Collection[str] | None, since: datetime, drill: str | None
) -> list[Edition]:
    """Those that were in use at any time since then, oldest first."""
    query = sa.select(rosters).where(_c.drill == drill, sa.or_(_c.ended_at.is_(None), _c.ended_at >= since))
    if teams is not None:
        query = query.where(_c.team.in_(teams))
    rows = connection.execute(query.order_by(_c.seq))
    return [Edition(row.team, row.began_at, row.ended_at, unpack_roster(row.places)) for row in rows]


def namings(connection: sa.Connection) -> list[Naming]:
    query = sa.select(_c.team, _c.called, _c.began_at).where(_c.drill.is_(None)).order_by(_c.seq)
    return [Naming(*row) for row in connection.execute(query)]
