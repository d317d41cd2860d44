"""What a rule's `match` means."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import takewhile

from bot.families import HAZARDS, KINDS, family_of
from bot.jma import areas
from bot.model.asking import Check, Filter, Gauge
from bot.model.changes import Change, ChangeType
from bot.model.kinds import Kind, Lasts, Severity
from bot.model.reports import CONTINUED, DOWNGRADES, ISSUED, LIFTED, Alert

_ENDINGS = frozenset({LIFTED, ChangeType.LIFTED, ChangeType.EXPIRED, ChangeType.CANCELLED})


@dataclass(frozen=True, slots=True)
class Selection:
    """An empty set or None means that the key was left out."""

    areas: frozenset[str] | None = None
    except_areas: frozenset[str] = frozenset()
    kinds: frozenset[str] = frozenset()
    hazards: frozenset[str] = frozenset()
    min_severity: Severity | None = None
    statuses: frozenset[str] = frozenset()
    conditions: frozenset[str] = frozenset()
    drills: bool = False
    filters: tuple[Filter, ...] = ()  # These are the families' own keys.
    min_level: int | None = None
    all_of: tuple["Selection", ...] = ()  # These parts have no areas of their own.
    # The rule selects the derived alerts of these topics, in place of any of JMA's.
    topics: frozenset[str] = frozenset()

    @property
    def gauges(self) -> tuple[Gauge, ...]:
        return tuple(gauge for own in self.filters for gauge in own.gauges())

    @property
    def kinds_needed(self) -> list[Kind]:
        """The kinds that it selects, or that what it selects is derived from."""
        parts = self.all_of or (self,)
        admitted = [kind for kind in KINDS if any(part.admits(kind) for part in parts)]
        return admitted + [gauge.kind for gauge in self.gauges]

    @property
    def _deriving_key(self) -> str:
        return next((gauge.key for gauge in self.gauges), "all_of")

    @property
    def towns(self) -> frozenset[str] | None:
        if self.areas is None:
            return None
        return frozenset(code for code in self.areas - self.except_areas if len(code) == 7)

    @property
    def every_town(self) -> frozenset[str]:
        """The same as `towns`, but with all Japan spelt out."""
        towns = self.towns
        if towns is not None:
            return towns
        return frozenset(town.code for town in areas.at_level(areas.Level.TOWN)) - self.except_areas

    @property
    def in_sight(self) -> frozenset[str] | None:
        """Every area in which it can see an alert."""
        added = (own.further_towns() for own in self.filters)
        further = [towns for towns in added if towns]
        return self.areas.union(*further) if self.areas is not None and further else self.areas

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

    def sees(self, alert: Alert) -> bool:
        """The alert is in its areas, or somewhere that a family's own key adds for it."""
        return self.covers(alert.area_code) or any(own.reaches(alert) for own in self.filters)

    def admits(self, kind: Kind) -> bool:
        return all(holds for _, holds in self._kind_checks(kind))

    def selects(self, alert: Alert | None) -> bool:
        return alert is not None and all(holds for _, holds in self.checks(alert))

    def selects_or_outgrown(self, alert: Alert | None) -> bool:
        """A rule for 03 alone does not select 43, but must never take one for an end."""
        if alert is None or self.selects(alert):
            return alert is not None
        milder = (step for step in _ladder(alert.kind) if step.severity < alert.kind.severity)
        return any(self.admits(step) and self.selects(replace(alert, kind=step)) for step in milder)

    def takes_words(self, alert: Alert | None) -> bool:
        """Return whether words that were written for this selection fit the alert.

        They do not fit anything worse than it selects. They fit an alert that ends something only if the selection
        is of nothing else, since they were then written for that end.
        """
        if alert is None or not (self.wants_beginnings and self.selects(alert)):
            return False
        family = family_of(alert.kind)
        if self.all_of:
            return all(any(map(part.selects, family.parts(alert))) for part in self.all_of)
        return not family.is_an_end(alert) or self.kinds == {alert.kind.key}

    def steps_below(self, kind: Kind) -> int:
        """Count the milder kinds of the same hazard that it selects too. The fewer, the graver its words are."""
        return sum(map(self.admits, _milder(kind)))

    def checks(self, alert: Alert) -> Iterator[Check]:
        """Yield each condition on the alert. Matching and `keiho explain` both read these, so they cannot disagree."""
        yield from self._kind_checks(alert.kind)
        if self.topics:
            yield self._deriving_key, alert.topic in self.topics
        if self.areas is not None or self.except_areas:
            yield "areas", self.sees(alert)
        if self.conditions:
            yield "conditions", family_of(alert.kind).has_condition(alert, self.conditions)
        for own in self.filters:
            yield from own.checks(alert)

    def _kind_checks(self, kind: Kind) -> Iterator[Check]:
        if self.topics or kind.derived:
            yield self._deriving_key, bool(self.topics) and kind.derived
            return
        if self.kinds:
            yield "kinds", kind.key in self.kinds
        if self.hazards:
            yield "hazards", kind.hazard in self.hazards
        elif not self.kinds and HAZARDS[kind.hazard].on_request:
            yield "hazards", False
        if self.min_severity and kind.lasts is not Lasts.AS_A_FORECAST:
            yield "min_severity", kind.severity >= self.min_severity
        if self.min_level:
            yield "min_level", (kind.level or 0) >= self.min_level
        for own in self.filters:
            yield from own.kind_checks(kind)

    def concerns(self, change: Change) -> bool:
        """The rule selects the kind before or after the change."""
        return (self.drills or not change.source.drill) and (self.selects(change.after) or self.selects(change.before))

    def hears(self, change: Change) -> bool:
        """Return whether the team is told of this sort of change. The change must concern the rule."""
        if change.type is ChangeType.EXPIRED and change.source.end_is_ours:
            return False
        heard = family_of(change.alert.kind).hears(self, change)
        if heard is not None:
            return heard
        if self.statuses:
            return not self.statuses.isdisjoint(self.statuses_of(change))
        if change.type is ChangeType.CONTINUED:
            return change.first_seen or not self.selects(change.before)
        return change.type is not ChangeType.EXPIRED

    def hears_sequel(self, change: Change) -> bool:
        """Return whether a change is told to an alert that was told, and has since got worse or lost a condition."""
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


@lru_cache(maxsize=512)
def _ladder(kind: Kind) -> list[Kind]:
    return family_of(kind).ladder(kind)


@lru_cache(maxsize=512)
def _milder(kind: Kind) -> list[Kind]:
    ladder = _ladder(kind)
    steps = ladder if len(ladder) > 1 else [step for step in KINDS if step.hazard == kind.hazard]
    return list(takewhile(lambda step: step.key != kind.key, steps))
