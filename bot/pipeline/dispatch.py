"""A round is told to its audiences here, to as many in each step as the step has room for."""

from collections import defaultdict
from collections.abc import Callable

from bot.jma.areas import office_of
from bot.model.letters import Purpose
from bot.pipeline import outage_notices, owed, report_runs, sending, stage_news, swarms, telling
from bot.pipeline.audiences import Audience
from bot.pipeline.beliefs import Record
from bot.pipeline.rounds import Round, Stories
from bot.pipeline.step import Step


def begin(step: Step, round_: Round) -> None:
    """Add a round, and start on it unless another has to go first or the step is full already."""
    rounds = step.pipeline.rounds
    rounds.add(round_)
    if rounds.next() is round_ and not step.is_full:
        _tell(step, round_)
    else:
        rounds.keep(round_)


def carry_on(step: Step) -> None:
    """Spend a step on the most urgent round that is unfinished."""
    round_ = step.pipeline.rounds.next()
    if round_:
        _tell(step, round_)


def pass_over(step: Step) -> Audience | None:
    """Skip the audience whose turn it is, because telling it fails. The next tick reviews what it has missed."""
    round_ = step.pipeline.rounds.next()
    waiting = round_.waiting(step.ledger, step.pipeline.audiences) if round_ else None
    if not (round_ and waiting):
        return None
    audience = waiting.popleft()
    step.pipeline.audiences.reviewed.pop(audience, None)
    step.pipeline.rounds.keep(round_, [audience])
    return audience


def _tell(step: Step, round_: Round) -> None:
    waiting = round_.waiting(step.ledger, step.pipeline.audiences)
    told: list[Audience] = []
    with step.telling(round_):
        while waiting and not (step.is_full and told):
            told.append(waiting.popleft())
            step.spend(1)
            _TELL[round_.purpose](step, told[-1], round_)
            stage_news.review(step, told[-1])
    if waiting:
        step.pipeline.rounds.keep(round_, told)
    else:
        step.pipeline.rounds.remove(round_)


def _tell_news(step: Step, audience: Audience, round_: Round) -> None:
    stories = _stories_for(step, audience, round_)
    if stories:
        telling.tell_news(step, audience, stories)
    for event, added in round_.events.items():
        swarms.keep_up(step, audience, event, added)
    if round_.moves and audience.team_id not in round_.teams_done:
        round_.teams_done.add(audience.team_id)
        report_runs.note_late(step, audience.team, round_.moves)


def _stories_for(step: Step, audience: Audience, round_: Round) -> dict[str, Stories]:
    """An audience hears of what its rules select, and of whatever becomes of what it was told."""
    found: dict[str, Stories] = defaultdict(dict)
    for rule in audience.news_rules:
        for change in round_.concerning(rule.selection, rule.in_sight):
            office = office_of(change.alert.area_code)
            found[office][change.key] = round_.stories[office][change.key]
    record = Record(step.ledger, audience.id)
    for office, stories in round_.stories.items():
        if not audience.is_near(office):
            continue
        step.pipeline.audiences.boards_due.add(audience)
        known = record.keys(office)
        for key, story in stories.items():
            if key in known:
                found[office][key] = story
    return found


def _welcome(step: Step, audience: Audience, _: Round) -> None:
    """After a first start, an audience is told what is in force, or is owed the word that nothing is."""
    Record(step.ledger, audience.id).clear()
    step.pipeline.audiences.reviewed.pop(audience, None)
    if any(rule.selection.wants_beginnings for rule in audience.news_rules):
        for to in audience.destinations:
            owed.put_off(step.ledger, audience, to, Purpose.WELCOME)
    telling.review(step, audience, Purpose.WELCOME)
    sending.send_owed_calm(step, audience)


_TELL: dict[Purpose, Callable[[Step, Audience, Round], None]] = {
    Purpose.NEWS: _tell_news,
    Purpose.WELCOME: _welcome,
    Purpose.BLIND: outage_notices.tell_lost,
    Purpose.RESTORED: outage_notices.tell_back,
}
