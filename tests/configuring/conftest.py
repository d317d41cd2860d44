import pytest

from bot.settings.config import Config, use_network_of
from tests.support.chats import Teams
from tests.support.starting import Started
from tests.support.story import snapshot


@pytest.fixture
def start(live, monkeypatch):
    """Run `keiho start` on the world's folder, in this process."""
    monkeypatch.setattr("bot.telemetry.logs.configure", lambda *_, **__: None)
    live.publish(snapshot())
    every = []

    def run(port=0):
        every.append(Started(live.folder, port))
        return every[-1]

    yield run
    for started in every:
        started.stop()
    use_network_of(Config())


@pytest.fixture
def teams(live):
    server = Teams(live.clock)
    yield server
    server.close()
