"""The pending entries of one feed are downloaded and read side by side, and committed as one poll."""

import logging
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from itertools import groupby

import sqlalchemy as sa

from bot.families import reading
from bot.insight.health import BASELINE, LAST_READ, READ_UP_TO
from bot.jma.feeds import Feed
from bot.jma.xml import WebPageError
from bot.language import later, speaking, tr
from bot.model.reports import OtherTypeError, Report, UnreadableError
from bot.model.telegram_types import Haste, Keep
from bot.model.text import one_line
from bot.network import http
from bot.network.backoff import backoff
from bot.pipeline import troubles
from bot.pipeline.step import Step
from bot.service import budget, copies
from bot.service.engine import Engine
from bot.settings.config import Config
from bot.sources import wanted
from bot.sources.client import FeedClient, ForeignLinkError
from bot.state.changes import HISTORY_AFTER
from bot.state.order import reading_order
from bot.store import entries
from bot.store.entries import Download
from bot.store.errors import StoreError
from bot.telemetry import metrics

log = logging.getLogger(__name__)

# A poll waits for its downloads so as to make one message of them, but only while they keep arriving.
PATIENCE_SECONDS = 1.0
LONGEST_WAIT_SECONDS = 5.0
TOWNS_IN_A_STEP = 1000  # A step takes in no further telegram once it has merged this many.

UNREADABLE_TRIES = 3  # A telegram may have been cut short on the way.
GIVE_UP_AFTER = timedelta(days=1)
_FEWEST_TRIES = 20  # Giving up also takes this many tries, since Keiho may have been down for most of that day.
_EAGER_TRIES = 30  # After these, the pauses grow to ten intervals.


@dataclass(frozen=True, slots=True)
class Fetched:
    download: Download
    report: Report | None = None  # With neither this nor an error, the telegram was passed over.
    error: str = ""
    hopeless: bool = False
    body: bytes | None = None

    @property
    def result(self) -> str:
        """What became of the telegram, in the words of the metrics."""
        if self.report:
            return "read"
        return "failed" if self.error else "passed_over"


