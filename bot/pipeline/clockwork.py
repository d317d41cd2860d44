"""All that the passing of time makes due, in the order in which it is told. `run` and a rehearsal both tick here."""

from collections import deque
from collections.abc import Callable, Iterator
from datetime import datetime
from functools import partial

from bot.pipeline import boards, news, reminders, reports, sending, stage_news, stays, telling, troubles
from bot.pipeline.step import Step, Tick


def tick(step: Step, *, reminding: bool = True, reports_from: datetime | None = None) -> bool:
    """Do as much of a tick as the step has room for, and return whether more of it remains.

    Call this only when no news is on its way in, since it tells the state as the present.
    """
    pipeline = step.pipeline
    if pipeline.tick is None or pipeline.tick.audiences is not pipeline.audiences:
        pipeline.tick = Tick(step.id, pipeline.audiences, deque(_jobs(step, reminding, reports_from)))
    step.id, jobs = pipeline.tick.step, pipeline.tick.jobs
    while jobs and pipeline.rounds.next() is None:
        jobs.popleft()(step)
        stage_news.finish(step)
        step.spend(1)
        if step.is_full:
            break
    if not jobs:
        pipeline.tick = None
    return bool(jobs)


def _jobs(step: Step, reminding: bool, reports_from: datetime | None) -> Iterator[Callable[[Step], None]]:
    """Each job is the work of at most one audience or team, and finds out for itself whether anything is due."""
    audiences = step.pipeline.audiences
    yield partial(news.receive, reports=[])
    yield from (partial(telling.review, audience=audience) for audience in audiences)
    if reminding:
        yield from (partial(reminders.remind, audience=audience) for audience in audiences)
    yield stays.keep_watch
    yield from (partial(reports.report, team=team, not_before=reports_from) for team in step.rulebook.reporting)
    yield troubles.tell_restored
    yield from (partial(sending.send_owed_calm, audience=audience) for audience in audiences)
    for team in step.rulebook.staged:
        yield partial(stage_news.keep_up, team=team)
    yield from (partial(stage_news.review, audience=audience) for audience in audiences if audience.team.stages)
    yield from (partial(boards.settle, audience=audience) for audience in audiences)
