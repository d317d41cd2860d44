"""A damaged SQLite file is set aside, and Keiho carries on from its daily backup or afresh."""

import os
import shutil
import sys
import threading
from datetime import timedelta
from pathlib import Path

import pytest

from bot.service import upkeep
from bot.store import sqlite_files
from bot.store.errors import DamagedError
from tests.store.faults import run_sql, zero_a_page
from tests.support.quakes import Quake
from tests.support.servers import PATIENCE, eventually
from tests.support.story import rain, snapshot, wind

LEVEL_4 = "🟪 レベル４大雨危険警報 発表：千代田区"
PICTURE = "【現在の状況】"


def backups(world):
    return sorted(world.folder.glob("backups/*.db"))


def set_aside(world):
    return sorted(world.folder.glob("keiho.db.damaged-*[0-9]"))


def to_the_operator(world):
    return "\n".join(post["text"] for post in world.slack.to("#ops"))


def pictures(world):
    return [title for title in world.slack.titles() if title.startswith(PICTURE)]


@pytest.fixture
def backed_up(world):
    world.team(rules=[{"match": {"min_severity": "warning"}}, {"match": {"min_intensity": 4}}])
    world.publish(snapshot())
    world.start()
    upkeep.back_up_if_due(world.bot)
    return world


def test_damage_under_the_running_process_costs_no_warning(live):
    live.team()
    live.publish(snapshot())
    bot = live.spawn()
    eventually(lambda: backups(live) and '"sent"' in live.cli("history", "--json").stdout)
    zero_a_page(live.folder / "keiho.db")
    live.publish(rain(千代田区="43"))
    eventually(
        lambda: "レベル４大雨危険警報" in "".join(live.slack.titles()) and pictures(live) and to_the_operator(live)
    )
    [damaged] = set_aside(live)
    assert all(words in to_the_operator(live) for words in (damaged.name, backups(live)[0].name, "may be repeated"))
    assert (bot.poll(), "Nothing is lost" in bot.log()) == (None, False)


@pytest.mark.parametrize("once", [False, True], ids=["run", "cron"])
def test_damage_with_no_backup_is_a_fresh_start_that_says_what_may_be_lost(live, once):
    live.team()
    live.publish(snapshot())
    live.cli("run", "--once")
    shutil.rmtree(live.folder / "backups")
    zero_a_page(live.folder / "keiho.db")
    assert "damaged" in live.cli("history").stderr
    live.publish(rain(千代田区="43"))
    if once:
        assert live.cli("run", "--once").returncode == 0
    else:
        live.spawn()
    eventually(lambda: pictures(live) and to_the_operator(live))
    assert "【監視開始】🟪 レベル４大雨危険警報 発表中：千代田区" in live.slack.titles()
    assert (len(set_aside(live)), "may never have been told" in to_the_operator(live)) == (1, True)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: bytes(100) + data[100:],
        lambda data: data[:47] + b"\xff" + data[48:],
    ],
    ids=["emptied", "cut short", "no header", "a wrong header"],
)
def test_the_damaged_file_is_kept_as_it_was_found(backed_up, spoil):
    world, path = backed_up, backed_up.folder / "keiho.db"
    world.stop()
    path.write_bytes(spoiled := spoil(path.read_bytes()))
    world.start().poll(rain(千代田区="43"))
    assert ([file.read_bytes() for file in set_aside(world)], world.slack.titles()[-1]) == ([spoiled], LEVEL_4)


def test_a_team_is_not_left_with_a_warning_that_the_backup_never_knew_of(backed_up):
    world = backed_up
    world.poll(rain(千代田区="43"))
    world.stop()
    zero_a_page(world.folder / "keiho.db")
    world.now += timedelta(hours=3)
    world.publish(rain(千代田区=""), ago=timedelta(hours=2))
    world.publish(snapshot())
    world.start().poll()
    assert world.slack.titles()[1:] == [LEVEL_4, f"{PICTURE}⬜ 通知対象の警報等は発表されていません"]
    assert "記録の一部が失われました" in world.slack.to("#bosai")[-1]["text"]
    assert "07-01 12:00" in to_the_operator(world)


def test_with_jma_out_of_reach_the_picture_waits_and_no_calm_is_claimed(backed_up):
    world = backed_up
    world.poll(rain(千代田区="43"))
    world.stop()
    zero_a_page(world.folder / "keiho.db")
    world.jma.faults["/feed/"] = 503
    world.start().poll()
    assert world.slack.titles()[-1] == LEVEL_4
    world.jma.faults.clear()
    world.poll()
    assert pictures(world) == [f"{PICTURE}🟪 レベル４大雨危険警報 発表中：千代田区"]


def test_a_quake_that_came_while_the_database_was_damaged_is_told(backed_up):
    world = backed_up
    world.stop()
    zero_a_page(world.folder / "keiho.db")
    world.now += timedelta(minutes=5)
    world.publish(Quake(world.now, minutes=-1).towns(千代田区="6+"))
    world.start()
    assert any("震度6強" in title for title in world.slack.titles())


