"""What is wrong with the config's own destinations."""

from collections.abc import Iterator
from urllib.parse import urlsplit

from bot.delivery import lineworks
from bot.delivery.contract import DeliveryError
from bot.documents.problems import Gravity, Problem
from bot.language import tr
from bot.settings.config import Config
from bot.settings.named import LineWorksConfig, Named, TeamsConfig

_RETIRED_TEAMS_HOSTS = (".webhook.office.com", ".logic.azure.com")


def problems(config: Config) -> Iterator[Problem]:
    if config.path and not config.file.operator.notify:
        message = tr("nobody is told when a token dies or JMA cannot be read. Add operator.notify, as in a rule.")
        yield config.problem(("operator",), message, Gravity.NOTE)
    for section, entries in config.file:
        for name, named in entries.items() if isinstance(entries, dict) else ():
            if isinstance(named, Named):
                yield from _problems_of(config, named, section, name)


def _problems_of(config: Config, named: Named, *at: str) -> Iterator[Problem]:
    for key in config.missing_keys(named, *at):
        yield config.problem(at, tr("{key} is missing.", key=".".join((*at, key))))
    if isinstance(named, TeamsConfig) and (urlsplit(named.url or "").hostname or "").endswith(_RETIRED_TEAMS_HOSTS):
        message = tr("Microsoft has retired this kind of URL. Make a workflow in Teams, and copy its URL.")
        yield config.problem(at, message, Gravity.WARNING)
    if isinstance(named, LineWorksConfig):
        yield from _lineworks_problems(config, named, *at)


def _lineworks_problems(config: Config, named: LineWorksConfig, *at: str) -> Iterator[Problem]:
    for one, other in ("url", "bot_id"), ("channel_id", "user_id"), ("private_key", "private_key_file"):
        if getattr(named, one) and getattr(named, other):
            yield config.problem((*at, other), tr("this has both {one} and {other}. Keep one.", one=one, other=other))
    if named.private_key or named.private_key_file:
        try:
            lineworks.signed({}, config, named)
        except DeliveryError as error:
            # Not an error, which would keep Keiho from starting for the teams that use other tools.
            key = "private_key" if named.private_key else "private_key_file"
            yield config.problem((*at, key), str(error), Gravity.WARNING)
