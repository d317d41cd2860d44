"""What stands, has happened or has just been lifted at one place."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from bot.families import HAZARDS, family_of
from bot.insight.explanation import without_addresses
from bot.insight.overview.survey import Survey
from bot.insight.sheet import current_slots
from bot.jma import areas
from bot.language import tr
from bot.model.changes import Change, standing
from bot.model.kinds import Lasts, Severity
from bot.model.reports import CANCELLATION
from bot.model.words import Words
from bot.rules.gravity import gravity
from bot.rules.teams import Rule, gravest_first
from bot.state.sheets import Slot

_JAPANESE_NAME = re.compile(r" \[[^\]。]*[^\x00-\x7f。][^\]。]*\]")  # A sentence in brackets is JMA's own, and stays.
_HAZARD_ORDER = {hazard: position for position, hazard in enumerate(HAZARDS)}


def in_one_language(name: str) -> str:
    """An English message gives JMA's name in brackets after its own. A table has no room for both."""
    alone = _JAPANESE_NAME.sub("", name)
    return alone[:1].upper() + alone[1:]


def dated(as_of: datetime | None, words: Words) -> str:
    return words.say("unconfirmed", time=words.time(as_of)) if as_of else ""


@dataclass(frozen=True, slots=True, eq=False)
class ShownAlert:
    change: Change
    name: str
    weight: tuple[int, ...]  # The heaviest leads.
    as_of: datetime | None  # This is set if it is not known to be in force now.
    perhaps: bool = False  # It is for a part of the site's city, and the site may be in another.

    @property
    def severity(self) -> Severity:
        return self.change.alert.kind.severity

    @property
    def hazard(self) -> str:
        return self.change.hazard

    @property
    def is_foremost(self) -> bool:
        return family_of(self.change.alert.kind).foremost

    @property
    def swarms(self) -> bool:
        return family_of(self.change.alert.kind).swarms

    def in_full(self, words: Words) -> str:
        """Its name with its doubts, for wherever it stands by itself."""
        part = words.say("aside", text=tr("in a part of the city")) if self.perhaps else ""
        return self.name + part + dated(self.as_of, words)

    @property
    def occasion(self) -> tuple[str, datetime]:
        return family_of(self.change.alert.kind).occasion(self.change)


@dataclass(frozen=True, slots=True)
class Instruction:
    """A rule's or a stage's `message`, and the name of what it is for."""

    text: str
    cause: str
    weight: tuple[int, ...] = field(compare=False)  # This is the alert's.
    is_for_calm: bool = False


@dataclass(frozen=True, slots=True)
class AtPlace:
    alerts: tuple[ShownAlert, ...] = ()  # The worst is first, and a swarm has only its strongest here.
    shocks: tuple[ShownAlert, ...] = ()  # These are all the events of families that swarm, however slight.
    wanted_shocks: frozenset[str] = frozenset()  # These are the occasions of those that matter here.
    lifted: tuple[str, ...] = ()
    instructions: tuple[Instruction, ...] = ()
    is_quiet: bool = True  # It has nothing but advisories that no rule asks for.


