"""Once a tsunami telegram is listed, no work that can wait has the database until the warning is sent."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import pytest

from bot.insight.health import FEEDS
from bot.service import right_of_way
from tests.support.quakes import Quake
from tests.support.servers import PATIENCE
from tests.support.story import rain, snapshot
from tests.support.tsunami import grades

CHORES = {
    "a tick": lambda bot: bot.tick(),
    "board edits": lambda bot: bot.edit_boards(),
    "a reload": lambda bot: bot.reloader.check(force=True),
    "pruning": lambda bot: bot.prune(),
    "a weather telegram": lambda bot: bot.poll("extra"),
}


@pytest.fixture
def in_a_storm(world, monkeypatch):
    for limit in ("_STALLED_SECONDS", "_LONGEST_HURRY_SECONDS", "_LONGEST_WAIT_SECONDS"):
        monkeypatch.setattr(right_of_way, limit, 2 * PATIENCE)
    world.team(areas="輪島市", rules=[{"match": {"hazards": ["rain", "tsunami", "earthquake"]}}])
    world.start().poll()
    world.publish(rain(輪島市="03"))
    world.bot.poll("extra")
    world.bot.courier.flush()
    world.bot.engine.right_of_way.enforce()
    yield world
    world.bot.engine.right_of_way.lift()


def note_verdicts(world, monkeypatch):
    """Return a function that waits until work which can wait has next been judged, and says whether it had to."""
    judged, verdicts = threading.Condition(), []
    must_wait = world.bot.engine.right_of_way._must_wait

    def noting(wait):
        with judged:
            verdicts.append(must_wait(wait))
            judged.notify()
            return verdicts[-1]

    def had_to_wait():
        with judged:
            return judged.wait(PATIENCE) and all(verdicts)

    monkeypatch.setattr(world.bot.engine.right_of_way, "_must_wait", noting)
    return had_to_wait


@pytest.mark.parametrize("chore", CHORES)
def test_other_work_waits_from_the_listing_until_the_post(in_a_storm, monkeypatch, chore):
    world, bot = in_a_storm, in_a_storm.bot
    world.publish(rain(輪島市="43"), grades({"石川県能登": "00>53"}))
    bot.pollers["eqvol"].poll()
    had_to_wait = note_verdicts(world, monkeypatch)
    monkeypatch.setattr(bot.downloaders["eqvol"], "_turn", nullcontext)
    with ThreadPoolExecutor(1) as thread:
        other_work = thread.submit(CHORES[chore], bot)
        waited = [had_to_wait()]
        bot.collect("eqvol")
        waited.append(had_to_wait())
        bot.courier.flush()
        other_work.result(PATIENCE)
    assert (waited, "大津波警報" in world.slack.titles()[1]) == ([True, True], True)


def test_a_look_for_downloads_that_comes_before_the_listing_is_stored_does_not_end_the_hurry(in_a_storm):
    engine = in_a_storm.bot.engine
    engine.right_of_way.hurry("eqvol")
    in_a_storm.bot.collect("eqvol")
    assert engine.right_of_way.is_hurrying("eqvol")


def test_a_quake_that_is_ahead_of_it_in_its_own_feed_does_not_wait_for_it(in_a_storm):
    world, bot = in_a_storm, in_a_storm.bot
    world.publish(Quake().towns(輪島市="6+"))
    bot.pollers["eqvol"].poll()
    world.jma.faults["VXSE53"] = lambda _: bot.engine.right_of_way.hurry("eqvol")
    with ThreadPoolExecutor(1) as thread:
        thread.submit(bot.collect, "eqvol").result(PATIENCE)
    bot.courier.flush()
    assert "震度6強" in world.slack.titles()[-1]


def test_a_poll_begins_without_waiting_for_an_open_step_and_sees_only_what_is_committed(world):
    world.publish(snapshot())
    engine = world.start().bot.engine
    committed = engine.recall(FEEDS, "extra")
    with ThreadPoolExecutor(1) as thread, engine.step() as (step, _):
        step.ledger.remove(FEEDS, "extra")
        meanwhile = thread.submit(engine.recall, FEEDS, "extra").result(PATIENCE)
    assert (committed.failures, meanwhile, engine.recall(FEEDS, "extra")) == (0, committed, None)
