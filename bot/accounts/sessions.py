"""Who is signed in. A cookie only names its session, so signing out also ends any copy of that cookie."""

import logging
import secrets
import threading
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from bot.accounts.account import Account
from bot.accounts.files import write_whole
from bot.language import tr
from bot.language.reasons import reason_for
from bot.model.clock import Clock

log = logging.getLogger(__name__)

FILE_NAME = ".keiho-sessions.json"
LIFETIME = timedelta(days=30)  # Nobody should have to look for a password as a storm begins.
MOST_PER_ACCOUNT = 50


@dataclass(frozen=True, slots=True)
class _Session:
    stamp: str  # It is the account's, as it was at the sign-in.
    ends_at: datetime


@dataclass
class _Stored:
    key: str = field(default_factory=lambda: secrets.token_hex(32))
    sessions: dict[str, _Session] = field(default_factory=dict)


_STORED = TypeAdapter(_Stored)


class Sessions:
    """They are kept in a file so that a restart signs nobody out. It is first written when someone signs in."""

    def __init__(self, folder: Path, clock: Clock) -> None:
        self._path = folder / FILE_NAME
        self._clock = clock
        self._lock = threading.Lock()
        try:
            self._stored = _STORED.validate_json(self._path.read_bytes())
        except (OSError, ValidationError):
            self._stored = _Stored()

    @property
    def key(self) -> str:
        """The secret with which cookies are signed."""
        return self._stored.key

    def begin(self, account: Account) -> str:
        now, new_id = self._clock(), secrets.token_urlsafe(32)
        with self._lock:
            live = {key: session for key, session in self._stored.sessions.items() if session.ends_at > now}
            live[new_id] = _Session(account.stamp, now + LIFETIME)
            own = [key for key, session in live.items() if session.stamp == account.stamp]
            for oldest in own[:-MOST_PER_ACCOUNT]:
                del live[oldest]
            self._stored.sessions = live
            self._save()
        return new_id

    def end(self, session_id: str) -> None:
        with self._lock:
            if self._stored.sessions.pop(session_id, None):
                self._save()

    def account_of(self, session_id: str, accounts: list[Account]) -> Account | None:
        session = self._stored.sessions.get(session_id)
        if session is None or session.ends_at <= self._clock():
            return None
        return next((account for account in accounts if account.stamp == session.stamp), None)

    def _save(self) -> None:
        try:
            write_whole(self._path, _STORED.dump_json(self._stored), private=True)
        except OSError as error:
            message = tr(
                "{path} cannot be written: {reason}. A restart will sign everyone out.",
                path=self._path,
                reason=reason_for(error),
            )
            log.warning(message)
