"""Who acknowledged what, and when."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from bot.pipeline.acknowledgements import REQUESTS
from bot.pipeline.step import Step
from bot.store.record import about
from bot.store.record.about import About
from bot.store.tables import acknowledgements

_c = acknowledgements.c


@dataclass(frozen=True, slots=True)
class Acknowledgement:
    team: str
    request: str
    member: str
    at: datetime
    about: About


def add(connection: sa.Connection, step: Step, drill: str | None) -> None:
    for id_, member in step.answered.items():
        request, ids = step.ledger.get(REQUESTS, id_), step.pipeline.audiences.ids
        team = step.rulebook.teams.get(ids.names.get(request.team, "")) if request else None
        if request and team:
            rules = [request.narrow(rule) for rule in team.rules if ids.rules[rule] == request.rule]
            values = {"drill": drill, "team": team.name, "request": id_, "member": member}
            times = {"asked_at": request.asked_at, "answered_at": step.now}
            what = about.pack(about.of_changes(request.asked, rules))
            connection.execute(acknowledgements.insert().values(**values, **times, about=what))


def since(
    connection: sa.Connection, moment: datetime, teams: Collection[str] | None, drill: str | None
) -> list[Acknowledgement]:
    query = sa.select(acknowledgements).where(_c.answered_at >= moment, _c.drill == drill).order_by(_c.seq)
    if teams is not None:
        query = query.where(_c.team.in_(teams))
    return [
        Acknowledgement(row.team, row.request, row.member, row.answered_at, about.unpack(row.about))
        for row in connection.execute(query)
    ]
