"""On PostgreSQL a leader that is working keeps its lock, and one that is alive but frozen loses it."""

import time
from contextlib import ExitStack, closing

import pytest
import sqlalchemy as sa

from bot.store import advisory_lock, memory, tables
from bot.store.database import Database
from bot.store.errors import StoreError
from tests.support.servers import PATIENCE, eventually

SILENCE = sa.text("""
    SELECT extract(epoch FROM clock_timestamp() - state_change) FROM pg_stat_activity
    WHERE application_name = 'keiho leader' AND datname = current_database()
""")


@pytest.fixture
def instances(postgres_url, monkeypatch):
    monkeypatch.setattr(advisory_lock, "SILENCE_MS", PATIENCE * 1000)
    monkeypatch.setattr(advisory_lock, "_LOOK_SECONDS", PATIENCE)
    url = postgres_url.replace("://", "+psycopg://")
    with closing(Database(url)) as first, closing(Database(url)) as second:
        yield first, second


def write_many(connection):
    memory._put(connection, tables.records, {("made up", str(number)): b"[]" for number in range(500)})


@pytest.mark.parametrize("last", ["a commit", "one row", "many rows"])
def test_the_server_ends_a_frozen_leader_which_can_then_no_longer_write(instances, last):
    first, second = instances
    assert first.lead()
    with ExitStack() as frozen:
        if last != "a commit":
            frozen.enter_context(pytest.raises(StoreError))  # at the latest on its commit
        connection = frozen.enter_context(first.transaction())
        timeout = "idle_session_timeout" if last == "a commit" else "idle_in_transaction_session_timeout"
        assert connection.exec_driver_sql(f"SHOW {timeout}").scalar() != "0"
        connection.exec_driver_sql(f"SET {timeout} = 1000")
        if last == "a commit":
            frozen.close()
        elif last == "many rows":
            write_many(connection)
        eventually(second.lead, timeout=PATIENCE / 2)  # It is sooner than a standby would step in.
    with pytest.raises(StoreError), first.transaction() as connection:
        connection.execute(tables.mutes.delete())


@pytest.mark.parametrize("under_cron", [False, True])
def test_a_standby_ends_a_silent_leader_that_no_timeout_has_but_never_crons(instances, monkeypatch, under_cron):
    first, second = instances
    first.speaks_every_second = not under_cron
    assert (first.lead(), second.lead(), second.lead()) == (True, False, False)
    monkeypatch.setattr(advisory_lock, "SILENCE_MS", 0)
    second.lead()
    monkeypatch.setattr(advisory_lock, "SILENCE_MS", PATIENCE * 1000)
    if under_cron:
        with first.transaction() as connection:
            write_many(connection)
        assert not second.lead()
    else:
        eventually(second.lead, timeout=PATIENCE / 2)


@pytest.mark.parametrize("working", [True, False])
def test_a_leader_speaks_during_a_step_only_while_it_computes(instances, monkeypatch, working):
    """The CPU time that it reads is made up, since a busy machine may give a working process very little."""
    first, second = instances
    looks = []
    monkeypatch.setattr(advisory_lock, "_LOOK_SECONDS", 0.05)
    monkeypatch.setattr(time, "process_time", lambda: looks.append(None) or len(looks) * working)
    assert first.lead()
    with first.transaction() as connection:
        write_many(connection)
        written_at, seen = time.monotonic(), len(looks)
        eventually(lambda: len(looks) > seen + 5)
        computing_for = time.monotonic() - written_at
        with second.visit() as onlooker:
            silence = onlooker.scalar(SILENCE)
            asking_took = time.monotonic() - written_at - computing_for
    assert silence < computing_for + asking_took - 0.1 if working else silence >= computing_for
    with second.visit() as connection:
        assert connection.scalar(sa.select(sa.func.count()).select_from(tables.records)) == 500