class TeamAlerts:
    """The alerts in a team's issuing areas, by town. Many sites share a town, so each answer is kept."""

    def __init__(self, rules: Sequence[Rule], towns: list[str], survey: Survey, words: Words) -> None:
        self._survey, self._words = survey, words
        self._noteworthy = {event.key for event in survey.events.near(rules, None)}
        self._speakers = {rule for rule in rules if rule.message and rule.is_active(survey.now)}
        self._changes: dict[str, list[Change]] = defaultdict(list)
        self._lifted: dict[str, list[str]] = defaultdict(list)
        self._shown: dict[str, ShownAlert] = {}
        self._answers: dict[tuple[tuple[str, ...], tuple[Rule, ...]], AtPlace] = {}
        for code, slot in current_slots(towns, survey.state, survey.now):
            for town in areas.reach(code) or [code]:
                self._note(town, slot)

    def _note(self, town: str, slot: Slot) -> None:
        if slot.alert and slot.alert.kind.lasts is not Lasts.AS_A_FORECAST:
            self._changes[town].append(standing(slot.alert, slot.source, slot.details))
        elif not slot.alert and slot.lifted and slot.lifted.is_warning and slot.source.info_type != CANCELLATION:
            self._lifted[town].append(in_one_language(self._words.kind(slot.lifted)))

    def elsewhere(self, towns: Iterable[str], rules: Sequence[Rule]) -> dict[str, str]:
        """The areas outside these towns in which a rule selects something, as one that names a coast does."""
        watched = frozenset(towns)
        return {
            area: change.alert.area_name
            for area in sorted(self._changes.keys() - watched)
            for change in self._changes[area]
            if any(rule.selection.selects(change.alert) for rule in rules)
            and areas.reach(change.alert.area_code).isdisjoint(watched)
        }

    def at(self, towns: tuple[str, ...], rules: tuple[Rule, ...]) -> AtPlace:
        if (towns, rules) not in self._answers:
            self._answers[towns, rules] = self._work_out(towns, rules)
        return self._answers[towns, rules]

    def _work_out(self, towns: tuple[str, ...], rules: tuple[Rule, ...]) -> AtPlace:
        every = [self._show(change) for town in towns for change in self._worth_showing(town)]
        every.sort(key=lambda alert: alert.weight, reverse=True)
        wanted = [alert for alert in every if self._is_wanted(alert.change, rules)]
        distinct: dict[str, ShownAlert] = {}
        for alert in wanted:
            key = alert.hazard if alert.swarms else alert.name
            if key not in distinct:
                distinct[key] = replace(alert, perhaps=True) if _is_for_a_part(alert, wanted, towns) else alert
        lifted = {name: None for town in towns for name in self._lifted.get(town, ()) if name not in distinct}
        return AtPlace(
            tuple(distinct.values()),
            tuple(alert for alert in every if alert.swarms),
            frozenset(alert.occasion[0] for alert in wanted if alert.swarms),
            tuple(lifted),
            self._instructions(wanted, rules),
            all(_is_slight(alert, rules) for alert in wanted),
        )

    def _worth_showing(self, town: str) -> list[Change]:
        by_family: dict[str, list[Change]] = defaultdict(list)
        for change in self._changes.get(town, ()):
            by_family[change.alert.kind.family].append(change)
        return [shown for own in by_family.values() for shown in family_of(own[0].alert.kind).worth_showing(own)]

    def _show(self, change: Change) -> ShownAlert:
        if change.key not in self._shown:
            alert, family = change.alert, family_of(change.alert.kind)
            # Of two equal events, the later leads.
            lateness = int(family.occasion(change)[1].timestamp()) if change.event else 0
            weight = (
                *gravity(alert),
                not alert.kind.derived,
                -_HAZARD_ORDER[change.hazard],
                family.rank(alert),
                lateness,
            )
            name = in_one_language(family.name_of(alert, self._words))
            self._shown[change.key] = ShownAlert(change, name, weight, self._survey.as_of(change))
        return self._shown[change.key]

    def _is_wanted(self, change: Change, rules: Sequence[Rule]) -> bool:
        """All that is in force is shown, asked for or not. The exceptions would bury it."""
        alert, family = change.alert, family_of(change.alert.kind)
        if family.is_an_end(alert):
            return False
        if change.event or alert.kind.derived:
            return change.key in self._noteworthy or any(rule.selection.selects(alert) for rule in rules)
        if family.stands_in_silence:
            return any(change.hazard in rule.hazards for rule in rules)
        return not family.is_declined(alert, [rule.selection for rule in rules])

    def _instructions(self, alerts: Sequence[ShownAlert], rules: Sequence[Rule]) -> tuple[Instruction, ...]:
        speakers = [rule for rule in rules if rule in self._speakers]
        found: dict[str, Instruction] = {}
        for alert in alerts if speakers else ():
            for rule in gravest_first(speakers, alert.change.alert.kind):
                if rule.message not in found and rule.speaks_of(alert.change):
                    found[rule.message] = Instruction(without_addresses(rule.message), alert.name, alert.weight)
        return tuple(found.values())


def _is_slight(alert: ShownAlert, rules: Sequence[Rule]) -> bool:
    if alert.severity > Severity.ADVISORY or alert.is_foremost or alert.change.event:
        return False
    return not any(rule.selection.selects(alert.change.alert) for rule in rules)


def _is_for_a_part(alert: ShownAlert, alerts: Sequence[ShownAlert], towns: Sequence[str]) -> bool:
    if len(towns) == 1:
        return False
    alike = (other.change.alert.area_code for other in alerts if other.name == alert.name)
    return not frozenset[str]().union(*map(areas.reach, alike)).issuperset(towns)
