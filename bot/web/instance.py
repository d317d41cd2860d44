"""What the pages need of the running bot."""

from typing import Protocol, cast

from flask import Flask, abort, current_app

from bot.insight.vitals import Vitals
from bot.language import later
from bot.messages.rendering import Renderer
from bot.model.clock import Clock
from bot.rules.matching import Rulebook
from bot.settings.config import Config
from bot.store.database import Database


class Instance(Protocol):
    config: Config
    database: Database
    clock: Clock
    rulebook: Rulebook
    renderer: Renderer
    vitals: Vitals


def attach(app: Flask, instance: Instance) -> None:
    """Give the page its bot. Until then it serves only what needs none, such as the set-up."""
    instance.config.require("web", "token")
    app.extensions["instance"] = instance


def attached() -> Instance | None:
    return cast("Instance | None", current_app.extensions.get("instance"))


def running() -> Instance:
    """The bot, for a view that has nothing to show without one."""
    return attached() or abort(503, later("Keiho has not been set up yet."))
