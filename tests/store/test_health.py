"""Health means that a warning would get out. When it would not, the monitors fail and the operator is told."""

import threading
from datetime import timedelta

import pytest

from bot.delivery import courier
from bot.insight import vitals
from bot.service.bot import Bot
from bot.service.runner import Runner
from bot.settings.config import load_config
from bot.store import outbox
from tests.store.faults import refuse_writes
from tests.support.servers import PATIENCE, Receiver, eventually, fetch, free_port
from tests.support.story import rain, snapshot

LEVEL_4 = "🟪 レベル４大雨危険警報 発表：千代田区"
TROUBLE = "⚠️ Keiho trouble: Warnings may not be getting out."
RECOVERED = "✅ Keiho recovered: Warnings may not be getting out."


class Monitors:
    def __init__(self, world):
        self._world, self._port, self.heartbeat = world, free_port(), Receiver()
        world.configure(web={"listen": self._port}, operator={"heartbeat_url": f"{self.heartbeat.url}/made-up-ping"})

    def healthz(self):
        reply = fetch(f"http://127.0.0.1:{self._port}/healthz")
        return reply.status, reply.json()["status"]

    def wait_until_sound(self):
        beats = len(self.heartbeat.received)
        eventually(lambda: len(self.heartbeat.received) > beats and self.healthz() == (200, "ok"))


@pytest.fixture
def watched(database_url, make_world):
    world = make_world(database=database_url, real_time=True)
    world.team()
    world.publish(snapshot())
    world.monitors = Monitors(world)
    yield world
    world.monitors.heartbeat.close()


def troubles(world):
    return [title for title in world.slack.titles("#ops") if title in (TROUBLE, RECOVERED)]


@pytest.mark.parametrize("event", ["INSERT", "UPDATE"], ids=["no letter can be written", "the courier can claim none"])
def test_a_failing_commit_fails_both_monitors_and_reaches_the_operator(watched, database_url, event):
    world, monitors = watched, watched.monitors
    bot = world.spawn()
    eventually(lambda: '"sent"' in world.cli("history", "--json").stdout)
    monitors.wait_until_sound()

    mend = refuse_writes(database_url, "outbox", event)
    world.publish(rain(千代田区="43"))
    eventually(lambda: troubles(world))
    world.polls_pass()
    beats = len(monitors.heartbeat.received)
    assert "Trouble: Warnings may not be getting out." in world.cli("status").stdout
    world.polls_pass()
    assert (monitors.healthz(), len(monitors.heartbeat.received)) == ((503, "failing"), beats)
    assert ("disk full" in world.slack.to("#ops")[0]["text"], "Nothing is lost" in bot.log()) == (True, False)

    mend()
    monitors.wait_until_sound()
    eventually(lambda: RECOVERED in troubles(world) and LEVEL_4 in world.slack.titles())
    assert (troubles(world), world.slack.titles().count(LEVEL_4)) == ([TROUBLE, RECOVERED], 1)


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_under_cron_the_operator_is_told_once_and_the_teams_when_it_has_lasted(watched, database_url):
    world = watched
    assert world.cli("run", "--once").returncode == 0
    mend = refuse_writes(database_url, "outbox", "INSERT")
    world.publish(rain(千代田区="43"))
    assert [world.cli("run", "--once").returncode for _ in range(2)] == [1, 1]
    assert (troubles(world), len(world.monitors.heartbeat.received), len(world.slack.titles())) == ([TROUBLE], 1, 1)

    world.configure(operator={"blind_after": "1s"})
    eventually(lambda: world.cli("run", "--once") and len(world.slack.titles()) > 1)
    world.cli("run", "--once")
    world.configure(operator={"blind_after": "1d"})
    mend()
    assert world.cli("run", "--once").returncode == 0
    _, out_of_order, news, back = world.slack.titles()
    assert (out_of_order, news) == ("⚠️ Keihoの障害で、通知が届かないおそれがあります", LEVEL_4)
    assert back.startswith("【受信再開】🟪")
    assert troubles(world) == [TROUBLE, RECOVERED]


def test_a_database_that_cannot_be_reached_at_the_start_is_told_once_over_restarts(live):
    live.team()
    live.configure(database=f"postgresql://keiho:made-up-password@127.0.0.1:{free_port()}/keiho")
    assert [live.cli("run").returncode for _ in range(2)] == [1, 1]
    assert (troubles(live), "made-up-password" in str(live.slack.posts)) == ([TROUBLE], False)


@pytest.mark.parametrize("polls_went_on", [True, False])
def test_teams_that_heard_of_an_outage_hear_once_that_it_is_over(world, polls_went_on):
    world.configure(operator={"blind_after": "30m"})
    alarm = world.start().bot.alarm
    for _ in range(4):
        world.now += timedelta(minutes=10)
        if polls_went_on:
            world.poll(snapshot(), seconds=1)
        alarm.ring("the disk is full")
    world.poll(snapshot())
    alarm.call_off()
    world.poll()
    titles = [title[:6] for title in world.slack.titles() if "監視開始" not in title]
    assert titles == ["⚠️ Kei", "【受信再開】"]


def test_the_alarm_is_tried_until_it_arrives_and_repeated_hourly(world):
    alarm = world.start().bot.alarm
    world.slack.fail("#ops", "service_unavailable")
    counts = []
    for minutes in (0, 1, 58, 2):
        world.now += timedelta(minutes=minutes)
        alarm.ring("the disk is full")
        counts.append(len(troubles(world)))
    assert counts == [0, 1, 1, 2]


@pytest.mark.parametrize("where", ["its turn", "a send"])
def test_a_courier_that_hangs_fails_both_monitors_and_reaches_the_operator(live, monkeypatch, where):
    live.team()
    live.publish(snapshot())
    monitors, hanging, release = Monitors(live), threading.Event(), threading.Event()
    runner = Runner(Bot(load_config(live.configure())))
    runner.bot.open()
    runner.start()
    owner, name = (outbox, "waiting") if where == "its turn" else (courier, "attempt")
    sound = getattr(owner, name)

    def hang(*arguments):
        hanging.set()
        release.wait(PATIENCE)
        return sound(*arguments)

    try:
        eventually(live.slack.titles)  # The first start is over.
        monitors.wait_until_sound()
        monkeypatch.setattr(owner, name, hang)
        live.publish(rain(千代田区="43"))
        assert hanging.wait(PATIENCE)
        with monkeypatch.context() as an_hour_on:
            an_hour_on.setattr(vitals, "monotonic", lambda real=vitals.monotonic: real() + 3600)
            eventually(lambda: troubles(live))
            assert monitors.healthz() == (503, "failing")
        assert "Delivery has been stuck" in live.slack.to("#ops")[0]["text"]
        release.set()
        monitors.wait_until_sound()
        eventually(lambda: LEVEL_4 in live.slack.titles())
    finally:
        release.set()
        runner.stop()
        monitors.heartbeat.close()
