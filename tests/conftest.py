import logging
import os

import pytest
from click.testing import CliRunner
from hypothesis import settings

from bot.cli import main
from tests.support import browser, postgres
from tests.support.servers import PATIENCE
from tests.support.story import Story
from tests.support.world import World, environment

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

os.environ.update(environment())


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """CI has everything, so there a skip is a check that silently did not run."""
    report = yield
    if report.skipped and os.environ.get("KEIHO_TEST_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"skipped, but KEIHO_TEST_NO_SKIPS is set: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def _no_hurry(monkeypatch):
    """Keiho stops waiting for these after a few seconds, which a busy machine can take. Their own tests set them."""
    for limit in (
        "bot.channels.chatwork.sender._PROMPT_SECONDS",
        "bot.channels.email.sessions._PROMPT_SECONDS",
        "bot.model.limits.TEMPLATES_SECONDS",
        "bot.service.downloads.LONGEST_WAIT_SECONDS",
        "bot.service.downloads.PATIENCE_SECONDS",
    ):
        monkeypatch.setattr(limit, PATIENCE)


@pytest.fixture(autouse=True)
def _usual_log_level():
    """A command that an earlier test ran in this process has set the level of Keiho's log."""
    logging.getLogger("bot").setLevel(logging.NOTSET)


@pytest.fixture
def bot(tmp_path):
    return Story(tmp_path)


@pytest.fixture
def postgres_url():
    if not postgres.SERVER:
        pytest.skip("KEIHO_TEST_POSTGRES names no server")
    with postgres.fresh_database() as url:
        yield url


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    return (
        request.getfixturevalue("postgres_url") if request.param == "postgresql" else f"sqlite:///{tmp_path}/keiho.db"
    )


@pytest.fixture
def make_world(tmp_path):
    worlds = []

    def make(**options):
        worlds.append(World(tmp_path, **options))
        return worlds[-1]

    yield make
    for world in worlds:
        world.close()


@pytest.fixture
def world(make_world):
    return make_world()


@pytest.fixture
def each_database(database_url, make_world):
    return make_world(database=database_url)


@pytest.fixture
def live(make_world):
    return make_world(real_time=True)


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """The command line, in this process and in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return lambda *arguments, stdin="": CliRunner().invoke(
        main, list(map(str, arguments)), stdin, catch_exceptions=False
    )


@pytest.fixture(scope="session")
def _chromium():
    if not (browser.CHROMIUM and browser.DRIVER):
        pytest.skip("chromium and chromedriver are not installed")
    with browser.chromium() as driver:
        yield driver


@pytest.fixture
def chrome(_chromium):
    """One browser serves every test, and each finds it as new."""
    yield _chromium
    browser.reset(_chromium)
