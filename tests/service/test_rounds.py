"""News for many teams is told a step at a time, with what is urgent first, and a crash between steps costs nothing."""

from collections import Counter
from datetime import timedelta

import pytest
import sqlalchemy as sa

from bot.pipeline import step as steps
from bot.pipeline import telling, threads
from bot.service import downloads
from bot.store import memory, tables
from tests.support.quakes import Quake
from tests.support.servers import eventually
from tests.support.story import landslide, rain, snapshot, wind
from tests.support.tsunami import grades

TEAMS = ("a", "b", "c")
RULES = [{"match": {"min_severity": "warning"}}, {"match": {"min_intensity": 4}}, {"match": {"hazards": "tsunami"}}]
NOTO = "石川県能登"


@pytest.fixture
def small_steps(monkeypatch):
    """Each step has room for one audience, and each takes in one telegram."""
    monkeypatch.setattr(steps, "ROOM", 1)
    monkeypatch.setattr(downloads, "TOWNS_IN_A_STEP", 1)


def with_teams(world, **keys):
    for name in TEAMS:
        world.team(name, areas="輪島市", notify=[{"slack": f"#{name}"}], **{"rules": RULES} | keys)
    world.publish(snapshot())
    return world.start()


def by_hand(world):
    """From now on an unfinished round waits, as it does in `keiho run` until its thread comes to it."""
    world.bot.engine.on_unfinished = lambda: None


def finish(world):
    while world.bot.teller.tell_some():
        pass
    world.poll()


def told(world, name):
    return [title.removeprefix("【遅延】").split("：")[0] for title in world.slack.titles(f"#{name}")[1:]]


def written(world):
    """The team of each letter but the welcomes, in the order in which they were written, with its priority."""
    query = sa.select(tables.outbox.c.team, tables.outbox.c.priority).where(~tables.outbox.c.is_edit)
    with world.bot.database.visit() as connection:
        return connection.execute(query.order_by(tables.outbox.c.seq)).all()[len(TEAMS) :]


@pytest.fixture
def teams_in_a_step(monkeypatch):
    """This list gets, for each step, the number of teams that it has written to."""
    counts, save = [], memory.save

    def counting(connection, step):
        counts.append(len({letter.team for letter in step.letters} - {"operator"}))
        save(connection, step)

    monkeypatch.setattr(memory, "save", counting)
    return counts


def test_no_step_writes_to_more_audiences_than_it_has_room_for(world, small_steps, teams_in_a_step):
    del world.settings["operator"]["blind_after"]
    world.settings["operator"]["notify"] = []
    with_teams(world, report={"at": "12:10"}, remind="20m")
    world.poll(wind(輪島市="05"), Quake().towns(輪島市="5+"))
    for _ in range(3):
        world.poll(snapshot(輪島市="05"), minutes=10)
    world.jma.faults["/"] = 503
    world.poll(minutes=31)
    world.jma.faults.clear()
    world.poll(snapshot(輪島市="05"))
    assert max(teams_in_a_step) == 1
    for words in ("暴風警報 発表：", "震度5強", "定時報告", "再通知", "受信できていません", "受信再開"):
        assert all(any(words in title for title in world.slack.titles(f"#{name}")) for name in TEAMS), words


@pytest.mark.parametrize("steps_taken", [0, 1, 2])
def test_a_crash_between_steps_loses_nothing_and_repeats_nothing(each_database, small_steps, steps_taken):
    world = with_teams(each_database)
    by_hand(world)
    world.poll(wind(輪島市="05"), Quake().towns(輪島市="5+"))
    for _ in range(steps_taken):
        world.bot.teller.tell_some()
    assert len(written(world)) == steps_taken
    world.start()
    world.poll()
    for name in TEAMS:
        assert Counter(told(world, name)) == {"🟥 暴風警報 発表": 1, "🟪 地震 震度5強": 1}