def test_a_letter_that_waited_in_the_backup_is_looked_for_before_it_is_sent_again(world):
    world.start()
    world.slack.fail("#bosai", "service_unavailable")
    world.poll(wind(千代田区="05"))
    upkeep.back_up_if_due(world.bot)
    world.poll()
    world.stop()
    zero_a_page(world.folder / "keiho.db")
    world.start().poll()
    assert world.slack.titles().count("🟥 暴風警報 発表：千代田区") == 1


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's list of open files")
def test_no_file_is_open_when_it_is_moved_as_windows_requires(world, cli, monkeypatch):
    moved, replace = {}, Path.replace

    def noting(source, target):
        held = {os.path.realpath(link) for link in Path("/proc/self/fd").iterdir()}
        moved[source] = moved.get(source) or bool({str(source), str(target)} & held)
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", noting)
    upkeep.back_up_if_due(world.start().bot)
    cli("backup", "keiho.zip")
    with world.bot.database.visit() as viewer:  # Someone is looking at the page.
        world.stop()
    zero_a_page(world.folder / "keiho.db")
    world.start().stop()
    assert (cli("restore", "keiho.zip", "--force").exit_code, viewer.closed) == (0, True)
    assert (world.folder / "keiho.db" in moved, [path for path, was_open in moved.items() if was_open]) == (True, [])


def test_a_backup_that_is_damaged_too_is_passed_over(backed_up):
    world = backed_up
    world.poll(snapshot(), days=1)
    upkeep.back_up_if_due(world.bot)
    world.stop()
    older, newer = backups(world)
    for path in (newer, world.folder / "keiho.db"):
        zero_a_page(path)
    world.start()
    assert older.name in to_the_operator(world)


def test_a_database_that_has_vanished_is_a_first_start_of_which_the_operator_hears(backed_up):
    backed_up.stop()
    (backed_up.folder / "keiho.db").unlink()
    backed_up.start()
    assert ("keiho restore" in to_the_operator(backed_up), "【監視開始】" in backed_up.slack.titles()[-1]) == (
        True,
        True,
    )


def test_one_backup_is_made_a_day_and_a_week_of_them_kept(backed_up):
    for _ in range(18):
        backed_up.now += timedelta(hours=12)
        upkeep.back_up_if_due(backed_up.bot)
    assert [path.name for path in backups(backed_up)] == [f"keiho-202607{day:02}-120000.db" for day in range(4, 11)]
    assert len(list(backed_up.folder.glob("backups/*"))) == 7


def test_the_daily_check_finds_an_index_that_is_wrong_and_keeps_no_copy_of_it(backed_up):
    world = backed_up
    wrong = "UPDATE sqlite_master SET sql = replace(sql, '(body)', '(team)') WHERE name = 'ix_outbox_body'"
    run_sql(world.bot.config.database, "PRAGMA writable_schema = ON", wrong)
    world.now += timedelta(days=1)
    with pytest.raises(DamagedError):
        upkeep.back_up_if_due(world.bot)
    assert (len(backups(world)), world.bot.database.is_damaged()) == (1, True)


def test_a_backup_that_fails_is_told_and_tried_again_hourly(world):
    (world.folder / "backups").write_text("in the way")
    world.start()
    upkeep.back_up_if_due(world.bot)
    (world.folder / "backups").unlink()
    made = []
    for minutes in (1, 59):
        world.poll(minutes=minutes)
        upkeep.back_up_if_due(world.bot)
        made.append(len(backups(world)))
    world.poll()
    told = ["⚠️ Keiho trouble: The daily backup failed.", "✅ Keiho recovered: The daily backup failed."]
    assert (made, world.slack.titles("#ops")) == ([0, 1], told)


def test_a_warning_does_not_wait_for_a_backup(world, monkeypatch):
    reading, release = threading.Event(), threading.Event()

    def slowly(source, target):
        source.execute("BEGIN")
        source.execute("SELECT * FROM outbox").fetchall()
        reading.set()
        release.wait(PATIENCE)
        source.backup(target)

    monkeypatch.setattr(sqlite_files, "_copy_pages", slowly)
    backup = threading.Thread(target=upkeep.back_up_if_due, args=[world.start().bot])
    backup.start()
    assert reading.wait(PATIENCE)
    world.poll(rain(千代田区="43"))
    meanwhile = world.slack.titles(), backups(world)
    release.set()
    backup.join()
    assert (meanwhile, len(backups(world))) == (([LEVEL_4], []), 1)


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda data: data[: len(data) // 2], "is damaged (database disk image is malformed). Restart `keiho run`"),
        (lambda data: data.replace(b"CREATE TABLE sheets", b"CREATE \xff\xfeBLE sheets"), "). Restart `keiho run`"),
        (lambda data: b"", "has been emptied. Restart `keiho run`"),
        (lambda data: data.replace(b'"sources"', b'"sour\x00es"'), "cannot be read. Stop Keiho"),
    ],
    ids=["cut short", "a garbled schema", "emptied", "a garbled record"],
)
def test_a_command_names_the_damage_and_what_to_do(backed_up, cli, spoil, said):
    backed_up.stop()
    path = backed_up.folder / "keiho.db"
    path.write_bytes(spoil(path.read_bytes()))
    result = cli("status")
    assert (result.exit_code, said in result.stderr) == (1, True), result.stderr
    assert "。 " not in cli("status", "--language", "ja").stderr


def test_the_daily_backup_does_not_wait_for_a_feed_that_is_out_of_reach(world):
    world.jma.faults["/feed/"] = 503
    upkeep.back_up_if_due(world.start(poll=False).bot)
    assert backups(world) == []
    world.poll()
    upkeep.back_up_if_due(world.bot)
    assert len(backups(world)) == 1
