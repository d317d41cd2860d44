"""Both HTTP clients: whom they trust, when they reuse a connection, and whether they know that a request arrived."""

import ssl
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
import trustme

from bot.delivery.slack_client import KeptAliveClient
from bot.network import http
from bot.settings.config import SlackConfig
from tests.support.servers import Receiver, cut_short, free_port, hang_up

OK = b'{"ok": true}'


class Server(Receiver):
    def __init__(self, tls=None):
        self.callers = []
        self.fault = None
        super().__init__(tls)

    def answer(self, request, body):
        self.callers.append(request.client_address)
        self.last = request
        if self.fault:
            self.fault(request)
            return None
        return 200, OK, {}


def general_client(url):
    client = http.Client(timeout=30)
    return lambda: client.request("POST", f"{url}/hook", body=b"{}").status


def slack_client(url):
    client = KeptAliveClient(SlackConfig(token="xoxb-made-up", api_url=f"{url}/api/"))
    return lambda: client.chat_postMessage(channel="#bosai", text="警報").status_code


@pytest.fixture(params=[general_client, slack_client])
def connect(request):
    return request.param


@pytest.fixture
def server():
    with closing(Server()) as server:
        yield server


@pytest.fixture
def trust(tmp_path, monkeypatch):
    """Makes an authority the only one that the system trusts."""
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "authorities.pem"))
    return lambda authority: authority.cert_pem.write_to_path(tmp_path / "authorities.pem")


def secure_server(authority, name):
    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert(name).configure_cert(tls)
    return closing(Server(tls))


def refusal(post):
    with pytest.raises(http.HttpError) as caught:
        post()
    return caught.value


def test_an_unknown_authority_gets_nothing_until_it_is_installed_which_takes_no_restart(connect, trust):
    authority = trustme.CA()
    trust(trustme.CA())
    with secure_server(authority, "127.0.0.1") as server:
        post = connect(server.url)
        error = refusal(post)
        assert ("CERTIFICATE_VERIFY_FAILED" in str(error), error.reached, server.callers) == (True, False, [])
        trust(authority)
        assert [post(), post()] == [200, 200]
        assert len(set(server.callers)) == 1


def test_a_certificate_for_another_name_gets_nothing(connect, trust):
    trust(authority := trustme.CA())
    with secure_server(authority, "other.example") as server:
        error = refusal(connect(server.url))
        assert ("mismatch" in str(error), error.reached, server.callers) == (True, False, [])


def test_a_connection_that_the_server_closed_is_replaced_without_an_error(connect, server):
    post = connect(server.url)
    post()
    hang_up(server.last)
    assert post() == 200
    assert len(server.callers) == len(set(server.callers)) == 2


def test_a_connection_that_has_been_idle_is_not_relied_on(connect, server, monkeypatch):
    post = connect(server.url)
    post()
    monkeypatch.setattr(http, "IDLE_SECONDS", 0)
    post()
    assert len(set(server.callers)) == 2


def test_posts_at_the_same_time_never_share_a_connection(connect, server):
    post, together = connect(server.url), threading.Barrier(8, timeout=30)
    post()
    server.fault = lambda request: (
        together.wait(),
        request.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n" + OK),
        hang_up(request),
    )
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(lambda _: post(), range(8))) == [200] * 8
    assert len(set(server.callers)) == 8


@pytest.mark.parametrize("fault", [hang_up, cut_short])
def test_a_post_with_no_whole_answer_may_have_arrived_and_is_not_repeated(connect, server, fault):
    post = connect(server.url)
    post()
    server.fault = fault
    assert (refusal(post).reached, len(server.callers)) == (True, 2)
    server.fault = None
    assert post() == 200


def test_a_refused_connection_certainly_did_not_arrive(connect):
    assert refusal(connect(f"http://127.0.0.1:{free_port()}")).reached is False


def test_the_proxy_variables_are_honoured(connect, server, monkeypatch):
    monkeypatch.setenv("http_proxy", server.url)
    monkeypatch.setenv("no_proxy", "")
    behind = f"http://127.0.0.1:{free_port()}"
    assert connect(behind)() == 200
    assert server.last.path.startswith(behind)


def test_a_proxy_that_is_down_certainly_passed_nothing_on(connect, server, monkeypatch):
    monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{free_port()}")
    monkeypatch.setenv("no_proxy", "")
    assert (refusal(connect(server.url)).reached, server.callers) == (False, [])


def test_a_proxy_that_hangs_up_may_have_passed_the_post_on(connect, server, monkeypatch):
    monkeypatch.setenv("http_proxy", server.url)
    monkeypatch.setenv("no_proxy", "")
    server.fault = hang_up
    assert (refusal(connect(f"http://127.0.0.1:{free_port()}")).reached, len(server.callers)) == (True, 1)
