"""A database that a released Keiho left in mid-storm carries on, with nothing lost or repeated.

tools/record_released_database.py has the scene. Since 10:55 there was a storm warning in 千代田区. At 12:00, in
the last poll, it was lifted and a level 3 rain warning came, with a tornado, a river, a rainband and an outlook.
"""

import json
from pathlib import PureWindowsPath

import pytest

from bot.made_up import builders
from bot.pipeline import acknowledgements
from tests.store.recordings import install, new_titles, relocated
from tests.support.slack import channel_id, texts
from tests.support.story import rain, snapshot, tornado
from tests.support.world import json_lines


@pytest.fixture
def left_at():
    """The revision at which today's Keiho finds it."""
    return "0001"


@pytest.fixture
def upgraded(each_database, left_at):
    return install(each_database, "0001", left_at)


def time_passes(world, minutes, **towns):
    for _ in range(minutes // 10):
        world.poll(snapshot(**towns), minutes=10)


@pytest.mark.parametrize("left_at", ["0001", "0002"])
def test_it_carries_on(upgraded):
    world = upgraded.start()
    world.poll()
    assert new_titles(world) == {"#waiting": ["🟥 レベル３大雨警報 発表"]}

    time_passes(world, 30, 千代田区="03")
    assert new_titles(world) == {"#boss": ["【未確認】🟥 レベル３大雨警報 発表"]}

    time_passes(world, 90, 千代田区="03")
    assert all("暴風警報 解除" in world.slack.to(name)[-1]["text"] for name in ("#night", "#muted"))
    assert new_titles(world) == {name: ["【まとめ】🟥 レベル３大雨警報 発表"] for name in ("#night", "#muted")}

    time_passes(world, 30, 千代田区="03")
    assert new_titles(world) == {"#thread": ["【再通知】🟥 レベル３大雨警報 発表中"]}

    world.poll(rain(千代田区=""), lambda at: builders.river(at, "820209000400", "10"))
    for name in ("#thread", "#waiting", "#night", "#muted", "#asking"):
        first, *_, last = world.slack.to(name)
        assert (last["thread_ts"], "すべて解除されました" in last["text"]) == (first["ts"], True)
        assert "すべて解除" in world.slack.as_it_reads_now(first)["text"]
    assert "太平川 レベル３氾濫警報 解除" in world.slack.titles("#rest")[-1]


def test_what_every_family_had_told_is_not_told_again(upgraded):
    world = upgraded.start()
    world.poll(
        lambda at: tornado("千代田区", sighted_in=["130010"], code="VPHW50")(at.replace(minute=0)),
        lambda at: builders.river(at, "820209000400", "31"),
        lambda at: builders.bulletin(at, "線状降水帯発生", ["130010"], "A_1"),
        lambda at: builders.outlook("VPFD61", at, "130010", 0, {"大雨": "高中"}),
    )
    assert "#rest" not in new_titles(world)


def test_a_rule_edited_during_the_upgrade_is_told_only_what_is_new_to_it(upgraded):
    upgraded.team("thread", notify=[{"slack": "#thread"}], rules=[{"name": "all"}])
    upgraded.start().poll()
    assert new_titles(upgraded)["#thread"] == ["【ルール追加】🌪️ 竜巻注意情報【目撃情報あり】 発表中"]


def test_the_old_button_still_works(upgraded):
    world = upgraded.start()
    with world.bot.engine.step() as (step, _):
        acknowledgements.acknowledge(step, step.ledger.keys(acknowledgements.DEADLINES), "U777")
    time_passes(world, 40, 千代田区="03")
    edits = [edit for edit in world.slack.edits if edit["channel"] == channel_id("#asking")]
    assert ("U777" in "".join(texts(edits[-1]["blocks"])), world.slack.to("#boss")) == (True, [])


def test_the_history_can_still_be_read_and_explained(upgraded):
    upgraded.start(poll=False)
    states = [line["state"] for line in json_lines(upgraded.cli("history", "--json", "--team", "night").stdout)]
    assert states == ["sent", "held"]
    explained = upgraded.cli("explain", "rest", "2026-07-01 12:00").stdout
    assert all(f"match: {what}" in explained for what in ("太平川 レベル３氾濫警報", "竜巻注意情報", "線状降水帯発生"))


def test_the_recorded_paths_are_written_as_windows_writes_them():
    folder, native = PureWindowsPath(r"C:\Users\総務"), r"C:\Users\総務\rules\night.yaml"
    assert relocated("FOLDER/rules/night.yaml", folder) == native
    assert json.loads(relocated('{"FOLDER/rules/night.yaml": 1}', folder, in_json=True)) == {native: 1}
