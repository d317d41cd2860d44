"""The ways to send a message. Each folder holds all that is true of one alone, and this list registers them.

`keiho --help` imports this and every description, so none of them may import a heavy library at its top.
"""

from enum import StrEnum
from functools import cached_property
from importlib import import_module
from typing import Any

from bot.channels.description import Abilities, Description


class Channel(StrEnum):
    """Each value names a folder here, and is the channel's key in `notify` and in stored letters."""

    CONSOLE = "console"
    SLACK = "slack"
    SLACK_WEBHOOK = "slack_webhook"
    EMAIL = "email"
    MSTEAMS = "msteams"
    GOOGLE_CHAT = "google_chat"
    CHATWORK = "chatwork"
    LINEWORKS = "lineworks"
    APPRISE = "apprise"
    WEBHOOK = "webhook"

    @cached_property
    def description(self) -> Description[Any]:
        description: Description[Any] = import_module(f"{__name__}.{self}").DESCRIPTION
        return description

    @property
    def can(self) -> Abilities:
        return self.description.abilities
