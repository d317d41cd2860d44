"""All that the passing of time makes due, in the order in which it is told."""

from bot.pipeline import boards, news, reminders, reports, sending, telling, troubles
from bot.pipeline.step import Step


def tick(step: Step) -> None:
    """Only when no news is on its way in, since the state is told as the present."""
    news.receive(step, [])
    telling.review(step)
    reminders.remind(step)
    reports.report(step)
    troubles.tell_restored(step)
    sending.pay_debts(step)
    boards.settle(step)
