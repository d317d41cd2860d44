"""The levels of a river, and what its alerts hold besides."""

from dataclasses import dataclass

from bot.model.kinds import Kind, Severity
from bot.model.records import Facts
from bot.model.reports import Alert

NAME = "river"
FLOOD = "flood"  # a hazard that it shares with the legacy 洪水警報
OVERFLOWING = "氾濫発生"

LEVELS = {
    severity: Kind(f"river{severity}", code, f"レベル{digit}氾濫{severity.japanese}", FLOOD, severity, NAME)
    for severity, code, digit in zip(Severity, ("20", "30", "40", "51"), "２３４５", strict=True)
}


@dataclass(frozen=True)
class Overflow(Facts):
    tag = "overflow"

    breaches: tuple[str, ...] = ()  # anywhere in the section, in JMA's words
    here: bool = False  # the water is in this town, or expected to reach it
    forecast: bool = False  # JMA has forecast where the water will go
    arrival: tuple[str, ...] = ()  # that forecast for this town


def overflow_of(alert: Alert) -> Overflow | None:
    return alert.facts if isinstance(alert.facts, Overflow) else None