def test_nor_does_it_repeat_what_leaves_no_belief_behind(world, small_steps):
    with_teams(world, rules=[{"match": {"min_severity": "warning", "drills": True}}])
    by_hand(world)
    world.poll(wind(輪島市="05", change={"mode": "訓練"}))
    world.bot.teller.tell_some()
    world.start()
    assert [told(world, name) for name in TEAMS] == [["【訓練】🟥 暴風警報 発表"]] * 3


def test_a_destination_that_is_added_in_the_middle_of_a_round_makes_nobody_hear_it_twice(world, small_steps):
    with_teams(world)
    by_hand(world)
    world.poll(Quake().towns(輪島市="5+"))
    world.bot.teller.tell_some()
    extra = {"match": {"hazards": "heat"}, "notify": [{"slack": "#a2"}]}
    world.team("a", areas="輪島市", notify=[{"slack": "#a2"}, {"slack": "#a"}], rules=[*RULES, extra])
    world.reload()
    finish(world)
    assert [told(world, name) for name in TEAMS] == [["🟪 地震 震度5強"]] * 3


def test_a_tsunami_goes_between_the_steps_of_a_quake_which_then_names_it(world, small_steps):
    with_teams(world)
    by_hand(world)
    world.poll(Quake().towns(輪島市="6+"))
    world.bot.teller.tell_some()
    world.poll(grades({NOTO: "00>53"}))
    finish(world)
    order = [(team, priority >= 100) for team, priority in written(world)]
    assert order == [("a", False), ("a", True), ("b", True), ("c", True), ("b", False), ("c", False)]
    assert "大津波警報は発表中" in world.slack.titles("#c")[-1]


def test_a_tsunami_is_told_before_the_quakes_of_its_poll_are_even_downloaded(world):
    with_teams(world)
    letters_at_the_download = []
    world.jma.faults["VXSE53"] = lambda _: letters_at_the_download.append(len(written(world)))
    world.poll(Quake().towns(輪島市="6+"), grades({NOTO: "00>53"}))
    assert letters_at_the_download == [len(TEAMS)]
    assert [title[:3] for title in told(world, "a")] == ["⬛ 大", "⬛ 地"]


def test_a_later_word_on_the_same_warning_never_passes_an_earlier_one(world, small_steps):
    with_teams(world)
    by_hand(world)
    world.poll(rain(輪島市="03"))
    world.poll(rain(輪島市="43"))
    finish(world)
    assert told(world, "c") == ["🟥 レベル３大雨警報 発表", "🟪 レベル４大雨危険警報 発表"]


def test_no_all_clear_is_given_while_other_news_is_still_untold(world, small_steps):
    with_teams(world)
    world.poll(rain(輪島市="03"), wind(輪島市="05"))
    by_hand(world)
    world.poll(rain(輪島市=""))
    world.poll(wind(輪島市=""))
    finish(world)
    assert told(world, "c")[1:] == ["⚠️ レベル３大雨警報 解除", "⬜ 暴風警報 解除"]


def test_a_poll_that_is_taken_in_over_several_steps_is_still_one_message(world, small_steps):
    with_teams(world)
    world.now += timedelta(minutes=5)
    world.publish(rain(輪島市="03"), ago=timedelta(minutes=2))
    world.poll(landslide(輪島市="09"))
    [post] = world.slack.to("#a")[1:]
    assert "大雨警報" in str(post)
    assert "土砂災害警報" in str(post)


def test_what_came_and_went_in_downtime_is_not_told_though_a_crash_splits_its_poll(world, small_steps, monkeypatch):
    with_teams(world).stop()
    world.now += timedelta(hours=2)
    world.publish(rain(輪島市="03"), ago=timedelta(minutes=90))
    world.publish(rain({"輪島市": "03"}, 輪島市=""), ago=timedelta(minutes=60))
    commit, commits = downloads.commit_or_isolate, []

    def crashing(*arguments):
        if commits:
            raise SystemExit
        commits.append(commit(*arguments))

    with monkeypatch.context() as patch:
        patch.setattr(downloads, "commit_or_isolate", crashing)
        with pytest.raises(SystemExit):
            world.start()
    world.start()
    world.poll(snapshot())
    assert [told(world, name) for name in TEAMS] == [[]] * 3


