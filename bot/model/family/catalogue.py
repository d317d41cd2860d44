"""What a family consists of. Every other part of the contract builds on this one."""

from abc import ABC, abstractmethod
from datetime import datetime

from bot.model.kinds import Hazard, Kind
from bot.model.reports import Alert, Report
from bot.model.telegram_types import TelegramType


class Catalogue(ABC):
    name: str  # JSON shows this, and the family's template is called by it.
    hazards: tuple[Hazard, ...] = ()
    kinds: tuple[Kind, ...] = ()  # Each hazard's mildest comes first.
    telegram_types: tuple[TelegramType, ...]

    @abstractmethod
    def example(self, now: datetime) -> list[Report]:
        """Return a few made-up telegrams for 千代田区, up to `now`, with every sort of change that the family makes."""

    def ladder(self, kind: Kind) -> list[Kind]:
        """Return the kinds that replace each other as this one's hazard rises and falls, mildest first."""
        return [step for step in self.kinds if step.hazard == kind.hazard]

    def rank(self, alert: Alert) -> int:
        """Return a number that orders alerts of one severity. The highest leads."""
        return 0

    def parts(self, alert: Alert) -> tuple[Alert, ...]:
        """Return the alerts of JMA's that this one is made of, which is usually just itself."""
        return (alert,)
