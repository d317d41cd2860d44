"""The socket to DMDATA: getting it, keeping it, and saying so when it is lost."""

import json
import select
import socket
import ssl
from contextlib import closing
from datetime import timedelta
from types import SimpleNamespace
from urllib.request import urlopen

import pytest
import trustme

from bot.network import tls
from bot.service import push_line
from bot.service.push_line import PushLine
from bot.sources import dmdata_socket
from tests.support.dmdata import EARTHQUAKE, KEY, WEATHER, Dmdata, error, frame_of
from tests.support.servers import Receiver, eventually, free_port
from tests.support.story import rain, snapshot

ISSUED = "🟥 レベル３大雨警報 発表：千代田区"
BOTH = [{"name": "warnings", "match": {"min_severity": "warning"}}, {"name": "quakes", "match": {"min_intensity": 4}}]


@pytest.fixture(autouse=True)
def short_pauses(monkeypatch):
    monkeypatch.setattr(push_line, "FIRST_PAUSE", 0.02)


@pytest.fixture
def socket_clock(monkeypatch):
    """The clock by which the socket measures a silence. It stands still until the test moves it."""
    clock = SimpleNamespace(seconds=0, monotonic=lambda: clock.seconds)
    monkeypatch.setattr(dmdata_socket, "time", clock)
    return clock


def connect(world, **settings):
    world.configure(feed={"interval": 0.05}, dmdata=world.dmdata.settings | settings)
    world.start()
    world.bot.push_line = PushLine(world.bot.engine)
    world.bot.push_line.start()
    return world.dmdata


def until(world, condition):
    return eventually(lambda: (world.bot.tick(), world.bot.courier.flush(0), condition())[-1])


def is_told_by_push(world):
    world.dmdata.wait()
    world.dmdata.push(*world.issue(rain(千代田区="03")))
    return until(world, lambda: ISSUED in world.slack.titles())


def operator_heard(world, count=1):
    until(world, lambda: len(world.slack.to("#ops")) >= count)
    return json.dumps(world.slack.to("#ops")[count - 1], ensure_ascii=False)


def test_pings_are_answered_while_the_database_is_busy_and_after_nonsense(world):
    server = connect(world)
    for nonsense in ("<html>", "[]", b"\xff", {"type": "data"}, {"type": "error", "code": 4641, "close": False}):
        server.wait().send(nonsense)
    with world.bot.database.lock:
        server.push(*world.issue(snapshot()))
        server.ping()
    assert (is_told_by_push(world), len(server.tickets)) == (True, 1)


def test_a_restart_and_a_spent_ticket_each_take_a_new_ticket_and_trouble_nobody(world, caplog):
    world.dmdata.spoiled_tickets = 1
    server = connect(world)
    first = server.wait()
    until(world, lambda: world.bot.push_line._steady)
    server.restart()
    server.wait(after=first)
    assert (is_told_by_push(world), len(server.tickets), world.slack.to("#ops")) == (True, 3, [])
    assert ("4404" in caplog.text, [ticket for ticket in server.tickets if ticket in caplog.text]) == (True, [])


def test_a_quiet_socket_is_kept_for_as_long_as_it_answers(world, socket_clock):
    server = connect(world, timeout=100)
    held = server.wait()
    server.ping()
    for pings in (1, 2, 3):
        socket_clock.seconds += 101
        eventually(lambda pings=pings: held.heard.count({"type": "ping"}) == pings)
        server.ping()  # Its answer shows that the bot has read what came before.
    assert server.live == [held]


@pytest.mark.parametrize("full_at_the_socket", [False, True])
def test_a_dead_socket_is_noticed_and_only_our_own_is_closed_to_make_room(world, socket_clock, full_at_the_socket):
    world.dmdata.places, world.dmdata.full_at_the_socket = 2, full_at_the_socket
    other = world.dmdata.occupy("keiho-0123456789abcdef")
    server = connect(world, timeout=100)
    dead = server.wait()
    server.ping()
    dead.silent = True
    socket_clock.seconds += 201
    assert (is_told_by_push(world), server.closed[0], other.id in server.sockets) == (True, dead, True)


def test_sockets_that_others_hold_are_left_alone_and_the_operator_is_told(world):
    other = world.dmdata.occupy("someone else")
    server = connect(world)
    assert "Other programs hold all the sockets" in operator_heard(world)
    assert server.closed == []
    del server.sockets[other.id]
    assert "recovered: DMDATA" in operator_heard(world, 2)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (error(401, f"No such key: {KEY}"), "Check dmdata.api_key"),
        (error(402, "No contract."), "no contract"),
        ((403, b"<html>Blocked</html>", {}), "HTTP 403"),
        ((200, b"<html>Sign in</html>", {}), "any proxy"),
        (error(503, "Maintenance."), "Maintenance"),
    ],
)
def test_while_it_is_down_the_feed_carries_on_and_the_operator_hears_once(world, answer, words):
    world.dmdata.outage = answer
    server = connect(world)
    heard, calls = operator_heard(world), len(server.calls)
    assert (words in heard, KEY in heard) == (True, False)
    world.poll(rain(千代田区="03"), seconds=1)
    until(world, lambda: len(server.calls) > calls + 2)
    assert (ISSUED in world.slack.titles(), len(world.slack.to("#ops"))) == (True, 1)


