"""What an audience is told when JMA's data stops coming, and when it is back. Silence would read as safety."""

from bot.messages.words import WORDS
from bot.model.letters import Purpose
from bot.pipeline import calm
from bot.pipeline.audiences import Audience
from bot.pipeline.rounds import Round
from bot.pipeline.step import Step
from bot.rules.notices import Notice


def tell_lost(step: Step, audience: Audience, round_: Round) -> None:
    """Tell the audience that the data has stopped, whatever its quiet hours say."""
    if round_.hazards and not _followed(audience, round_):
        return
    words = WORDS[audience.team.language]
    lost = words.listing([words.hazard(hazard) for hazard in _followed(audience, round_)])
    step.pipeline.audiences.boards_due.add(audience)
    _send(step, audience, Notice(audience.team, Purpose.BLIND, since=round_.since, detail=lost, wording=round_.wording))


def tell_back(step: Step, audience: Audience, round_: Round) -> None:
    if round_.hazards and not _followed(audience, round_):
        return
    now = calm.situation(step, audience.team, audience.destinations[0])
    notice = Notice(
        audience.team, Purpose.RESTORED, situation=now, lists=True, since=round_.since, wording=round_.wording
    )
    _send(step, audience, notice)


def _followed(audience: Audience, round_: Round) -> list[str]:
    return sorted({hazard for rule in audience.rules for hazard in rule.hazards}.intersection(round_.hazards))


def _send(step: Step, audience: Audience, notice: Notice) -> None:
    for to in audience.destinations:
        step.send(notice, to)
