"""The store, on both databases."""

import sqlite3
from contextlib import closing
from datetime import timedelta

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from bot.store import tables
from bot.store.database import Database
from bot.store.errors import SecondInstanceError, StoreError
from tests.support import postgres
from tests.support.story import rain, wind


def count(world, table):
    with world.bot.database.visit() as connection:
        return connection.scalar(sa.select(sa.func.count()).select_from(table))


def run_sql(world, *statements):
    with world.bot.database.visit(write=True) as connection:
        for statement in statements:
            connection.exec_driver_sql(statement)


def test_the_migrations_make_todays_schema(each_database):
    with each_database.start().bot.database.visit() as connection:
        context = MigrationContext.configure(connection)
        assert (context.get_current_revision(), compare_metadata(context, tables.metadata)) == (tables.REVISION, [])


def test_a_database_from_a_newer_keiho_is_refused(each_database):
    run_sql(each_database.start(), "UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(StoreError, match="written by a newer Keiho"):
        each_database.start()


@pytest.mark.parametrize("table", ["outbox", "sheets", "entries"])
def test_a_failing_write_commits_nothing_and_loses_nothing_once_it_recovers(each_database, table):
    world = each_database.start()
    world.publish(rain(千代田区="03"))
    world.bot.pollers["extra"].poll()
    if world.bot.database.is_sqlite:
        event = "UPDATE" if table == "entries" else "INSERT"
        fail, mend = (
            f"CREATE TRIGGER no_room BEFORE {event} ON {table} BEGIN SELECT RAISE(FAIL, 'disk full'); END",
            "DROP TRIGGER no_room",
        )
    else:
        fail, mend = (
            f"ALTER TABLE {table} ADD CONSTRAINT no_room CHECK (false) NOT VALID",
            f"ALTER TABLE {table} DROP CONSTRAINT no_room",
        )
    run_sql(world, fail)
    for _ in range(2):
        world.bot.lead()
        with pytest.raises(StoreError):
            world.bot.downloaders["extra"].collect(patience=60, longest=60)
    assert (count(world, tables.outbox), count(world, tables.sheets)) == (0, 0)
    run_sql(world, mend)
    world.bot.lead()
    world.poll()
    assert (len(world.slack.posts), len(world.jma.downloads)) == (1, 1)


def test_a_send_whose_outcome_could_not_be_written_is_not_repeated(each_database):
    world = each_database
    world.team(notify=[{"email": "a@example.com"}])
    world.start()
    world.mail.refuse_data = lambda: run_sql(world, "ALTER TABLE outbox RENAME TO away")
    with pytest.raises(StoreError):
        world.poll(rain(千代田区="03"))
    world.mail.refuse_data = lambda: None
    run_sql(world, "ALTER TABLE away RENAME TO outbox")
    world.bot.lead()
    world.poll()
    world.poll()
    assert len(world.mail.mails) == 1


def test_text_stays_text_in_sql(each_database):
    name = "x'); DROP TABLE outbox; --%s"
    each_database.team(team=name)
    each_database.start().poll(rain(千代田区="03", headline=name))
    assert name in each_database.cli("history", "--team", name).stdout


def test_old_history_is_pruned_but_not_an_open_thread_or_a_failure(each_database):
    world = each_database
    world.configure(history={"keep": "10d"})
    world.team(notify=[{"slack": "#bosai"}, {"email": "gone@example.com"}])
    world.mail.refuse = lambda address: "550 No such user"
    world.start().poll(rain(千代田区="03"))
    world.poll(wind(千代田区="05"))
    world.jma.listings = []
    world.now += timedelta(days=15)
    world.bot.prune()
    assert [count(world, table) for table in (tables.outbox, tables.journal, tables.entries)] == [3, 0, 0]
    world.poll(wind(千代田区=""))
    assert world.slack.to("#bosai")[-1]["thread_ts"] == world.slack.posts[0]["ts"]


def test_a_second_instance_on_one_sqlite_file_is_refused(world):
    world.start()
    with pytest.raises(SecondInstanceError):
        Database(world.bot.config.database).lead()
    result = world.cli("run")
    assert (result.returncode, "Another keiho is already running" in result.stderr) == (1, True)


def test_sqlite_is_written_durably(world):
    with world.start().bot.database.transaction() as connection:
        assert connection.exec_driver_sql("PRAGMA synchronous").scalar() == 2
    with closing(sqlite3.connect(world.folder / "keiho.db")) as connection:
        assert connection.execute("PRAGMA journal_mode").fetchone() == ("wal",)


def test_a_leader_that_lost_its_connection_cannot_write_and_another_takes_over(postgres_url):
    first, second = (Database(postgres_url.replace("://", "+psycopg://")) for _ in range(2))
    assert (first.lead(), second.lead()) == (True, False)
    locks = "pg_locks JOIN pg_database ON oid = database WHERE locktype = 'advisory' AND datname = current_database()"
    postgres.execute(postgres_url, f"SELECT pg_terminate_backend(pid, 30000) FROM {locks}")
    assert second.lead()
    for _ in range(2):
        with pytest.raises(StoreError), first.transaction() as connection:
            connection.execute(tables.mutes.delete())
    assert not first.lead()
    first.close()
    second.close()


def test_a_leader_keeps_the_lead_through_a_failing_statement_but_not_on_a_server_that_takes_no_writes(postgres_url):
    with closing(Database(postgres_url.replace("://", "+psycopg://"))) as database:
        database.lead()
        leading = []
        for statement in ("SELECT 1 / 0", "SET TRANSACTION READ ONLY; DELETE FROM mutes"):
            with pytest.raises(StoreError), database.transaction() as connection:
                connection.exec_driver_sql(statement)
            leading.append(database.leading)
    assert leading == [True, False]
