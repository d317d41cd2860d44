"""What is kept of a storm as it is played. The judge sees nothing else of the bot."""

from dataclasses import dataclass, field
from datetime import datetime


@dataclass(frozen=True)
class Delivery:
    id: str
    team: str
    destination: str
    text: str
    placement: str
    parent: str
    mentions: tuple
    priority: int
    stages: tuple  # as in its JSON


@dataclass(eq=False)
class Turn:
    """One poll, or one pushed telegram: how the world was, and what was delivered."""

    at: datetime
    clock: datetime  # what the bot's machine took the time to be
    teams: dict
    feeds_down: frozenset
    channels_down: frozenset
    muted: frozenset
    deliveries: list = field(default_factory=list)
    pushed: object = None  # the telegram, if this is no poll

    @property
    def clocks(self):
        """The bot goes by its machine's time, until JMA's answers have shown that to be wrong."""
        return {self.clock, self.at}

    @property
    def polled(self):
        return self.pushed is None