def test_teams_are_not_told_that_nothing_is_coming_for_as_long_as_telegrams_are_pushed(world):
    def ten_minutes_pass(*pushed):
        world.now += timedelta(minutes=10)
        server.push(*world.issue(*pushed))
        server.ping()
        world.bot.once()
        return [title for title in world.slack.titles() if "受信できていません" in title]

    world.configure(operator={"blind_after": "30m"})
    server = connect(world)
    server.wait()
    world.jma.faults["/feed/"] = 503
    assert [ten_minutes_pass(snapshot()) for _ in range(5)] == [[]] * 5
    assert [len(ten_minutes_pass()) for _ in range(3)] == [0, 0, 1]


def test_only_classes_that_are_needed_and_bought_are_taken(world):
    world.dmdata.contracts = {EARTHQUAKE, "eew.warning"}
    world.team(rules=BOTH)
    assert connect(world).wait().classes == [EARTHQUAKE]
    assert {name for wish in world.dmdata.wishes for name in wish["classifications"]} == {EARTHQUAKE, WEATHER}


def test_a_rule_that_needs_another_class_gets_it(world):
    first = connect(world).wait()
    world.team(rules=BOTH)
    world.reload()
    assert (first.classes, world.dmdata.wait(after=first).classes) == ([WEATHER], [EARTHQUAKE, WEATHER])


def test_a_leader_that_loses_the_lock_hangs_up_until_it_leads_again(world):
    server = connect(world)
    server.wait()
    with world.bot.database.lock:
        world.bot.database._step_down()
    eventually(lambda: not server.sockets)
    assert len(server.tickets) == 1
    world.bot.lead()
    assert is_told_by_push(world)


class Tunnel(Receiver):
    def __init__(self):
        super().__init__()
        self._http.RequestHandlerClass.do_CONNECT = lambda request: self._relay(request)  # noqa: PLW0108 (it must bind)

    def _relay(self, request):
        self.received.append(request.path)
        request.close_connection = True
        with socket.create_connection(("127.0.0.1", int(request.path.rpartition(":")[2]))) as far:
            request.wfile.write(b"HTTP/1.1 200 OK\r\n\r\n")
            ends = {far: request.connection, request.connection: far}
            while data := (end := select.select([*ends], [], [])[0][0]).recv(65536):
                ends[end].sendall(data)


def test_the_api_and_the_socket_go_through_the_proxy_and_trust_ca_file(world, monkeypatch, request):
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(world.folder / "ca.pem")
    request.addfinalizer(lambda: tls.trust(None))
    world.dmdata = Dmdata(context)
    world.configure(ca_file="ca.pem")
    with closing(Tunnel()) as proxy:
        monkeypatch.setenv("https_proxy", proxy.url)
        for name in ("no_proxy", "NO_PROXY", "http_proxy", "HTTP_PROXY", "all_proxy", "ALL_PROXY"):
            monkeypatch.delenv(name, raising=False)
        connect(world)
        assert (is_told_by_push(world), len(set(proxy.received))) == (True, 2)


def test_an_address_without_a_key_is_an_error(world):
    world.team()
    world.configure(dmdata={"api_url": "https://example.com/v2"})
    result = world.cli("check")
    assert "dmdata.api_key is missing" in result.stdout + result.stderr


def test_the_real_process_tells_by_push_and_shows_an_outage_without_failing_its_health(live):
    def get(path):
        with urlopen(f"http://127.0.0.1:{port}{path}") as response:
            return response.read().decode()

    port, server = free_port(), live.dmdata
    live.team()
    live.configure(web={"listen": port}, log={"level": "debug"})
    assert (live.cli("run", "--once").returncode, server.calls) == (0, [])
    bot = live.spawn()
    server.ping()
    [telegram] = live.issue(rain(千代田区="03"))
    server.push_frames(frame_of(telegram))
    eventually(lambda: ISSUED in live.slack.titles())
    live.publish(telegram)
    eventually(lambda: json.loads(get("/healthz")).get("push") == "up" and "keiho_push_connected 1" in get("/metrics"))

    server.outage = error(401, "Authentication required.")
    server.restart()
    eventually(lambda: live.slack.to("#ops"))
    assert [json.loads(get(path))["push"] for path in ("/healthz", "/status.json")] == ["down", "down"]
    assert "keiho_push_connected 0" in get("/metrics")
    assert "DMDATA's push is not connected." in live.cli("status").stdout
    server.outage = None
    eventually(lambda: len(live.slack.to("#ops")) == 2)

    bot.terminate()
    bot.wait(60)
    eventually(lambda: not server.sockets)
    assert live.slack.titles().count(ISSUED) == 1
    assert [secret for secret in (KEY, *server.tickets) if secret in bot.log()] == []


def test_of_two_instances_only_the_leader_connects_and_its_successor_clears_its_socket(postgres_url, make_world):
    live = make_world(database=postgres_url, real_time=True)
    server = live.dmdata
    live.team()
    first, second = live.spawn(), live.spawn()
    eventually(lambda: "stands by" in second.log())
    dead = server.wait()
    assert len(server.wishes) == 1
    dead.silent = True
    first.kill()
    server.wait()
    server.push(*live.issue(rain(千代田区="03")))
    eventually(lambda: ISSUED in live.slack.titles())
    assert server.closed == [dead]
