"""This keeps DMDATA's socket up while this instance leads, and tells the operator when it cannot."""

import logging
import platform
import threading
import time
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import datetime
from hashlib import sha256
from http import HTTPStatus

from bot.families import TYPES
from bot.families.push_classes import push_class
from bot.insight.push import COVERED, SOCKET, Socket
from bot.jma import feeds
from bot.language import current, later, listing, speaking, tr
from bot.network import http
from bot.network.backoff import backoff
from bot.pipeline import troubles
from bot.pipeline.step import Step
from bot.service.engine import Engine
from bot.service.pushes import Pushes
from bot.sources import dmdata_socket
from bot.sources.dmdata import Account, DmdataError
from bot.telemetry import metrics

log = logging.getLogger(__name__)

FAILED_TRIES = 3
FIRST_PAUSE = 1.0  # This is in seconds. DMDATA asks for fewer than two requests a second.
_LOOK_SECONDS = 0.25
_TROUBLE = "push"


@dataclass(frozen=True, slots=True)
class _Outage:
    """An outage lasts until a socket has held for a while, so a socket that is cut again and again makes only one."""

    began: float  # This is by the monotonic clock.
    tries: int
    error: DmdataError


class PushLine:
    """The socket's thread never touches the database, so nothing can keep it from answering a ping."""

    def __init__(self, engine: Engine) -> None:
        settings = engine.config.file.dmdata
        self._engine = engine
        self._language_of_the_log = current()
        self._interval = engine.config.file.feed.interval
        self._account = Account(settings.api_url, settings.api_key or "", _app_name(engine), settings.timeout)
        self._pushes = Pushes(engine)
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="push", daemon=True)
        self._connected = False
        self._outage: _Outage | None = None
        self._steady = False
        self._covered: dict[str, datetime] = {}

    def start(self) -> None:
        self._pushes.start(self._stopping)
        self._thread.start()

    def stop(self) -> None:
        """Hang up, which frees the account's socket for whoever leads next."""
        self._stopping.set()
        if self._connected:
            self._thread.join(2)

    def _needed(self) -> frozenset[str]:
        if self._stopping.is_set() or not self._engine.database.leading:
            return frozenset()
        return self._classes()

    def _classes(self, feed: str | None = None) -> frozenset[str]:
        interest = self._engine.interest
        codes = (code for code, type_ in TYPES.items() if feed in (None, type_.feed))
        return frozenset(push_class(code) for code in codes if interest.wants(code))

    def _run(self) -> None:
        pause = 0.0
        while not self._stopping.wait(pause):
            pause = _LOOK_SECONDS
            try:
                classes = self._needed()
                if classes:
                    with speaking(self._engine.config.language_of_causes):
                        self._listen(classes)
                else:
                    self._outage = None
            except http.HttpError as error:
                pause = self._failed(error if isinstance(error, DmdataError) else DmdataError(str(error)))
            except Exception as error:
                log.exception(tr("The socket to DMDATA failed in an unforeseen way."))
                pause = self._failed(DmdataError(type(error).__name__))
        self._account.close()

    def _listen(self, classes: frozenset[str]) -> None:
        """Listen until other classes of telegram are needed, or none."""
        if self._outage and self._outage.error.status == HTTPStatus.CONFLICT:
            self._account.close_stale_sockets()  # A ticket may be given, and the socket then refused.
        ticket = self._account.ticket(classes)
        steady_at = time.monotonic() + self._interval
        try:
            with closing(dmdata_socket.listen(ticket, self._engine.config.file.dmdata.timeout)) as pushes:
                for push in pushes:
                    if push:
                        self._pushes.offer(push)
                        names = (feed.name for feed in feeds.WITH_NEWS)
                        covered = (name for name in names if self._classes(name) <= ticket.classes)
                        self._covered = self._covered | dict.fromkeys(covered, self._engine.clock())
                    if not self._connected:
                        with speaking(self._language_of_the_log):
                            self._note_connected(ticket.classes, classes - ticket.classes)
                    if time.monotonic() >= steady_at:
                        self._outage, self._steady = None, True
                    if self._needed() != classes:
                        return
        finally:
            self._connected = self._steady = False
            metrics.PUSH_CONNECTED.set(0)

    def _note_connected(self, classes: frozenset[str], lacking: frozenset[str]) -> None:
        self._connected = True
        metrics.PUSH_CONNECTED.set(1)
        log.info(tr("Connected to DMDATA for {classes}.", classes=listing(sorted(classes))))
        if lacking:
            names = listing(sorted(lacking))
            log.info(tr("The contract or the key leaves out {classes}, which only the feed brings.", classes=names))

    def _failed(self, error: DmdataError) -> float:
        """Note the failure, and return the seconds to wait before the next try."""
        if self._outage is None:
            log.warning(tr("The socket to DMDATA is down, and the feed carries on: {error}", error=error))
        earlier = self._outage or _Outage(time.monotonic(), 0, error)
        self._outage = outage = replace(earlier, tries=earlier.tries + 1, error=error)
        longest = max(self._interval, 2 * FIRST_PAUSE)
        return max(backoff(outage.tries, FIRST_PAUSE, longest).total_seconds(), error.retry_after)

    def watch(self, step: Step) -> None:
        """Record the socket's state, and report an outage that lasts. A server's monthly restart takes only seconds."""
        step.ledger.put(SOCKET, "", Socket.UP if self._connected else Socket.DOWN)
        for feed, moment in self._covered.items():
            step.ledger.put(COVERED, feed, moment)
        outage = self._outage
        if self._steady:
            troubles.resolve(step, _TROUBLE)
        elif outage and (outage.error.needs_the_operator or self._has_lasted(outage)):
            title = later("DMDATA's push is down.")
            advice = later("Keiho carries on with JMA's feed alone, which is a few minutes slower.")
            troubles.report(step, _TROUBLE, title, advice, cause=str(outage.error), logged=True)

    def _has_lasted(self, outage: _Outage) -> bool:
        return outage.tries >= FAILED_TRIES and time.monotonic() - outage.began >= 2 * self._interval


def forget(step: Step) -> None:
    """Forget the socket once the config asks for none. That is no recovery, so nobody is told of one."""
    step.ledger.remove(SOCKET)
    step.ledger.remove(troubles.TROUBLES, _TROUBLE)


def _app_name(engine: Engine) -> str:
    """Return a lasting name that no other installation has, since sockets of this name are closed as stale."""
    return "keiho-" + sha256(f"{platform.node()} {engine.config.path}".encode(errors="replace")).hexdigest()[:16]
