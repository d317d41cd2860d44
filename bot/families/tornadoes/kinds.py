"""The advisory, and its sighting."""

from dataclasses import dataclass
from typing import Any

from bot.model.kinds import Kind, Lasts, Severity
from bot.model.records import Facts
from bot.model.reports import Alert

NAME = "tornado"
TORNADO = Kind("tornado", "1", "竜巻注意情報", "tornado", Severity.ADVISORY, NAME, Lasts.UNTIL_A_TIME)


@dataclass(frozen=True)
class Sighting(Facts):
    """目撃情報あり."""

    tag = "sighting"

    here: bool = False  # this town is in the region of the sighting


def with_sighting(*, here: bool) -> dict[str, Any]:
    """An alert's fields. A tornado on the ground is only an advisory by name, and must not wait for the morning."""
    return {"facts": Sighting(here), "urgent_as": Severity.DANGER}


def sighted(alert: Alert) -> bool:
    return isinstance(alert.facts, Sighting)


def sighted_here(alert: Alert) -> bool:
    return isinstance(alert.facts, Sighting) and alert.facts.here
