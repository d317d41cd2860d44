"""The config's `msteams` section."""

from collections.abc import Iterator
from urllib.parse import urlsplit

from bot.channels.named import AtUrl, incomplete
from bot.channels.settings import Settings
from bot.documents.problems import Gravity, Problem
from bot.documents.values import Name
from bot.language import tr

_RETIRED_HOSTS = (".webhook.office.com", ".logic.azure.com")


class TeamsConfig(AtUrl):
    owner: Name = ""  # Workflows with one owner share one quota.


Workflows = dict[str, TeamsConfig]


def problems(settings: Settings[Workflows]) -> Iterator[Problem]:
    yield from incomplete(settings)
    for name, workflow in settings.values.items():
        host = urlsplit(workflow.url or "").hostname or ""
        if host.endswith(_RETIRED_HOSTS):
            message = tr("Microsoft has retired this kind of URL. Make a workflow in Teams, and copy its URL.")
            yield settings.problem((name,), message, Gravity.WARNING)
