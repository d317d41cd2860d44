import pytest

from bot.web.app import create_app
from bot.web.server import WebServer


@pytest.fixture
def serve(world):
    """Start the world's bot, with these settings under `web`, and its page on a real port."""
    servers = []

    def start(**web):
        world.configure(web={"listen": "127.0.0.1:0", **web})
        servers.append(WebServer(world.start().bot.engine))
        servers[-1].start()
        return servers[-1]

    yield start
    for server in servers:
        server.stop()


@pytest.fixture
def make_client(world):
    """Start the world's bot as it is now configured, and return Flask's client for its page."""

    def start():
        app = create_app(world.start().bot.engine)
        app.testing = True
        return app.test_client()

    return start


@pytest.fixture
def client(make_client):
    return make_client()


@pytest.fixture(autouse=True)
def _quick_hashes(monkeypatch):
    """The real cost is paid in tests/accounts."""
    monkeypatch.setattr("bot.accounts.passwords._METHOD", "scrypt:256:8:1")
