"""The config's `apprise` section."""

from collections.abc import Iterator
from importlib.util import find_spec
from typing import Annotated

from bot.channels.settings import Settings
from bot.documents.problems import Problem
from bot.documents.values import Parsed
from bot.language import later, tr
from bot.telemetry import secrets

INSTALL = later('Apprise is not installed. In Keiho\'s folder, run: pip install ".[apprise]"')

Urls = dict[str, Annotated[str, Parsed(secrets.remember_url)]]


def problems(settings: Settings[Urls]) -> Iterator[Problem]:
    if settings.values and not find_spec("apprise"):
        yield settings.problem((), tr(INSTALL))
