"""One line of the list of sites or towns."""

from collections.abc import Iterable
from dataclasses import dataclass

from bot.insight.overview.alerts import AtPlace, Instruction, ShownAlert
from bot.insight.overview.places import WatchedPlace
from bot.language import later
from bot.model.kinds import Severity
from bot.model.stages import Standing

CALM, UNKNOWN = "calm", "unknown"

# A quake has a grade too, so none of these is the bare name of a kind of warning. The worst is first.
GRADES = {
    Severity.EMERGENCY.word: later("Emergency grade"),
    Severity.DANGER.word: later("Urgent grade"),
    Severity.WARNING.word: later("Warning grade"),
    Severity.ADVISORY.word: later("Advisory grade"),
    UNKNOWN: later("Not confirmed"),
    CALM: later("No watched alert"),
}


@dataclass(frozen=True, slots=True, eq=False)
class Row:
    place: WatchedPlace
    here: AtPlace
    is_proven: bool  # Nothing that the team watches can be in force here but what is listed.
    stage: Standing | None
    instructions: tuple[Instruction, ...]  # The gravest is first.

    @property
    def severity(self) -> Severity | None:
        return max((alert.severity for alert in self.here.alerts), default=None)

    @property
    def grade(self) -> str:
        """One of the `GRADES`."""
        severity = self.severity
        if severity:
            return severity.word
        return CALM if self.is_proven else UNKNOWN

    def alerts_of(self, hazard: str) -> list[ShownAlert]:
        return [alert for alert in self.here.alerts if alert.hazard == hazard]


def worst_first(rows: Iterable[Row]) -> list[Row]:
    """Equals stay in the order of their list."""
    return sorted(rows, key=_weight, reverse=True)


def _weight(row: Row) -> tuple[object, ...]:
    """A site that is closed though its alert is over goes ahead of those that have only slight advisories."""
    weights = [alert.weight for alert in row.here.alerts]
    stage = row.stage.rank if row.stage and row.stage.known else 0
    return () if row.here.is_quiet else weights[0], stage, weights, not row.is_proven