def test_a_team_that_trips_the_pipeline_holds_up_no_other(world, small_steps, monkeypatch):
    with_teams(world)
    tell = telling.tell_news

    def tripping(step, audience, stories):
        if audience.team.name == "b":
            raise ZeroDivisionError
        tell(step, audience, stories)

    monkeypatch.setattr(telling, "tell_news", tripping)
    world.poll(wind(輪島市="05"))
    assert [told(world, name)[0].endswith(("暴風警報 発表", "暴風警報 発表中")) for name in TEAMS] == [True] * 3
    assert world.slack.titles("#ops") == ["⚠️ Keiho trouble: News could not be written for b."]


def test_deleted_teams_get_their_last_words_a_step_at_a_time_and_through_a_crash(world, small_steps, teams_in_a_step):
    world.team("stays", areas="那覇市", notify=[{"slack": "#general"}])
    with_teams(world).poll(rain(輪島市="43"))
    by_hand(world)
    for name in TEAMS:
        (world.folder / "rules" / f"{name}.yaml").unlink()
    world.bot.reloader.check(force=True)
    world.start().poll()
    assert max(teams_in_a_step) == 1
    for name in TEAMS:
        _, warning, last_word = world.slack.to(f"#{name}")
        assert last_word["text"].startswith("【監視終了】🟪 レベル４大雨危険警報")
        assert "解除ではありません" in world.slack.as_it_reads_now(warning)["text"]
    with world.bot.engine.step() as (step, _):
        assert not threads.roots(step.ledger)


def test_a_team_that_is_put_back_before_its_last_word_is_not_told_that_it_has_ended(world, small_steps):
    world.team("stays", areas="那覇市", notify=[{"slack": "#general"}])
    with_teams(world).poll(rain(輪島市="43"))
    by_hand(world)
    for name in TEAMS:
        (world.folder / "rules" / f"{name}.yaml").unlink()
    world.bot.reloader.check(force=True)
    world.team("c", areas="輪島市", notify=[{"slack": "#c"}], rules=RULES)
    world.bot.reloader.check(force=True)
    finish(world)
    _, _, told_afresh = world.slack.to("#c")
    assert "発表中" in told_afresh["text"]
    assert "解除ではありません" not in world.slack.as_it_reads_now(told_afresh)["text"]


@pytest.mark.parametrize("crash", [False, True])
def test_no_waiting_all_clear_goes_between_the_steps_that_rewrite_them(world, small_steps, teams_in_a_step, crash):
    with_teams(world).poll(rain(輪島市="03"))
    world.slack.fail("chat.postMessage", *["page"] * len(TEAMS))
    world.poll(rain(輪島市=""))
    by_hand(world)
    world.now += timedelta(minutes=5)
    world.publish(wind(輪島市="05"))
    world.bot.poll("extra")
    if crash:
        world.stop()
        world.start(poll=False)
    world.bot.courier.flush()
    finish(world)
    assert max(teams_in_a_step) == 1
    for name in TEAMS:
        later = world.slack.to(f"#{name}")[2:]
        assert "暴風警報" in str(later)
        assert not any("すべて解除" in post["text"] for post in later)


def test_the_real_process_tells_more_teams_than_one_step_has_room_for(live):
    names = [f"t{number}" for number in range(80)]
    for name in names:
        live.team(name, areas="輪島市", notify=[{"slack": f"#{name}"}], rules=RULES)
    live.publish(snapshot())
    live.spawn()
    eventually(lambda: all(live.slack.titles(f"#{name}") for name in names))
    live.publish(Quake(live.clock()).towns(輪島市="6+"), grades({NOTO: "00>53"}))
    eventually(lambda: all(len(told(live, name)) == 2 for name in names))
    assert {tuple(title[:3] for title in told(live, name)) for name in names} == {("⬛ 大", "⬛ 地")}
