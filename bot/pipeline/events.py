"""The events that a word of calm must not pass over: those that were grave, and those that await their outcome."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from bot.families import family_of
from bot.jma import areas
from bot.model.changes import Change
from bot.model.kinds import Severity
from bot.rules.gravity import is_grave_event
from bot.rules.teams import Rule
from bot.state.sheets import State


class Noteworthy:
    """The state remembers these events for about a day. They are kept by town, since a swarm has many."""

    def __init__(self, state: State) -> None:
        remembered = list(state.events())
        self.still_open = _still_open(remembered)
        self._by_town: dict[str, list[Change]] = defaultdict(list)
        grave = [event for event in remembered if is_grave_event(event.alert)]
        for event in (*grave, *self.still_open):
            for town in areas.reach(event.alert.area_code):
                self._by_town[town].append(event)

    def near(self, rules: Sequence[Rule], towns: frozenset[str] | None) -> tuple[Change, ...]:
        """Return the events that these rules ask about. `towns` are all that they see, or None for all Japan."""
        shaken = self._by_town.keys() if towns is None else sorted(self._by_town.keys() & towns)
        found = {event.key: event for town in shaken for event in self._by_town[town]}
        return tuple(in_sight(rules, found.values()))


def _still_open(events: Iterable[Change]) -> list[Change]:
    by_family: dict[str, list[Change]] = defaultdict(list)
    for event in events:
        by_family[event.alert.kind.family].append(event)
    return [event for own in by_family.values() for event in family_of(own[0].alert.kind).still_open(own)]


def in_sight(rules: Sequence[Rule], events: Iterable[Change]) -> list[Change]:
    """Return the events in the areas of a rule that asks about their hazard, whether or not it selects them."""
    return [event for event in events if any(_asks_about(rule, event) for rule in rules)]


def _asks_about(rule: Rule, event: Change) -> bool:
    return event.hazard in rule.hazards and rule.selection.sees(event.alert)


def bears_on_a_report(event: Change, rules: Sequence[Rule], *, asked: bool) -> bool:
    """Return whether a report names the event. A report with `since` has `asked` for lesser events too."""
    alert = event.alert
    if is_grave_event(alert):
        return any(_asks_about(rule, event) for rule in rules)
    if not asked or alert.kind.severity < Severity.WARNING or family_of(alert.kind).is_an_end(alert):
        return False
    return any(rule.selection.selects(alert) for rule in rules)
