"""Pushed telegrams are read and committed here. Whatever goes wrong with one, the feed still brings its own copy."""

import logging
import threading
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field

from bot.families import reading
from bot.jma import feeds
from bot.language import tr
from bot.model.reports import OtherTypeError, Report, UnreadableError
from bot.model.telegram_types import Haste
from bot.pipeline import troubles
from bot.service import copies
from bot.service.downloads import has_a_legacy_copy
from bot.service.engine import Engine
from bot.service.first_start import has_started
from bot.sources.dmdata_socket import Push
from bot.store.errors import StoreError
from bot.telemetry import metrics

log = logging.getLogger(__name__)

_MOST_WAITING = 500  # When more than this wait in one lane, the oldest are left to the feed.
_LOOK_SECONDS = 0.25
_SOURCE = "push"


@dataclass
class _Lane:
    batch: int  # This many are read before any is committed.
    waiting: deque[Push] = field(default_factory=lambda: deque(maxlen=_MOST_WAITING))
    bell: threading.Event = field(default_factory=threading.Event)


class Pushes:
    """Each feed has a lane and a thread, as for downloads, so that nothing urgent waits for a large telegram."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._lanes = {feed.name: _Lane(feed.push_batch) for feed in feeds.ALL}

    def offer(self, push: Push) -> None:
        """Put the telegram in its lane. This never waits, since the socket's thread calls it."""
        type_ = reading.type_of(push.telegram)
        if type_ is None or not self._engine.interest.wants(push.telegram):
            metrics.PUSHES.labels("passed_over").inc()
            return
        lane = self._lanes[feeds.SNAPSHOTS.name if type_.haste >= Haste.UNHURRIED else type_.feed]
        lane.waiting.append(push)
        lane.bell.set()

    def start(self, stopping: threading.Event) -> None:
        for name, lane in self._lanes.items():
            threading.Thread(target=self._work, args=(lane, stopping), name=f"push-{name}", daemon=True).start()

    def flush(self) -> None:
        """Empty each lane in turn, on the caller's thread."""
        for lane in self._lanes.values():
            self._drain(lane)

    def _work(self, lane: _Lane, stopping: threading.Event) -> None:
        while not stopping.is_set():
            lane.bell.wait(_LOOK_SECONDS)
            lane.bell.clear()
            try:
                self._drain(lane)
            except StoreError:  # The polls report it.
                lane.waiting.clear()

    def _drain(self, lane: _Lane) -> None:
        # Pushes wait for the first start, whose welcome would otherwise tell their news again.
        while lane.waiting and has_started(self._engine):
            batch = [lane.waiting.popleft() for _ in range(min(lane.batch, len(lane.waiting)))]
            reports = [report for report in map(self._read, batch) if report]
            if any(reading.is_foremost(report.source.telegram) for report in reports):
                self._engine.right_of_way.hurry(_SOURCE)
                try:
                    self._commit(reports)
                finally:
                    self._engine.right_of_way.end_hurry(_SOURCE)
            elif reports:
                self._commit(reports)

    def _read(self, push: Push) -> Report | None:
        result = "passed_over"
        try:
            report = reading.read(push.content(), push.telegram)
            if self._is_wanted(push, report):
                return report
        except OtherTypeError:
            pass
        except UnreadableError as error:
            result = "failed"
            log.warning(tr("A pushed {telegram} is left to the feed: {error}", telegram=push.telegram, error=error))
        except Exception:
            result = "failed"
            log.exception(tr("Reading {telegram} failed in an unforeseen way.", telegram=push.telegram))
        metrics.PUSHES.labels(result).inc()
        return None

    def _is_wanted(self, push: Push, report: Report) -> bool:
        """Accept only what would be downloaded, since nothing else is followed to its end once the socket is down."""
        source, engine = report.source, self._engine
        passes_for_real = push.test and not source.drill
        wanted = engine.interest.wants(source.telegram, copies.office_in(report))
        return wanted and not passes_for_real and not has_a_legacy_copy(report, engine.config)

    def _commit(self, reports: Sequence[Report]) -> None:
        try:
            with self._engine.step() as (step, _):
                firsts = copies.receive_pushed(step, reports)
                for report in firsts:
                    troubles.report_unknown(step, report.source.telegram, report.unknown)
        except StoreError:
            raise
        except Exception:
            log.exception(tr("Taking in a telegram failed in an unforeseen way."))
            metrics.PUSHES.labels("failed").inc(len(reports))
        else:
            metrics.PUSHES.labels("first").inc(len(firsts))
            metrics.PUSHES.labels("second").inc(len(reports) - len(firsts))
