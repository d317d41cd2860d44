"""All that the passing of time makes due, in the order in which it is told. `run` and a rehearsal both tick here."""

from datetime import datetime

from bot.pipeline import boards, news, reminders, reports, sending, stays, telling, troubles
from bot.pipeline.step import Step


def tick(step: Step, *, reminding: bool = True, reports_from: datetime | None = None) -> None:
    """Call this only when no news is on its way in, since it tells the state as the present."""
    audiences = step.pipeline.audiences
    news.receive(step, [])
    for audience in audiences:
        telling.review(step, audience)
    for audience in audiences if reminding else ():
        reminders.remind(step, audience)
    stays.keep_watch(step)
    for team in step.rulebook.reporting:
        reports.report(step, team, not_before=reports_from)
    troubles.tell_restored(step)
    for audience in audiences:
        sending.send_owed_calm(step, audience)
    for audience in audiences:
        boards.settle(step, audience)
