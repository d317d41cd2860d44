"""Each site's time at each stage but the normal one."""

from collections.abc import Collection
from dataclasses import dataclass, fields
from datetime import datetime

import sqlalchemy as sa

from bot.model.stages import StageMove
from bot.pipeline.step import Step
from bot.rules.roster import ListedSite, site_key
from bot.state.turns import name_of
from bot.store.record.drill_rows import in_drill
from bot.store.tables import stage_stays

_c = stage_stays.c
_INSERT = stage_stays.insert()
_END = stage_stays.update().where(
    _c.team == sa.bindparam("of_team"),
    _c.site == sa.bindparam("of_site"),
    _c.ended_at.is_(None),
    in_drill(stage_stays, sa.bindparam("of_drill")),
)


@dataclass(frozen=True, slots=True)
class StageStay:
    team: str
    site: str  # This is the site's key, or empty for a team with no list.
    name: str
    cause: str
    began_at: datetime
    ended_at: datetime | None
    followed_by: str | None  # This is empty if the site, or the table of stages, was removed.


def follow(connection: sa.Connection, step: Step, drill: str | None) -> None:
    moves = {(move.team, _key(move)): move for move in step.stage_moves}  # Of two in one step, the later stands.
    ends = [
        {"of_team": team, "of_site": site, "of_drill": drill or "", "ended_at": move.at, "followed_by": move.name}
        for (team, site), move in moves.items()
    ]
    rows = [
        {"team": team, "site": site, "name": move.name, "rank": move.rank, "cause": _cause(move), "began_at": move.at}
        for (team, site), move in moves.items()
        if move.rank or not move.known
    ]
    if ends:
        connection.execute(_END, ends)
    if rows:
        connection.execute(_INSERT.values(drill=drill), rows)


def _key(move: StageMove) -> str:
    return site_key(ListedSite(move.site, move.address, ())) if move.site or move.address else ""


def _cause(move: StageMove) -> str:
    alerts = (cause.alert for cause in move.causes if move.known)
    return "、".join(dict.fromkeys(f"{alert.subject} {name_of(alert)}".strip() for alert in alerts))


def stays(
    connection: sa.Connection,
    since: datetime,
    until: datetime,
    drill: str | None,
    teams: Collection[str] | None,
    site: str | None,
) -> list[StageStay]:
    query = sa.select(*(_c[field.name] for field in fields(StageStay))).order_by(_c.seq)
    query = query.where(in_drill(stage_stays, drill), _c.began_at <= until)
    query = query.where(sa.or_(_c.ended_at.is_(None), _c.ended_at >= since))
    if teams is not None:
        query = query.where(_c.team.in_(teams))
    if site is not None:
        query = query.where(_c.site == site)
    return [StageStay(*row) for row in connection.execute(query)]
