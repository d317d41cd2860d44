"""What runs by itself, or for every viewer, must not read the whole history."""

from datetime import timedelta

import sqlalchemy as sa

from bot.insight.status import status
from bot.store import history, outbox, tables
from tests.support.story import rain

PAST = 3000


def instructions(world, work):
    """SQLite's own count of what it executed, in hundreds."""
    counted = []
    with world.bot.database.transaction() as connection:
        connection.connection.driver_connection.set_progress_handler(lambda: counted.append(1), 100)
    work()
    return len(counted)


def everyday_work(world):
    world.bot.tick()
    world.bot.prune()
    with world.bot.database.transaction() as connection:
        status(connection, world.bot.engine.rulebook.teams.values(), world.now, 60)
        outbox.delivered_since(connection, "slack:#bosai", world.now + timedelta(days=1))
        history.postings(connection, team="tokyo", limit=50)
        history.postings(connection, undelivered=True, limit=50)


def test_another_teams_long_history_costs_nothing(world):
    world.start().poll(rain(千代田区="03"))
    with world.bot.database.transaction() as connection:
        connection.execute(tables.outbox.update().values(state=outbox.Fate.FAILED))
    everyday_work(world)
    world.bot.courier.flush()
    short = instructions(world, lambda: everyday_work(world))
    with world.bot.database.transaction() as connection:
        model = connection.execute(sa.select(tables.outbox).order_by(tables.outbox.c.seq)).first()._asdict()
        del model["seq"]
        other = model | {"team": "other", "destination": "slack:#other", "state": outbox.Fate.SENT}
        connection.execute(tables.outbox.insert(), [other | {"id": f"{n}", "body": f"{n}"} for n in range(PAST)])
        connection.execute(tables.bodies.insert(), [{"id": f"{n}", "text": "", "html": ""} for n in range(PAST)])
    assert instructions(world, lambda: everyday_work(world)) - short < PAST // 100


def test_a_body_goes_with_its_last_letter(each_database):
    world = each_database
    world.team(notify=[{"slack": ["#bosai", "#general"]}])
    world.start().poll(rain(千代田区="03"))
    with world.bot.database.transaction() as connection:
        first, _ = connection.scalars(sa.select(tables.outbox.c.id).where(tables.outbox.c.team == "tokyo"))
        history.prune(connection, world.now + timedelta(days=1), keep=[first])
        assert ["大雨警報" in text for text in connection.scalars(sa.select(tables.bodies.c.text))] == [True]
        history.prune(connection, world.now + timedelta(days=1), keep=[])
        assert connection.execute(sa.select(tables.bodies)).all() == []
