"""A database that commit 027ff93 left in a storm, with quakes and a tsunami in progress, opens whole and carries on.

tools/record_released_database.py has the scene. The storm is that of test_upgrade.py. Then 江東区 had 震度5強 at 11:59.
At 12:02 came the first report of a second quake, and a tsunami warning that could not yet be delivered to #cut.
Commit f4a8ae4 played the same scene for schema 0004.
"""

import json
from datetime import timedelta

import pytest
import sqlalchemy as sa
from pydantic import ConfigDict, TypeAdapter

from bot.made_up import builders
from bot.pipeline import acknowledgements
from bot.pipeline.ledger import SHELVES
from bot.settings.config import load_config
from bot.store import history, memory, tables
from bot.store.database import Database
from tests.store.recordings import install, new_titles, recording
from tests.support import tsunami
from tests.support.quakes import Quake
from tests.support.story import NOON, rain, snapshot
from tests.support.world import json_lines

SECOND_QUAKE = Quake(NOON, minutes=1)
EACH_RELEASE = pytest.mark.parametrize("revision", ["0003", "0004"])


@pytest.fixture
def revision():
    return "0003"


@pytest.fixture
def upgraded(each_database, revision):
    each_database.now = NOON + timedelta(minutes=3)
    return install(each_database, revision)


def told(world, words):
    """The channels that have had a message since the last look, each of which must be one with these words."""
    titles = new_titles(world)
    assert all(len(listed) == 1 and words in listed[0] for listed in titles.values()), titles
    return set(titles)


def fields(value, at=""):
    """The path of every field in some JSON."""
    if isinstance(value, list):
        return {path for item in value for path in fields(item, at)}
    if isinstance(value, dict):
        return {path for name, item in value.items() for path in fields(item, f"{at}.{name}")} | {at}
    return {at}


@EACH_RELEASE
def test_every_stored_record_is_read_with_all_its_fields(upgraded, revision):
    """A shelf or a field that is renamed without a migration would otherwise be dropped in silence."""
    database = Database(load_config(upgraded.configure()).database)
    database.lead()
    with database.transaction() as connection:
        rows = connection.execute(sa.select(tables.records).where(tables.records.c.shelf != "delivery")).all()
        ledger, state = memory.load_ledger(connection), memory.load_state(connection)
        past = history.past_entries(connection, NOON - timedelta(days=1), upgraded.now, None)
        postings = history.postings(connection)
    database.close()

    shelves = {shelf.name: shelf for shelf in SHELVES}
    for row in rows:
        name, _, owner = row.shelf.partition(" ")
        shelf = shelves[name].of(owner) if owner else shelves[name]
        adapter = TypeAdapter(tuple[shelf.type], config=ConfigDict(ser_json_bytes="base64"))
        read = adapter.dump_json((ledger.get(shelf, row.key),))
        assert fields(json.loads(row.value)) <= fields(json.loads(read)), row.shelf
    recorded = recording(revision)["tables"]
    assert (len(list(state.sheets())), len(past)) == (len(recorded["sheets"]), len(recorded["journal"]))
    assert len(postings) == sum(not letter["is_edit"] for letter in recorded["outbox"])


@EACH_RELEASE
def test_what_waited_is_delivered_and_nothing_is_told_again(upgraded):
    world = upgraded.start()
    world.poll(snapshot(千代田区="03"), tsunami.gauges({"東京湾内湾": "51>51 ３ｍ"}, {}))
    titles = new_titles(world)
    assert {name: len(listed) for name, listed in titles.items()} == {"#waiting": 1, "#cut": 1}
    assert ("レベル３大雨警報 発表" in titles["#waiting"][0], "津波警報 発表" in titles["#cut"][0]) == (True, True)


@EACH_RELEASE
def test_the_tsunami_rises_and_ends_in_its_thread(upgraded):
    world = upgraded.start()
    new_titles(world)
    world.poll(tsunami.grades({"東京湾内湾": "51>53 ５ｍ"}))
    assert told(world, "大津波警報") == {"#coast", "#cut"}
    world.poll(tsunami.grades({"東京湾内湾": "53>50"}))
    _, opening, *_, last = world.slack.to("#coast")[1:]
    assert last["thread_ts"] == opening["ts"]
    assert told(world, "解除") == {"#coast", "#cut"}


def test_the_towns_values_continue_the_first_report_of_a_quake(upgraded):
    world = upgraded.start()
    first_report = world.slack.to("#quake")[-1]
    new_titles(world)
    world.poll(Quake(NOON, minutes=-1).towns(江東区="5+"))
    assert new_titles(world) == {}
    world.poll(SECOND_QUAKE.towns(大田区="5-"))
    assert world.slack.to("#quake")[-1]["thread_ts"] == first_report["ts"]
    assert told(world, "震度5弱") == {"#quake"}


@pytest.mark.parametrize("answered", [False, True])
def test_the_tsunami_is_escalated_unless_its_old_button_is_pressed(upgraded, answered):
    world = upgraded.start()
    if answered:
        with world.bot.engine.step() as (step, _):
            acknowledgements.acknowledge(step, step.ledger.keys(acknowledgements.DEADLINES), "U777")
    for _ in range(3):
        world.poll(snapshot(千代田区="03"), minutes=10)
    assert ["津波警報" in title for title in world.slack.titles("#chief")] == ([] if answered else [True])


def test_the_storm_is_summarised_after_the_holds_and_ends_in_its_threads(upgraded):
    world = upgraded.start()
    for _ in range(12):
        world.poll(snapshot(千代田区="03"), minutes=10)
    assert all("【まとめ】" in world.slack.titles(name)[-1] for name in ("#night", "#muted"))
    world.poll(rain(千代田区=""), lambda at: builders.river(at, "820209000400", "10"))
    for name in ("#thread", "#waiting", "#night", "#muted", "#asking"):
        first, *_, last = world.slack.to(name)
        assert (last["thread_ts"], "解除" in last["text"]) == (first["ts"], True)
    assert "太平川 レベル３氾濫警報 解除" in world.slack.titles("#rest")[-1]


def test_the_status_and_the_history_show_it(upgraded):
    world = upgraded.start()
    states = [line["state"] for line in json_lines(world.cli("history", "--json", "--team", "night").stdout)]
    assert states == ["sent", "held"]
    assert "津波警報" in world.cli("status", "coast").stdout
    assert "震度5強" in world.cli("explain", "quake", "2026-07-01 12:01").stdout
