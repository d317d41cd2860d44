"""Only the instance that leads migrates, and on SQLite only after a backup."""

import pytest
import sqlalchemy as sa

from bot.settings.config import load_config
from bot.store import tables
from tests.store.faults import run_sql
from tests.store.recordings import install
from tests.support.servers import eventually, fetch, free_port
from tests.support.story import rain


@pytest.fixture
def old(database_url, make_world):
    return install(make_world(database=database_url, real_time=True), "0001")


def revision(world):
    engine = sa.create_engine(load_config(world.configure()).database, poolclass=sa.NullPool)
    with engine.connect() as connection:
        return connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()


def test_no_command_migrates_and_each_says_what_to_do(old, cli):
    commands = ["status", "history", "explain night", "mute night --for 1h", "retry", "discard abc"]
    for result in (cli(*command.split()) for command in commands):
        assert (result.exit_code, "Restart `keiho run`" in result.stderr) == (1, True), result.output
    assert (cli("backup", "before.zip").exit_code, revision(old)) == (0, "0001")


def test_a_new_instance_leaves_the_schema_alone_until_the_old_leader_has_gone(postgres_url, make_world):
    world, port = install(make_world(database=postgres_url, real_time=True), "0001"), free_port()
    world.configure(web={"listen": port})
    engine = sa.create_engine(load_config(world.configure()).database, poolclass=sa.NullPool)
    with engine.connect() as old_leader:
        old_leader.execute(sa.select(sa.func.pg_advisory_lock(0x4B45494A)))
        bot = world.spawn(wait=False)
        eventually(lambda: "stands by" in bot.log())
        assert (fetch(f"http://127.0.0.1:{port}/").status, revision(world)) == (503, "0001")
    world.polls_pass()
    assert revision(world) == tables.REVISION


def test_run_backs_up_before_it_migrates_and_restore_is_the_way_back(live):
    install(live, "0001")
    bot = live.spawn()
    bot.kill()
    bot.wait()
    backup = live.folder / "backups" / "keiho-schema-0001.db"
    assert (revision(live), str(backup) in bot.log()) == (tables.REVISION, True)
    assert live.cli("restore", backup, "--force").returncode == 0
    assert revision(live) == "0001"


def test_with_no_backup_nothing_is_migrated_and_the_operator_is_told(live):
    install(live, "0001")
    (live.folder / "backups").write_text("in the way")
    result = live.cli("run")
    assert (result.returncode, "was not upgraded" in result.stderr, revision(live)) == (1, True, "0001")
    assert "was not upgraded" in live.slack.to("#ops")[-1]["text"]


def test_a_team_can_be_muted_before_the_first_run(each_database):
    each_database.team()
    assert "`keiho run` makes it" in each_database.cli("status").stderr
    assert each_database.cli("mute", "tokyo", "--for", "1h").returncode == 0
    assert "muted until" in each_database.cli("status").stdout


def test_a_restore_that_an_earlier_release_has_run_on_is_no_news_at_the_next_upgrade(world, cli):
    world.start().poll(rain(千代田区="03"))
    world.stop()
    cli("backup", "keiho.zip")
    assert cli("restore", "keiho.zip", "--force").exit_code == 0
    run_sql(f"sqlite:///{world.folder / 'keiho.db'}", "UPDATE entries SET seen_at = '2026-07-01 03:01:30.000000'")
    world.start().poll()
    assert (world.slack.to("#ops"), len(world.slack.to("#bosai"))) == ([], 1)
