"""What every message must add about the alerts that it shows: anything graver in the same towns, and old data."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property

from bot.families import family_of
from bot.jma import areas
from bot.model import watches
from bot.model.changes import Change, ChangeType
from bot.model.letters import Purpose
from bot.model.reports import REAL
from bot.pipeline.events import Noteworthy
from bot.pipeline.freshness import Freshness
from bot.rules.gravity import gravity, is_grave
from bot.rules.matching import Rulebook
from bot.rules.notices import Notice
from bot.rules.teams import Team
from bot.state.sheets import ANYWHERE, State


@dataclass
class Surroundings:
    """One is made for each state, and serves all the notices that are written in it."""

    state: State
    rulebook: Rulebook
    live: bool
    freshness: Callable[[], Freshness]  # This costs a query, so it is called only if something is shown as in force.
    # The keys are the issuing area and the town.
    _grave: dict[str, dict[str, list[Change]]] = field(default_factory=dict)

    @cached_property
    def events(self) -> Noteworthy:
        return Noteworthy(self.state)

    def complete(self, notice: Notice) -> Notice:
        if any(change.source.drill for change in notice.changes):
            return notice  # A real warning that was named under 訓練 would be taken for a part of the drill.
        graver = self.graver_than(notice.shown, notice.team)
        # News is what a telegram has just said, and is dated by that telegram.
        claimed = list(graver)
        if notice.purpose is not Purpose.NEWS:
            claimed += notice.shown
        if notice.situation:
            claimed += notice.situation.warnings
        as_of = tuple(self._unconfirmed(claimed))
        return replace(notice, graver=graver, as_of=as_of) if graver or as_of else notice

    def graver_than(self, changes: Iterable[Change], team: Team) -> tuple[Change, ...]:
        """Return the grave alerts that stand in the same town as a lesser one of these changes."""
        found: dict[str, Change] = {}
        for change in changes:
            own = gravity(change.after)
            parts = {part.topic for part in family_of(change.alert.kind).parts(change.alert)} if change.after else ()
            for grave in self._standing_in(change.alert.area_code):
                is_another = grave.key != change.key and grave.alert.topic not in parts
                if is_another and gravity(grave.alert) > own and _concerns(grave, team):
                    found[grave.key] = grave
        return tuple(found.values())

    def _standing_in(self, area_code: str) -> Iterator[Change]:
        for office in (areas.office_of(area_code), ANYWHERE):
            by_town = self._grave_by_town(office)
            if by_town:
                yield from (change for town in sorted(areas.reach(area_code)) for change in by_town.get(town, ()))

    def _grave_by_town(self, office: str) -> dict[str, list[Change]]:
        if office not in self._grave:
            by_town = defaultdict(list)
            sheets = (sheet for key, sheet in self.state.of_office(office).items() if key.mode == REAL)
            for change in (change for sheet in sheets for change in sheet.in_force):
                if is_grave(change.alert) and not change.alert.kind.derived and self.is_kept_up(change):
                    for town in areas.reach(change.alert.area_code):
                        by_town[town].append(change)
            self._grave[office] = by_town
        return self._grave[office]

    def is_kept_up(self, change: Change) -> bool:
        """The state can hold an alert whose telegrams, and so whose lifting, are no longer downloaded."""
        return not self.live or watches.includes(self.rulebook.interest, (change.hazard, change.alert.area_code[:2]))

    def _unconfirmed(self, changes: Iterable[Change]) -> Iterator[tuple[str, datetime]]:
        for change in changes:
            if change.after and change.present and change.type is not ChangeType.UNWATCHED:
                moment = self.freshness().as_of(change)
                if moment:
                    yield change.key, moment


def _concerns(grave: Change, team: Team) -> bool:
    """Return False if the team does not see the alert, has declined it, or never asked for one that lasts for years."""
    seeing = [rule for rule in team.rules if rule.selection.sees(grave.alert)]
    if not seeing:
        return False  # A rule that names a coast is told of it by way of towns that are not its own.
    family = family_of(grave.alert.kind)
    if family.is_declined(grave.alert, [rule.selection for rule in seeing]):
        return False
    if not family.stands_in_silence:
        return True
    return any(grave.hazard in rule.hazards for rule in team.rules)
