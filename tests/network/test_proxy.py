"""Behind a real Squid: an outage in which nothing was sent costs no copies, and delays nothing once it ends."""

import json
import threading
from contextlib import closing

import pytest
from websockets.sync.server import serve

from bot.network import http, proxies, tls, websocket
from bot.store import history
from tests.support import tools
from tests.support.gateway import Gateway
from tests.support.servers import eventually
from tests.support.squid import SQUID, Squid
from tests.support.story import rain

OVER_HTTP = [name for name in tools.TOOLS if name != "email"]  # SMTP takes no proxy.


@pytest.fixture(scope="module")
def running_squid():
    if not SQUID:
        pytest.skip("squid is not installed")
    with Squid() as squid:
        yield squid


@pytest.fixture
def squid(running_squid, monkeypatch):
    for name, value in running_squid.variables.items():
        monkeypatch.setenv(name, value)
    yield running_squid
    tls.trust(None)
    proxies.use(None)


def behind_tls(tool):
    """One team is told through the tool, whose service is now reached over TLS, and is down."""
    world = tool.world
    world.team(notify=[tool.connect("soumu")])
    gateway = Gateway(tool.server.url, world.folder / "ca.pem")
    settings = json.dumps(world.settings).replace(f"{tool.server.url}/", f"{gateway.url}/")
    settings = settings.replace(tool.server.url.replace("http", "json"), gateway.url.replace("https", "jsons"))
    world.settings = json.loads(settings) | {"ca_file": "ca.pem", "operator": {"blind_after": "3650d"}}
    return closing(gateway)


def waiting(world):
    with world.bot.database.transaction() as connection:
        return history.postings(connection, undelivered=True)


@pytest.mark.parametrize("fault", [None, "cut"], ids=["503 to CONNECT", "a cut handshake"])
@pytest.mark.parametrize("name", OVER_HTTP)
def test_a_level_5_arrives_once_within_a_minute_of_the_end_of_a_long_outage(squid, world, monkeypatch, name, fault):
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(world.folder / "ca.pem"))  # for Apprise
    with tools.opened(name, world) as tool, behind_tls(tool) as gateway:
        if fault:
            gateway.come_up(fault)
        world.start().poll(rain(千代田区="33"))
        for _ in range(6):
            world.poll(minutes=10)
        [posting] = waiting(world)
        assert (posting.fate, "no answer" in posting.error) == ("pending", False)
        gateway.come_up()
        world.poll(minutes=1)
        assert ["レベル５大雨特別警報" in post.text for post in tool.posts("soumu")] == [True]


@pytest.mark.parametrize("proxied", [True, False])
@pytest.mark.parametrize("fault", ["cut", "stall", "garble"])
def test_a_broken_handshake_certainly_sent_nothing(request, tmp_path, fault, proxied):
    if proxied:
        request.getfixturevalue("squid")
    with closing(Gateway("http://127.0.0.1:9", tmp_path / "ca.pem")) as gateway:
        gateway.come_up(fault)
        with pytest.raises(http.HttpError) as caught:
            http.Client(timeout=0.3).request("POST", gateway.url, body=b"{}")
    assert caught.value.reached is False


def test_a_wrong_password_for_the_proxy_certainly_sent_nothing_and_is_not_quoted(squid, monkeypatch):
    monkeypatch.setenv("https_proxy", squid.url.replace("made-up", "made-up-wrong"))
    with pytest.raises(http.HttpError, match="407") as caught:
        http.Client(timeout=30).request("POST", "https://127.0.0.1:9", body=b"{}")
    assert (caught.value.reached, "made-up" in str(caught.value)) == (False, False)


def test_a_post_that_went_through_the_tunnel_and_got_no_answer_may_have_arrived(squid, world):
    with tools.opened("msteams", world) as teams, behind_tls(teams) as gateway:
        gateway.come_up()
        teams.fail("post then drop")
        world.start().poll(rain(千代田区="33"))
        assert "no answer" in waiting(world)[0].error


def test_a_websocket_goes_through_with_a_percent_encoded_password(squid):
    with serve(lambda peer: peer.send("ようこそ"), "127.0.0.1", 0, subprotocols=["made-up"]) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"ws://127.0.0.1:{server.socket.getsockname()[1]}"
        with websocket.opened(url, "made-up", timeout=30, limit=100) as connection:
            assert connection.recv(30) == "ようこそ"


def test_the_real_process_waits_out_the_proxys_503_and_then_posts_once(squid, live):
    with tools.opened("msteams", live) as teams, behind_tls(teams) as gateway:
        bot = live.spawn(**squid.variables)
        live.publish(rain(千代田区="33"))
        eventually(lambda: "(try 2)" in bot.log())
        assert ("cannot connect" in bot.log(), "503" in bot.log(), "no answer" in bot.log()) == (True, True, False)
        gateway.come_up()
        eventually(lambda: teams.posts("soumu"))
        live.polls_pass(10)
        assert len(teams.posts("soumu")) == 1


@pytest.mark.parametrize(
    ("password", "direct", "read"), [("", [], True), ("x", [], False), ("x", ["127.0.0.1"], True)], ids=str
)
def test_the_configs_proxy_comes_before_the_environments(squid, world, monkeypatch, password, direct, read):
    monkeypatch.setenv("http_proxy", "http://127.0.0.1:9")
    world.configure(proxy=squid.url.removeprefix("http://").replace("made-up", f"made-up{password}"), no_proxy=direct)
    assert world.start(poll=False).bot.once() is read


@pytest.mark.parametrize(
    ("host", "is_direct"), [("example.com", True), ("a.example.com", True), ("aexample.com", False)]
)
def test_no_proxy_covers_a_domain_and_nothing_that_only_ends_like_it(monkeypatch, host, is_direct):
    monkeypatch.setattr(proxies, "_configured", ("http://127.0.0.1:9", ["*.Example.com"]))
    assert (proxies.proxy_for(f"https://{host}:8443/") is None) is is_direct
