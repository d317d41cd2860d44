"""What a rule's `match` means."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from enum import StrEnum

from bot.jma import areas
from bot.jma.kinds import Hazard, Kind, Severity
from bot.jma.report import CONTINUED, DOWNGRADES, ISSUED, LIFTED, Alert
from bot.state.changes import Change, ChangeType, outlook_days

ON_REQUEST = frozenset({Hazard.BULLETIN, Hazard.OUTLOOK})
_ENDINGS = frozenset({LIFTED, ChangeType.LIFTED, ChangeType.EXPIRED, ChangeType.CANCELLED})

# Before May 2026 these were conditions of the rain warning. They are now what a kind itself means.
_IMPLIED_CONDITIONS = {Hazard.LANDSLIDE: "土砂災害", Hazard.RAIN: "浸水害"}

Check = tuple[str, bool]  # a key under `match`, and whether it holds


class Sighted(StrEnum):
    YES = "true"
    HERE = "here"
    NO = "false"


@dataclass(frozen=True, slots=True)
class Selection:
    """An empty set or None means that the key was left out."""

    areas: frozenset[str] | None = None
    except_areas: frozenset[str] = frozenset()
    kinds: frozenset[str] = frozenset()
    hazards: frozenset[Hazard] = frozenset()
    min_severity: Severity | None = None
    statuses: frozenset[str] = frozenset()
    sighted: Sighted | None = None
    conditions: frozenset[str] = frozenset()
    rivers: frozenset[str] = frozenset()  # section codes
    possibility: frozenset[bool] = frozenset()  # True for 高
    outlook_for: frozenset[Hazard] = frozenset()
    within: timedelta | None = None
    drills: bool = False

    @property
    def wants_beginnings(self) -> bool:
        """False for a rule that asks only for endings and downgrades, which has no use for what is in force."""
        return not self.statuses or bool(self.statuses - _ENDINGS - DOWNGRADES.keys() - {ChangeType.LOWERED})

    @property
    def hears_every_beginning(self) -> bool:
        return not self.statuses or ISSUED in self.statuses

    def covers(self, area_code: str) -> bool:
        towns = areas.reach(area_code) - self.except_areas if self.except_areas else areas.reach(area_code)
        return bool(towns) and (self.areas is None or not self.areas.isdisjoint(towns))

    def admits(self, kind: Kind) -> bool:
        return all(holds for _, holds in self._kind_checks(kind))

    def selects(self, alert: Alert | None) -> bool:
        return alert is not None and all(holds for _, holds in self.checks(alert))

    def checks(self, alert: Alert) -> Iterator[Check]:
        """Each condition on one alert. Matching and `keiho explain` both read these, so they cannot disagree."""
        yield from self._kind_checks(alert.kind)
        if self.areas is not None or self.except_areas:
            yield "areas", self.covers(alert.area_code)
        if self.sighted:
            seen = alert.sighted_here if self.sighted is Sighted.HERE else alert.sighted
            yield "sighted", seen is (self.sighted is not Sighted.NO)
        if self.conditions:
            implied = _IMPLIED_CONDITIONS.get(alert.kind.hazard) if alert.kind.level or alert.kind.key == "49" else None
            yield "conditions", implied in self.conditions or not self.conditions.isdisjoint(alert.conditions)
        if self.rivers:
            yield "rivers", alert.topic in self.rivers
        if alert.outlook_for:
            yield from self._outlook_checks(alert)

    def _kind_checks(self, kind: Kind) -> Iterator[Check]:
        if self.kinds:
            yield "kinds", kind.key in self.kinds
        if self.hazards:
            yield "hazards", kind.hazard in self.hazards
        elif not self.kinds and kind.hazard in ON_REQUEST:
            yield "hazards", False
        if self.min_severity and kind.hazard is not Hazard.OUTLOOK:
            yield "min_severity", kind.severity >= self.min_severity
        if self.sighted and kind.hazard is not Hazard.TORNADO:
            yield "sighted", False
        if self.rivers and not kind.key.startswith("river"):
            yield "rivers", False

    def _outlook_checks(self, alert: Alert) -> Iterator[Check]:
        if self.outlook_for:
            also_landslide = Hazard.LANDSLIDE in self.outlook_for and "土砂災害" in alert.conditions
            yield "outlook_for", alert.outlook_for in self.outlook_for or also_landslide
        if self.possibility:
            yield "possibility", bool(outlook_days([alert], self.possibility))
        if self.within:
            yield "within", bool(outlook_days([alert], self.possibility, self.within))

    def concerns(self, change: Change) -> bool:
        """The rule selects the kind before or after the change."""
        return (self.drills or not change.source.drill) and (self.selects(change.after) or self.selects(change.before))

    def hears(self, change: Change) -> bool:
        """For a change that concerns the rule: is it the sort that the team is told of?"""
        if change.hazard is Hazard.OUTLOOK:
            return self._hears_outlook(change)
        if change.hazard is Hazard.BULLETIN and change.type is ChangeType.EXPIRED:
            return False  # The lifetime of a bulletin is ours, not JMA's.
        if self.statuses:
            return not self.statuses.isdisjoint(self.statuses_of(change))
        if change.type is ChangeType.CONTINUED:
            return change.first_seen or not self.selects(change.before)
        return change.type is not ChangeType.EXPIRED

    def hears_sequel(self, change: Change) -> bool:
        """For something that was told under this rule, and has since got worse or lost a condition."""
        if not self.statuses:
            return change.type not in (ChangeType.CONTINUED, ChangeType.EXPIRED)
        return change.type in self.statuses or (change.after is None and LIFTED in self.statuses)

    def statuses_of(self, change: Change) -> set[str]:
        """Every word under `statuses` that the change answers to."""
        was, now = self.selects(change.before), self.selects(change.after)
        words: set[str] = {change.type}
        if change.type in (ChangeType.ISSUED, ChangeType.RAISED) or (now and not was):
            words.add(ISSUED)
        elif was and not now:
            words.add(LIFTED)  # JMA sends no 解除 for a warning that drops to an advisory.
        if change.type is ChangeType.CONTINUED:
            words.add(CONTINUED)
        if change.type is ChangeType.LOWERED and change.before and change.after:
            words.add(f"{change.before.kind.severity.japanese}から{change.after.kind.severity.japanese}")
        return words

    def _hears_outlook(self, change: Change) -> bool:
        # Judged through the rule's own eyes: a possibility also appears by coming within `within`.
        known = outlook_days([change.before, change.sibling], self.possibility, self.within)
        now = outlook_days([change.after], self.possibility, self.within)
        already_in_force = change.first_seen and change.type is ChangeType.CONTINUED
        if already_in_force or any(day not in known or high > known[day] for day, high in now.items()):
            return not self.statuses or not self.statuses.isdisjoint({ISSUED, change.type, ChangeType.ISSUED})
        return not self.statuses.isdisjoint(self.statuses_of(change) - {ISSUED, ChangeType.ISSUED, ChangeType.RAISED})
