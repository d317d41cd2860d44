"""The pipeline from empty state, on the telegrams' own clock, with no database."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import datetime, timedelta

from bot.messages.rendering import Renderer
from bot.model.reports import Report
from bot.pipeline import boards, news, sending, telling, unread_sites
from bot.pipeline.beliefs import HELD_LETTERS
from bot.pipeline.regrouping import regroup
from bot.pipeline.step import Pipeline, Step
from bot.rules.matching import Rulebook
from bot.rules.teams import Team
from bot.state import expiry

_MINUTE = timedelta(minutes=1)
_LONGEST_HOLD = timedelta(days=14)


class Rehearsal:
    def __init__(self, teams: Collection[Team], renderer: Renderer) -> None:
        self.pipeline = Pipeline(Rulebook(teams), renderer, live=False)
        self._now: datetime | None = None

    def play(self, polls: Iterable[Sequence[Report]]) -> Iterator[Step]:
        """Each poll in turn, and between them whatever expires or comes out of quiet hours."""
        for reports in polls:
            now = max(report.source.sent_at for report in reports)
            yield from self._wait(until=now)
            yield self.poll(reports, now)
        yield from self._wait(until=None)

    def opening(self, now: datetime) -> Step:
        """What the bot says on loading these teams, whatever the weather."""
        step = Step(self.pipeline, now)
        unread_sites.tell(step)
        return step

    def poll(self, reports: Sequence[Report], now: datetime) -> Step:
        self._now = now
        step = Step(self.pipeline, now)
        regroup(step)
        news.receive(step, reports)
        telling.review(step)
        sending.pay_debts(step)
        boards.settle(step)
        self.pipeline.ledger.take_changes()
        return step

    def _wait(self, until: datetime | None) -> Iterator[Step]:
        if self._now is None:
            return
        give_up = self._now + _LONGEST_HOLD
        while True:
            holding = self.pipeline.ledger.keys(HELD_LETTERS) and self._now < give_up
            moments = [self._now.replace(second=0) + _MINUTE] if holding else []
            if until and (expires := expiry.next_expiry(self.pipeline.state)):
                moments.append(expires)
            if not moments or (until and min(moments) >= until):
                return
            yield self.poll([], min(moments))