class Downloader:
    def __init__(self, feed: Feed, engine: Engine, client: FeedClient) -> None:
        self._feed = feed
        self._engine = engine
        self._client = client
        self._pool = ThreadPoolExecutor(feed.downloads, f"download-{feed.name}")
        self._readers = threading.Semaphore(feed.readers)
        # A result stays here until it is committed, so a failing database costs no second download.
        self._started: dict[Download, Future[Fetched]] = {}
        self._lock = threading.Lock()

    def wait(self) -> bool:
        """Wait for the downloads that are still running, and return whether there were any."""
        return bool(wait(list(self._started.values())).done)

    def collect(self, patience: float | None = None, longest: float | None = None) -> None:
        self.collect_with((), patience, longest)

    def collect_with(
        self, others: Sequence["Downloader"], patience: float | None = None, longest: float | None = None
    ) -> None:
        """Commit the telegrams of other feeds as one poll with these."""
        patience, longest = patience or PATIENCE_SECONDS, longest or LONGEST_WAIT_SECONDS
        with self._lock:
            due = self._due()
            foremost = [download for download in due if _is_foremost(download)]
            if foremost:
                self._take_in_first(foremost, patience, longest)
            ready = self._gather([download for download in due if not _is_foremost(download)], patience, longest)
            ready += [fetched for other in others for fetched in other.gather(longest)]
            self._commit_in_order(ready, others)

    def _take_in_first(self, foremost: Sequence[Download], patience: float, longest: float) -> None:
        """Nothing else is even downloaded until these are in and sent, unless they keep us waiting."""
        right_of_way = self._engine.right_of_way
        right_of_way.hurry(self._feed.name)
        try:
            self._commit_in_order(self._gather(foremost, patience, longest))
        finally:
            right_of_way.end_hurry(self._feed.name)
        with self._turn():
            pass

    def _turn(self) -> AbstractContextManager[None]:
        """This thread has the downloader's lock, so it must not wait while its own feed has a foremost telegram."""
        right_of_way = self._engine.right_of_way
        return right_of_way.turn(holds_up_foremost=partial(right_of_way.is_hurrying, self._feed.name))

    def _commit_in_order(self, ready: Sequence[Fetched], others: Sequence["Downloader"] = ()) -> None:
        foremost = [fetched for fetched in ready if _is_foremost(fetched.download)]
        # These go one by one, so that a warning never waits for the database behind a heap of them.
        background = [[fetched] for fetched in ready if _in_background(fetched.download)]
        usual = [one for one in ready if not (_is_foremost(one.download) or _in_background(one.download))]
        for poll in (foremost, usual, *background):
            if not poll:
                continue
            parts = _in_parts(poll)
            for part in parts:
                with nullcontext() if poll is foremost else self._turn():
                    self._commit(part, more_to_come=part is not parts[-1])
                for downloader in (self, *others):
                    downloader.forget(part)

    def gather(self, timeout: float) -> list[Fetched]:
        """Return what has been downloaded, for a caller that commits several feeds' telegrams together."""
        with self._lock:
            return self._gather(self._due(), timeout, timeout)

    def _gather(self, due: Sequence[Download], patience: float, longest: float) -> list[Fetched]:
        """Start these downloads and wait for them. Return all that has finished, of these and of earlier ones."""
        started = {download: self._pool.submit(self._fetch, download) for download in due}
        self._started |= started
        waiting_for = {future for download, future in started.items() if not _in_background(download)}
        deadline = time.monotonic() + longest
        while waiting_for and time.monotonic() < deadline:
            timeout = min(patience, deadline - time.monotonic())
            done, waiting_for = wait(waiting_for, timeout, FIRST_COMPLETED)
            if not done:
                break
        # History is taken in all at once, or its first half would be told as news that its second half ends.
        horizon = self._engine.clock() - HISTORY_AFTER
        old = [
            download
            for download in self._started
            if download.entry.published_at < horizon and not _in_background(download)
        ]
        history_is_in = all(self._started[download].done() for download in old)
        held = set() if history_is_in else set(old)
        return [future.result() for download, future in self._started.items() if future.done() and download not in held]

    def _due(self) -> list[Download]:
        """Return the entries that are to be downloaded now, the most urgent first."""
        with self._engine.step() as (step, connection):
            pending = entries.pending(connection, self._feed.name)
            used = budget.used(step, self._engine.config.file.feed)
            shed = [download.entry for download in pending if wanted.is_shed(download.entry, used)]
            shed = [entry for entry in shed if not step.rulebook.depends_on(entry.telegram, entry.office)]
            entries.finish(connection, [entry.id for entry in shed])
        for entry in shed:
            metrics.TELEGRAMS.labels(entry.telegram, "shed").inc()
        taken = {entry.id for entry in (*shed, *(download.entry for download in self._started))}
        due = [download for download in pending if download.due_at <= step.now and download.entry.id not in taken]
        return sorted(due, key=lambda download: wanted.download_order(download.entry))

    def _fetch(self, download: Download) -> Fetched:
        body = None
        try:
            with speaking(self._engine.config.language_of_causes):
                body = self._client.telegram(download.entry.url)
                with self._readers:
                    report = reading.read(body, download.entry.url)
        except OtherTypeError:
            return Fetched(download)
        except (ForeignLinkError, http.TooLargeError) as error:
            return Fetched(download, error=str(error), hopeless=True)
        except (http.HttpError, WebPageError) as error:
            return Fetched(download, error=str(error))
        except UnreadableError as error:
            return Fetched(download, None, one_line(str(error)), download.attempts + 1 >= UNREADABLE_TRIES, body)
        except Exception as error:
            log.exception(tr("Reading {telegram} failed in an unforeseen way.", telegram=download.entry.url))
            return Fetched(download, None, one_line(repr(error)), hopeless=True, body=body)
        return Fetched(download, None if has_a_legacy_copy(report, self._engine.config) else report)

    def _commit(self, batch: Sequence[Fetched], *, more_to_come: bool) -> None:
        def apply(step: Step, connection: sa.Connection, part: Sequence[Fetched]) -> None:
            self.record(step, connection, part)
            reports = [fetched.report for fetched in part if fetched.report]
            copies.receive_listed(step, self._engine.config, reports, feed=self._feed.name, more_to_come=more_to_come)

        commit_or_isolate(self._engine, batch, apply)

    def forget(self, committed: Sequence[Fetched]) -> None:
        for fetched in committed:
            if self._started.pop(fetched.download, None):
                metrics.TELEGRAMS.labels(fetched.download.entry.telegram, fetched.result).inc()

    def record(self, step: Step, connection: sa.Connection, batch: Sequence[Fetched]) -> None:
        """Note what became of each entry, in the transaction that takes in its telegram."""
        entries.finish(connection, [fetched.download.entry.id for fetched in batch if not fetched.error])
        for fetched in batch:
            report = fetched.report
            if fetched.error:
                self._record_failure(step, connection, fetched)
            elif report:
                log.debug(tr("Read {telegram} {title}.", telegram=report.source.telegram, title=report.source.title))
                step.ledger.put(LAST_READ, "", step.now)
                troubles.resolve(step, f"telegram {fetched.download.entry.telegram}")
                troubles.report_unknown(step, report.source.telegram, report.unknown)
                _note_progress(step, fetched.download, report)
        budget.account(step, self._client)

    def _record_failure(self, step: Step, connection: sa.Connection, fetched: Fetched) -> None:
        download, entry = fetched.download, fetched.download.entry
        if fetched.hopeless or (step.now - download.seen_at > GIVE_UP_AFTER and download.attempts >= _FEWEST_TRIES):
            entries.put_aside(connection, entry.id, fetched.error, fetched.body)
            log.warning(tr("Put aside {url}: {error}", url=entry.url, error=fetched.error))
            title = later("A {telegram} could not be read.")
            advice = later("It was put aside; `keiho retry` tries it again.")
            key, cause = f"telegram {entry.telegram}", f"{entry.url}: {fetched.error}"
            troubles.report(step, key, title, advice, cause=cause, passing=True, telegram=entry.telegram)
            return
        level = logging.DEBUG if download.attempts else logging.INFO
        log.log(level, tr("Will retry {url}: {error}", url=entry.url, error=fetched.error))
        interval = self._engine.config.file.feed.interval
        longest_pause = interval if download.attempts < _EAGER_TRIES else 10 * interval
        pause = backoff(download.attempts + 1, min(interval, 2), longest_pause)
        entries.postpone(connection, entry.id, fetched.error, step.now + pause)

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)


