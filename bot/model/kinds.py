"""What JMA can announce: hazards, severities, and the kinds that combine the two."""

from dataclasses import dataclass
from enum import IntEnum, StrEnum


class Severity(IntEnum):
    """Numbered as the alert levels are, though only some kinds officially have one."""

    ADVISORY = 2
    WARNING = 3
    DANGER = 4
    EMERGENCY = 5

    @property
    def word(self) -> str:
        return self.name.lower()

    @property
    def japanese(self) -> str:
        return ("注意報", "警報", "危険警報", "特別警報")[self - 2]

    @property
    def english(self) -> str:
        return ("Advisory", "Warning", "Urgent Warning", "Emergency Warning")[self - 2]


def severity_named(name: str) -> Severity | None:
    return next((severity for severity in reversed(Severity) if name.endswith(severity.japanese)), None)


class Lasts(StrEnum):
    UNTIL_LIFTED = "until_lifted"
    UNTIL_A_TIME = "until_a_time"  # It ends at its telegram's `valid_until`.
    AS_AN_EVENT = "as_an_event"  # It has happened, and is never in force. It is remembered until `valid_until`.
    AS_A_FORECAST = "as_a_forecast"  # It lasts until the next issue, and is no part of the present.


@dataclass(frozen=True, slots=True)
class Hazard:
    name: str  # Rules and JSON use this name.
    japanese: tuple[str, ...]  # These are JMA's words for it, the usual one first.
    english: str
    on_request: bool = False  # A rule selects it only by asking for it.


@dataclass(frozen=True, slots=True)
class Kind:
    key: str  # Rules select by this. It is the code, except where JMA's code tables collide.
    code: str
    name: str  # This is spelt as in the telegram.
    hazard: str
    severity: Severity
    family: str
    lasts: Lasts = Lasts.UNTIL_LIFTED
    derived: bool = False  # Keiho makes it from what JMA has said, for the rules that ask for just that.

    @property
    def level(self) -> int | None:
        """The alert level, only where JMA's own name for the kind gives one."""
        return int(self.severity) if self.name.startswith("レベル") and not self.derived else None

    @property
    def is_warning(self) -> bool:
        """Worse than an advisory, and in force until JMA lifts it."""
        return self.lasts is Lasts.UNTIL_LIFTED and self.severity >= Severity.WARNING
