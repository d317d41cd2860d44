"""A machine whose clock is wrong, and answers whose dates are."""

import time
from datetime import UTC, timedelta
from email.utils import format_datetime

import pytest
import time_machine

from bot.model.clock import system_clock
from bot.service.bot import Bot
from bot.service.jma_clock import JmaClock
from bot.settings.config import load_config
from bot.sources.client import Copy, Validators
from bot.sources.dating import Dating, dating_of
from tests.support.quakes import Quake
from tests.support.servers import eventually
from tests.support.story import NOON, rain, snapshot, tornado
from tests.support.world import json_lines

MINUTE = timedelta(minutes=1)
RULES = [{"match": {"min_severity": "warning"}}, {"match": {"min_intensity": 4}}, {"match": {"hazards": "tornado"}}]
FAST = "⚠️ Keiho trouble: This machine's clock is about 10 minutes fast."


@pytest.fixture
def office(world):
    """`world.now` is JMA's time, and the machine's clock is `world.error` ahead of it."""
    world.error = timedelta(0)
    world.team(rules=RULES)
    world.publish(snapshot())
    return world


def start(world):
    world.stop()
    world.bot = Bot(load_config(world.configure()), lambda: world.now + world.error)
    world.bot.open()
    world.bot.once()


def news(world):
    return [title for title in world.slack.titles() if "監視開始" not in title]


def date_answers(world, headers_for):
    """Have each answer to a request for a feed carry the headers that `headers_for` gives for its path."""
    reply = world.jma.reply

    def dated(request, status, body=b"", headers=None):
        reply(request, status, body, (headers or {}) | headers_for(request.path))

    world.jma.reply = dated


def date(moment):
    return {"Date": format_datetime(moment.astimezone(UTC), usegmt=True)}


def test_a_fast_clock_drops_no_quake_after_a_first_start_and_calls_no_fresh_news_late(office):
    office.error = 10 * MINUTE
    start(office)
    office.poll(Quake(office.now).towns(千代田区="6+"))
    office.poll(rain(千代田区="03"))
    quake, warning = news(office)
    assert ("震度6強" in quake, "遅延" in quake, warning) == (True, False, "🟥 レベル３大雨警報 発表：千代田区")
    assert office.slack.titles("#ops") == [FAST]


def test_a_clock_that_jumps_ten_minutes_ahead_does_not_end_a_tornado_advisory_early(office):
    start(office)
    office.poll(tornado("千代田区"))  # It is valid for an hour.
    first = office.slack.to("#bosai")[-1]
    for _ in range(11):
        office.poll(snapshot(), minutes=5)
    office.error = 10 * MINUTE
    office.poll()
    assert "終了しました" not in office.slack.as_it_reads_now(first)["text"]
    office.poll(snapshot(), minutes=5)
    assert "終了しました" in office.slack.as_it_reads_now(first)["text"]


@pytest.mark.parametrize(("minutes", "told"), [(10, "10 minutes fast"), (-540, "540 minutes slow")])
def test_the_operator_hears_once_of_a_wrong_clock_and_again_when_it_is_set(office, minutes, told):
    office.error = minutes * MINUTE
    start(office)
    office.poll()
    start(office)
    assert office.bot.engine.clock() == office.now
    office.error = timedelta(0)
    office.poll(rain(千代田区="03"))
    trouble, recovery = office.slack.titles("#ops")
    assert (told in trouble, "recovered" in recovery) == (True, True)
    assert news(office) == ["🟥 レベル３大雨警報 発表：千代田区"]


def test_a_restart_while_jma_is_out_of_reach_keeps_the_correction(office):
    office.error = 10 * MINUTE
    start(office)
    office.jma.faults["/feed/"] = 503
    start(office)
    assert office.bot.engine.clock() == office.now


def test_a_clock_that_is_a_minute_out_is_left_alone_and_costs_no_request(office):
    start(office)
    office.poll()
    office.error = MINUTE
    office.jma.requests.clear()
    office.poll()
    assert (len(office.jma.requests), office.slack.titles("#ops")) == (3, [])


