"""Each kind's time in force in each area that some team watches."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from bot.model.kinds import Lasts
from bot.model.reports import Alert
from bot.pipeline.step import Step
from bot.rules.roster import kind_key
from bot.state.turns import Ending, Turn, is_recorded, name_of, turns
from bot.store.record.drill_rows import in_drill
from bot.store.tables import Moment, alert_stays

_c = alert_stays.c
_INSERT = alert_stays.insert()
_AT = sa.bindparam("at", type_=Moment)
_END = (
    alert_stays.update()
    .where(_c.area == sa.bindparam("in_area"), _c.topic == sa.bindparam("of_topic"), _c.ended_at.is_(None))
    .where(in_drill(alert_stays, sa.bindparam("of_drill")))
    .values(ended_at=_AT)
)


@dataclass(frozen=True, slots=True)
class Stay:
    area: str
    topic: str
    kind: str
    name: str
    subject: str
    severity: int
    is_event: bool
    began_at: datetime  # This and `ended_at` are JMA's times.
    began_unseen: bool
    seen_at: datetime  # This and `end_seen_at` are when Keiho learnt of them.
    ended_at: datetime | None
    end_seen_at: datetime | None
    ending: str | None


def follow(connection: sa.Connection, step: Step, drill: str | None) -> None:
    made = (turn for state, edits in step.edited for turn in turns(state, edits, step.now))
    _add(connection, (turn for turn in made if step.rulebook.watches(turn.area)), step.now, drill)


def match_the_state(connection: sa.Connection, step: Step, drill: str | None) -> None:
    """Begin what is in force in areas that have come to be watched, and end what is in those that no longer are."""
    query = sa.select(_c.area, _c.topic).where(_c.ended_at.is_(None), in_drill(alert_stays, drill))
    going_on = {(row.area, row.topic) for row in connection.execute(query)}
    standing = {
        (change.alert.area_code, change.alert.topic): change
        for change in (*step.state.in_force(), *step.state.events())
        if is_recorded(change.alert) and step.rulebook.watches(change.alert.area_code)
    }
    ended = [Turn(*key, step.now, Ending.UNWATCHED, None) for key in going_on - standing.keys()]
    begun = [
        Turn(*key, change.issued_at, None, change.alert, began_unseen=not change.event)
        for key, change in standing.items()
        if key not in going_on
    ]
    _add(connection, (*ended, *begun), step.now, drill)


def _add(connection: sa.Connection, made: Iterable[Turn], now: datetime, drill: str | None) -> None:
    """One step can begin and end a stay, which is then ended before it is stored."""
    ends: list[dict[str, Any]] = []
    rows: list[dict[str, Any]] = []
    going_on: dict[tuple[str, str], dict[str, Any]] = {}
    for turn in made:
        fresh = going_on.pop((turn.area, turn.topic), None)
        end = {"end_seen_at": now, "ending": turn.ending}
        if fresh:
            fresh.update(end, ended_at=turn.at)
        elif turn.ending:
            ends.append(end | {"at": turn.at, "in_area": turn.area, "of_topic": turn.topic, "of_drill": drill or ""})
        if turn.alert:
            rows.append(_row(turn, turn.alert, now, drill))
            going_on[turn.area, turn.topic] = rows[-1]
    if ends:
        connection.execute(_END, ends)
    if rows:
        connection.execute(_INSERT, rows)


def _row(turn: Turn, alert: Alert, now: datetime, drill: str | None) -> dict[str, Any]:
    return {
        "drill": drill,
        "area": turn.area,
        "topic": turn.topic,
        "kind": kind_key(alert),
        "name": name_of(alert),
        "subject": alert.subject,
        "severity": int(alert.kind.severity),
        "is_event": alert.kind.lasts is Lasts.AS_AN_EVENT,
        "began_at": turn.at,
        "began_unseen": turn.began_unseen,
        "seen_at": now,
        "ended_at": None,
        "end_seen_at": None,
        "ending": None,
    }


def stays(
    connection: sa.Connection, since: datetime, until: datetime, drill: str | None, towns: Collection[str] | None
) -> list[Stay]:
    """Those in that time, in order, with any before and after that they run on from or into."""
    within = sa.select(alert_stays).where(
        in_drill(alert_stays, drill), _c.began_at <= until, sa.or_(_c.ended_at.is_(None), _c.ended_at >= since)
    )
    if towns is not None:
        within = within.where(_c.area.in_(towns))
    found = within.cte("found", recursive=True)
    other = alert_stays.alias()
    earlier = sa.and_(found.c.began_at <= since, other.c.ended_at == found.c.began_at)
    later = sa.and_(found.c.ended_at >= until, other.c.began_at == found.c.ended_at)
    same = sa.and_(other.c.area == found.c.area, other.c.topic == found.c.topic, in_drill(other, drill))
    found = found.union(sa.select(other).join(found, same).where(sa.or_(earlier, later)))
    query = sa.select(*(found.c[field.name] for field in fields(Stay))).order_by(found.c.seq)
    return [Stay(*row) for row in connection.execute(query)]
