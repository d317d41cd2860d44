"""The record: what was watched, what was in force, who acknowledged, and when Keiho was not watching.

Who was told is in the outbox, where each body says what it is `about`. `bot.record` puts it all together.
"""

from datetime import datetime

import sqlalchemy as sa

from bot.pipeline.step import Step
from bot.store import tables
from bot.store.record import alerts, answers, gaps, rosters, stages

_NAMING_A_TEAM = (tables.rosters, tables.stage_stays, tables.acknowledgements, tables.drills)
_ENDS = (
    tables.rosters.c.ended_at,
    tables.alert_stays.c.ended_at,
    tables.stage_stays.c.ended_at,
    tables.acknowledgements.c.answered_at,
)


def save(connection: sa.Connection, step: Step, drill: str | None = None) -> None:
    """Add what the step has done. A drill passes its id with every step that it plays."""
    for old_name, new_name in step.renamed.items():
        for table in _NAMING_A_TEAM:
            connection.execute(table.update().where(table.c.team == old_name).values(team=new_name))
    alerts.follow(connection, step, drill)
    # Until the rules are loaded there is no team, which must not be taken for the end of them all.
    if step.rulebook.teams and step.pipeline.recorded_rules is not step.rulebook:
        if rosters.update(connection, step, drill):
            alerts.match_the_state(connection, step, drill)
        step.pipeline.recorded_rules = step.rulebook
    stages.follow(connection, step, drill)
    answers.add(connection, step, drill)


def prune(connection: sa.Connection, before: datetime) -> None:
    """Forget what had ended by then. A drill goes whole."""
    gaps.prune(connection, before)
    old_drills = sa.select(tables.drills.c.id).where(tables.drills.c.seen_at < before)
    for end in _ENDS:
        connection.execute(end.table.delete().where(end < before))
        connection.execute(end.table.delete().where(end.table.c.drill.in_(old_drills)))
    connection.execute(tables.drill_presses.delete().where(tables.drill_presses.c.drill.in_(old_drills)))
    connection.execute(tables.drills.delete().where(tables.drills.c.id.in_(old_drills)))