@pytest.mark.parametrize(
    "headers",
    [
        pytest.param(lambda now, path: date(now - 10 * MINUTE) if "extra" in path else {}, id="one feed's date is odd"),
        pytest.param(lambda now, _: date(now - 10 * MINUTE) | {"Age": "600"}, id="a stale cache keeps the date"),
        pytest.param(lambda now, _: date(now) | {"Age": "600"}, id="a stale cache writes its own"),
        pytest.param(lambda now, _: date(now) | {"Age": "119"}, id="a fresh cache writes its own"),
        pytest.param(lambda now, _: date(now - 10 * MINUTE), id="a proxy's clock is slow"),
        pytest.param(lambda now, _: date(now + 10 * MINUTE), id="a proxy's clock is fast"),
        pytest.param(lambda *_: {"Date": "yesterday"}, id="no date"),
        pytest.param(lambda *_: {"Date": "Fri, 31 Dec 9999 23:59:59 GMT", "Age": "60"}, id="the end of time"),
    ],
)
def test_answers_with_wrong_dates_do_not_move_a_right_clock(office, headers):
    date_answers(office, lambda path: headers(office.now, path))
    start(office)
    for _ in range(3):
        office.poll(minutes=3)
        assert office.bot.engine.clock() == office.now
    assert office.slack.titles("#ops") == []


def test_a_correction_is_undone_once_the_feed_itself_contradicts_it(office):
    office.jma.clock = lambda: office.now - 10 * MINUTE  # Nothing is rewritten, so the slow proxy cannot be told.
    date_answers(office, lambda _: date(office.now - 10 * MINUTE))
    start(office)
    assert office.bot.engine.clock() == office.now - 10 * MINUTE
    office.jma.clock = office.clock
    office.poll()
    assert office.bot.engine.clock() == office.now


def test_a_cache_that_repeats_old_copies_with_no_age_does_not_move_the_clock():
    seconds = iter(range(100))
    clock = JmaClock(lambda: NOON + timedelta(seconds=next(seconds)))
    frozen = Copy(None, Validators(), 0, None, dating_of(date(NOON - 10 * MINUTE), 0))
    clock.check(frozen, lambda: frozen, lambda: frozen)
    assert clock.correction == timedelta(0)


def test_a_jump_of_the_machines_clock_is_noticed_until_jma_has_answered():
    clock = JmaClock(system_clock)
    assert not clock.has_just_jumped()
    with time_machine.travel(time.time() + 600):
        assert clock.has_just_jumped()
        answer = Copy(None, Validators(), 0, None, Dating(system_clock(), system_clock()))
        clock.check(answer, None, None)
        assert not clock.has_just_jumped()


def test_nothing_falls_due_between_a_jump_and_the_next_poll(office, monkeypatch):
    office.team(rules=RULES, report={"at": "12:05"})
    start(office)
    office.error = 10 * MINUTE
    monkeypatch.setattr(office.bot.clock, "has_just_jumped", lambda: True)
    office.bot.tick()
    office.bot.courier.flush(0)
    assert news(office) == []


def test_the_real_process_and_its_commands_go_by_jmas_time(make_world):
    live = make_world(real_time=True)
    live.clock = live.jma.clock = lambda: system_clock() - 10 * MINUTE
    live._last_sent -= 10 * MINUTE
    live.team(rules=RULES)
    live.publish(snapshot())
    live.spawn()
    eventually(lambda: live.slack.to("#bosai") and live.slack.to("#ops"))
    live.publish(Quake(live.clock()).towns(千代田区="6+"))
    [title] = eventually(lambda: news(live))
    assert ("震度6強" in title, "遅延" in title, live.slack.titles("#ops")) == (True, False, [FAST])
    [status] = json_lines(live.cli("status", "--json").stdout)
    assert not status["stale"]
