"""What the pages need of the running bot."""

from typing import Protocol

from bot.insight.vitals import Vitals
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
