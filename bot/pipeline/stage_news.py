"""A change of stage that no other message has told gets a message of its own."""

from collections.abc import Iterator
from datetime import datetime

from bot.model.letters import Purpose
from bot.pipeline import calm
from bot.pipeline.audiences import Audience
from bot.pipeline.stages import history, settling, told
from bot.pipeline.stages.told import Difference
from bot.pipeline.step import Pipeline, Step
from bot.rules.notices import Notice
from bot.rules.teams import Team


def adopt(step: Step) -> None:
    """Bring the records up to date with new rules. Call this once their audiences are made."""
    step.pipeline.judgements.clear()
    history.adopt(step.ledger, step.rulebook, step.state, step.now)
    for team in step.rulebook.teams.values():
        if team.stages is None:
            team_id = step.pipeline.audiences.ids.team(team.name)
            step.stage_moves += settling.settle(step.ledger, team, team_id, {}, step.now)
    for audience in step.pipeline.audiences:
        if not any(rule.stage for rule in audience.rules):
            told.keep(step.ledger, audience.id, told.Beliefs())


def keep_up(step: Step, team: Team) -> None:
    """Note how the team's stages have moved, though it may have nobody to tell."""
    step.stages.judgement(team)


def review(step: Step, audience: Audience) -> None:
    judgement = step.stages.judgement(audience.team)
    if judgement is None or audience in judgement.up_to_date:
        return
    difference = step.stages.difference(audience)
    if difference is None:
        return
    begun = step.stages.partly_told.get(audience, set())
    if begun or _is_due(step, audience, difference):
        now = calm.situation(step, audience.team, audience.destinations[0], ending=True)
        rules = tuple(rule.name for rule in audience.rules if rule.stage)
        notice = Notice(audience.team, Purpose.STAGE, rules=rules, situation=now, lists=True)
        for to in [to for to in audience.destinations if to not in begun]:
            step.send(notice, to)
        return
    step.stages.note(audience, difference, was_told=False)
    if not difference.changed:
        judgement.up_to_date.add(audience)


def finish(step: Step) -> None:
    """Tell the rest of each audience that has been told in part, as by a report that goes to only some of it."""
    for audience in list(step.stages.partly_told):
        review(step, audience)


def _is_due(step: Step, audience: Audience, difference: Difference) -> bool:
    if not (difference.has_a_known_change or difference.has_a_telling_doubt):
        return False
    return not difference.table.timing.hold(difference.urgency, step.now, audience.team.name in step.muted)


def moments(pipeline: Pipeline) -> Iterator[datetime]:
    """Yield when the clock may next change each team's stage."""
    return (judgement.stages.next_change for judgement in pipeline.judgements.values())


def lingering(pipeline: Pipeline) -> set[datetime]:
    """Return when each stage that lingers is to end."""
    standings = (one for judgement in pipeline.judgements.values() for one in judgement.stages.sites.values())
    return {standing.until for standing in standings if standing.until}


def is_held(step: Step) -> bool:
    differences = map(step.stages.difference, step.pipeline.audiences)
    return any(difference and difference.has_a_known_change for difference in differences)
