"""Only this module says how things stand. No message claims calm except through a Situation that is made here."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from bot.families import family_of
from bot.model.changes import Change, ChangeType, standing
from bot.model.destinations import Destination
from bot.pipeline.audiences import Audience
from bot.pipeline.beliefs import Record
from bot.pipeline.difference import ending_of
from bot.pipeline.step import Step
from bot.rules.notices import Situation, is_warning
from bot.rules.teams import Rule, Team, blind_spots, in_force
from bot.state.changes import counted_from


def situation(
    step: Step, team: Team, to: Destination, rules: Sequence[Rule] | None = None, *, ending: bool = False
) -> Situation:
    """Return how things stand for the team's rules that send to the destination, or for `rules`, such as a report's."""
    audience = step.pipeline.audiences.at(team.name, to)
    teams = step.rulebook.teams_at(to) | {team.name}
    scope = team.rules_for(to) if rules is None else tuple(rules)
    key = scope, audience, teams, step.rulebook.rules_at(to)
    if key not in step.situations:
        watched = {change.key: change for change in in_force(scope, step.state)}
        if audience and scope == audience.rules:
            watched |= {change.key: change for change in _still_believed(step, audience)}
        others = tuple(change for change in _warnings_in_sight(step, scope, to) if change.key not in watched)
        step.spend(len(scope) + len(watched) + len(others))
        step.situations[key] = Situation(
            tuple(watched.values()),
            others,
            proven=False,
            shared=len(teams) > 1,
            blind_spots=blind_spots(scope, step.pipeline.chart, step.now),
            parts=tuple(_parts_alone(step, scope)),
            rules=scope,
            events=step.surroundings.events.near(scope, _union(rule.in_sight for rule in scope)),
        )
    return replace(step.situations[key], proven=is_proven(step, scope, to, ending=ending))


def is_proven(step: Step, scope: Sequence[Rule], to: Destination, *, ending: bool = False) -> bool:
    """A first line speaks for every rule that its readers hear from, so it needs the proof for them all."""
    return bool(scope) and step.knowledge.proves({*scope, *step.rulebook.rules_at(to)}, ending=ending)


def _still_believed(step: Step, audience: Audience) -> Iterator[Change]:
    for _, belief in Record(step.ledger, audience.id).all_beliefs():
        slot = step.state.slot_of(belief.alert)
        if belief.told and slot and slot.alert:
            change = standing(slot.alert, slot.source, slot.details)
            if change.present:
                yield change


def _warnings_in_sight(step: Step, scope: Sequence[Rule], to: Destination) -> Iterator[Change]:
    """Yield the warnings in the areas of any rule that the readers hear from, if their telegrams are still read."""
    heard = (*scope, *step.rulebook.rules_at(to))
    offices, towns = _union(rule.offices for rule in heard), _union(rule.in_sight for rule in heard)
    for change in filter(is_warning, step.state.in_force(offices, towns)):
        area = change.alert.area_code
        own = [rule for rule in step.rulebook.watching(area) if rule in scope or to in rule.destinations]
        family = family_of(change.alert.kind)
        if family.is_declined(change.alert, [rule.selection for rule in own]):
            continue
        if family.stands_in_silence:  # Such an alert can last for years, and matters only to a rule that asks for it.
            own = [rule for rule in own if change.hazard in rule.hazards]
        if own and step.surroundings.is_kept_up(change) and not change.alert.kind.derived:
            yield change


def _parts_alone(step: Step, scope: Sequence[Rule]) -> Iterable[Change]:
    """Return the alerts that meet one part of an `all_of`, in towns where the whole of it is not met."""
    found = {}
    for rule in scope:
        if not rule.selection.all_of:
            continue
        whole = {change.alert.area_code for change in rule.in_force(step.state)}
        for change in rule.nearby(step.state):
            is_a_part = any(part.selects_or_outgrown(change.alert) for part in rule.selection.all_of)
            if is_a_part and change.present and change.alert.area_code not in whole:
                found[change.key] = change
    return found.values()


def _union(sets: Iterable[frozenset[str] | None]) -> frozenset[str] | None:
    """Join sets of codes, where None stands for every code."""
    whole: set[str] = set()
    for codes in sets:
        if codes is None:
            return None
        whole |= codes
    return frozenset(whole)


def retold(
    step: Step, changes: Iterable[Change], now: Situation, held: Collection[str] = ()
) -> tuple[tuple[Change, ...], Situation]:
    """Prepare changes that are told late, by following each with what has become of it.

    The situation that is returned leaves none of them out. What has become of the `held` keys is left for a summary
    to announce, and is only shown here.
    """
    told = list(changes)
    watched = {change.key for change in now.watched}
    listed = {change.key for change in (*now.watched, *now.others)}
    left_behind = []
    for last in {change.key: change for change in told if change.present}.values():
        slot = step.state.slot_of(last.alert, last.source.mode)
        if last.after is None or slot is None or last.type is ChangeType.UNWATCHED:
            continue
        if slot.alert is None:
            told.append(replace(ending_of(last.after, slot), passed=True))
            continue
        present = standing(slot.alert, slot.source, slot.details)
        moved = counted_from(last.after, present)
        left_to_the_summary = last.key in held and present.key in watched
        if moved.type is not ChangeType.CONTINUED and not left_to_the_summary:
            told.append(replace(moved, passed=True) if last.key in held and not moved.arrival else moved)
        if present.key not in listed and is_warning(present):
            left_behind.append(present)
    return tuple(told), replace(now, left_behind=tuple(left_behind))
