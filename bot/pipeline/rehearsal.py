"""A rehearsal runs the pipeline from an empty state, on the telegrams' own clock, with no database."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import datetime, timedelta

from bot.messages.rendering import Renderer
from bot.model.reports import Report
from bot.pipeline import clockwork, news, reminders, stage_news, unread_sites
from bot.pipeline.beliefs import HELD_LETTERS
from bot.pipeline.regrouping import regroup
from bot.pipeline.report_runs import REPORT_GRACE
from bot.pipeline.step import Pipeline, Step
from bot.rules.calendar import midnight
from bot.rules.matching import Rulebook
from bot.rules.teams import DailyReport, Team
from bot.state import expiry

_MINUTE = timedelta(minutes=1)
_DAY = timedelta(days=1)
_LONGEST_HOLD = timedelta(days=14)
_LONGEST_SILENCE = timedelta(days=7)  # Files further apart than this are unrelated, and no report is sent between them.


class Rehearsal:
    def __init__(self, teams: Collection[Team], renderer: Renderer) -> None:
        self.pipeline = Pipeline(Rulebook(teams), renderer, live=False)
        self._now: datetime | None = None
        self._began: datetime | None = None
        self._holds_a_stage = False

    def play(self, polls: Iterable[Sequence[Report]]) -> Iterator[Step]:
        """Play each poll in turn, whatever the clock makes due between them, and then what is still to come."""
        for telegrams in polls:
            now = max(report.source.sent_at for report in telegrams)
            if self._now is None:  # A report can fall between a telegram's issue and its sending.
                issued_at = min(report.source.issued_at for report in telegrams)
                self._now = self._began = max(issued_at, now - REPORT_GRACE) - timedelta(microseconds=1)
            yield from self.wait(until=now)
            yield self.poll(telegrams, now)
        yield from self._run_out()

    def opening(self, now: datetime) -> Step:
        """Return a step with what the bot says on loading these teams, whatever the weather."""
        step = Step(self.pipeline, now)
        unread_sites.tell(step)
        return step

    def poll(self, telegrams: Sequence[Report], now: datetime, *, reminding: bool = True) -> Step:
        self._now, self._began = now, self._began or now
        step = Step(self.pipeline, now)
        regroup(step)
        news.receive(step, telegrams)
        clockwork.tick(step, reminding=reminding, reports_from=self._began)
        self._holds_a_stage = stage_news.is_held(step)
        self.pipeline.ledger.take_changes()
        return step

    def wait(self, until: datetime) -> Iterator[Step]:
        """Play whatever the clock makes due before that moment."""
        start = self._now
        if start is None:
            return
        silent_from = min(until, start + _LONGEST_SILENCE)
        due = sorted({at for daily in self._reports() for at in daily.times(start, silent_from)})
        while now := self._now:
            by_the_clock = [*due, *(max(at, _next_minute(now)) for at in reminders.moments(self.pipeline))]
            by_the_clock += stage_news.moments(self.pipeline)
            moments = [at for at in by_the_clock if now < at <= silent_from] + self._while_holding(now, start)
            by_the_state = expiry.next_expiry(self.pipeline.state), self.pipeline.derived.next_reading
            moments += [at for at in by_the_state if at]
            if not moments or min(moments) >= until:
                return
            yield self.poll([], min(moments), reminding=min(moments) <= silent_from)

    def _run_out(self) -> Iterator[Step]:
        """Play the summaries that are owed, the rest of the day's stages, and each report that is next within a day.

        Reminders would never end.
        """
        start = self._now
        if start is None:
            return
        due = [at for daily in self._reports() for at in daily.times(start, start + _DAY - _MINUTE)[:1]]
        while now := self._now:
            today = (at for at in stage_news.moments(self.pipeline) if at < midnight(start) + _DAY)
            moments = [
                at for at in (*due, *today, *stage_news.lingering(self.pipeline)) if at > now
            ] + self._while_holding(now, start)
            if not moments:
                return
            yield self.poll([], min(moments), reminding=False)

    def _reports(self) -> Iterator[DailyReport]:
        return (daily for team in self.pipeline.rulebook.reporting for daily in team.reports)

    def _while_holding(self, now: datetime, start: datetime) -> list[datetime]:
        holding = (self._holds_a_stage or self.pipeline.ledger.owners(HELD_LETTERS)) and now < start + _LONGEST_HOLD
        return [_next_minute(now)] if holding else []


def _next_minute(now: datetime) -> datetime:
    return now.replace(second=0, microsecond=0) + _MINUTE
