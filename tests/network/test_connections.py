"""The transport under each client: whom it trusts, what it reuses, and whether it knows that a request arrived."""

import ssl
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
import trustme

from bot.channels.slack.client import ApiClient, HookClient
from bot.channels.slack.settings import SlackConfig
from bot.network import http, tls
from bot.settings.config import load_config
from tests.support.servers import PATIENCE, Receiver, cut_short, free_port, hang_up
from tests.support.story import write_yaml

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
    client = http.Client(timeout=PATIENCE)
    return lambda: client.request("POST", f"{url}/hook", body=b"{}").status


def slack_client(url):
    client = ApiClient(SlackConfig(token="xoxb-made-up", api_url=f"{url}/api/"))
    return lambda: client.chat_postMessage(channel="#bosai", text="警報").status_code


def slack_webhook_client(url):
    client = HookClient(f"{url}/services/made-up", http.Client(timeout=PATIENCE))
    return lambda: client.send(text="警報").status_code


@pytest.fixture(params=[general_client, slack_client, slack_webhook_client])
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
    tls.trust(None)
    yield lambda authority: authority.cert_pem.write_to_path(tmp_path / "authorities.pem")
    tls.trust(None)


def secure_server(authority, name):
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert(name).configure_cert(context)
    return closing(Server(context))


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


@pytest.mark.parametrize("system_verifies", [False, True], ids=["Linux", "truststore"])
def test_ca_file_adds_an_authority_for_every_client(connect, trust, tmp_path, monkeypatch, system_verifies):
    monkeypatch.setattr(tls, "_SYSTEM_VERIFIES", system_verifies)
    trust(trustme.CA())
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "proxy.pem")
    with secure_server(authority, "127.0.0.1") as server:
        assert "ca_file" in str(refusal(connect(server.url)))
        load_config(write_yaml(tmp_path / "config.yaml", {"ca_file": "proxy.pem"}))
        assert connect(server.url)() == 200


def test_the_strict_checks_of_python_3_13_are_off(trust, monkeypatch):
    strict = ssl.create_default_context()
    strict.verify_flags |= ssl.VERIFY_X509_STRICT
    monkeypatch.setattr(ssl, "create_default_context", lambda: strict)
    assert not tls.context().verify_flags & ssl.VERIFY_X509_STRICT
    assert (tls.context().verify_mode, tls.context().check_hostname) == (ssl.CERT_REQUIRED, True)


def test_a_ca_file_that_is_not_pem_is_an_error_with_its_fix(cli, trust, tmp_path):
    (tmp_path / "proxy.cer").write_bytes(b"0\x82\x03")
    write_yaml(tmp_path / "config.yaml", {"ca_file": "proxy.cer"})
    assert "config.yaml:1: proxy.cer holds no certificate. Export it as PEM" in cli("check").stderr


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
    post, together = connect(server.url), threading.Barrier(8, timeout=PATIENCE)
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