def has_a_legacy_copy(report: Report, config: Config) -> bool:
    """A type that comes in both generations can carry something of which the legacy one has its own copy."""
    return report.doubled and not report.source.legacy and config.file.feed.legacy


def _note_progress(step: Step, download: Download, report: Report) -> None:
    entry, source = download.entry, report.source
    type_ = reading.type_of(entry.telegram)
    if source.drill or type_ is None or not (type_.keep is Keep.LATEST or type_.snapshot):
        return
    if entry.office:
        stream, at = f"{entry.telegram} {entry.office}", entry.published_at
        step.ledger.put(READ_UP_TO, stream, max(at, step.ledger.get(READ_UP_TO, stream) or at))
    if source.snapshot:
        step.ledger.put(BASELINE, "", max(source.sent_at, step.ledger.get(BASELINE) or source.sent_at))


def _in_parts(poll: Sequence[Fetched]) -> list[list[Fetched]]:
    """Split a poll into steps of bounded size, oldest first. The telegrams of one announcement stay together."""
    parts = [[fetched for fetched in poll if fetched.report is None]]
    read = [(fetched.report, fetched) for fetched in poll if fetched.report]
    read.sort(key=lambda pair: reading_order(pair[0].source))
    size = 0
    for _, together in groupby(read, key=lambda pair: pair[0].source.issued_at):
        if size >= TOWNS_IN_A_STEP:
            parts.append([])
            size = 0
        for report, fetched in together:
            parts[-1].append(fetched)
            size += max(len(report.alerts), len(report.areas))
    return parts


def _is_foremost(download: Download) -> bool:
    return reading.is_foremost(download.entry.telegram)


def _in_background(download: Download) -> bool:
    return wanted.haste_of(download.entry) is Haste.BACKGROUND


def commit_or_isolate(
    engine: Engine, batch: Sequence[Fetched], apply: Callable[[Step, sa.Connection, Sequence[Fetched]], None]
) -> None:
    """If a telegram trips the pipeline, find it and put it aside, so that it blocks no other."""
    try:
        with engine.step() as (step, connection):
            apply(step, connection, batch)
    except StoreError:
        raise
    except Exception as error:
        if not any(fetched.report for fetched in batch):
            raise
        log.exception(tr("Taking in a telegram failed in an unforeseen way."))
        if len(batch) == 1:
            culprit = Fetched(batch[0].download, error=one_line(repr(error)), hopeless=True)
            commit_or_isolate(engine, [culprit], apply)
            return
        for fetched in sorted(batch, key=lambda each: each.download.entry.published_at):
            commit_or_isolate(engine, [fetched], apply)
