"""A rule with `remind` tells again of what stays in force."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from bot.model.changes import Change, standing
from bot.model.kinds import Lasts
from bot.model.letters import Purpose
from bot.pipeline import sending
from bot.pipeline.audiences import Audience
from bot.pipeline.beliefs import Belief, Record
from bot.pipeline.step import Pipeline, Step
from bot.rules.teams import Rule

_JUST_TOLD = timedelta(minutes=15)


def remind(step: Step, audience: Audience) -> None:
    if not any(rule.remind for rule in audience.rules):
        return
    record = Record(step.ledger, audience.id)
    beliefs = [belief for _, belief in record.all_beliefs()]
    step.spend(len(beliefs))
    hits = {rule: _due(step, rule, rule.remind, beliefs) for rule in audience.rules if rule.remind}
    if any(hits.values()):
        held = {change.key for change in record.all_held()}
        hits = {rule: [change for change in changes if change.key not in held] for rule, changes in hits.items()}
        record.note_reminder([change for changes in hits.values() for change in changes], step.now)
        sending.send(step, audience, {Purpose.REMINDER: hits}, warned=True)


def _due(step: Step, rule: Rule, interval: timedelta, beliefs: list[Belief]) -> list[Change]:
    """Return what to remind of. Once one alert is due the others go with it, unless they were told a moment ago."""
    going: list[tuple[Change, timedelta]] = []
    for belief in beliefs:
        age, slot = step.now - belief.since, step.state.slot_of(belief.alert)
        if age >= min(interval / 2, _JUST_TOLD) and slot and slot.alert and rule.selection.selects(belief.basis):
            change = standing(slot.alert, slot.source, slot.details)
            if change.lasting and not rule.hold(change.urgency, step.now, rule.team in step.muted):
                going.append((change, age))
    # A reminder says only that something is still so, and that is not known while its feed is out.
    going = [(change, age) for change, age in going if not step.knowledge.freshness.is_cut_off(change)]
    return [change for change, _ in going] if any(age >= interval for _, age in going) else []


def moments(pipeline: Pipeline) -> Iterator[datetime]:
    """Yield when each alert that was told is next to be repeated, unless a hold puts that off."""
    for audience in pipeline.audiences:
        for rule in audience.rules:
            if not rule.remind:
                continue
            for _, belief in Record(pipeline.ledger, audience.id).all_beliefs():
                if belief.alert.kind.lasts is Lasts.UNTIL_LIFTED and rule.selection.selects(belief.basis):
                    yield belief.since + rule.remind
