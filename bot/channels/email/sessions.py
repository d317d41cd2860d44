"""Signed-in SMTP sessions. Providers count sign-ins, and lock an account that keeps failing them."""

import re
import smtplib
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from bot.channels.contract import DeliveryError, Verdict
from bot.channels.email import errors
from bot.channels.email.errors import Stage
from bot.channels.email.settings import EmailConfig
from bot.channels.email.tokens import mail_tokens
from bot.language import tr
from bot.model.clock import Clock
from bot.network import tls
from bot.network.backoff import backoff

CONNECTIONS = 3  # Microsoft 365 allows no more.
_PORTS = {"starttls": 587, "tls": 465, "none": 25}
_LIFE = timedelta(minutes=4)  # Servers hang up after five idle minutes, and a sign-in can run out.
_STILL_THERE = timedelta(seconds=1)  # So soon after a mail, a session is used again without a test.
_PROMPT_SECONDS = 2  # A command that sends no mail is not worth a longer wait.


@dataclass(slots=True)
class _Session:
    smtp: smtplib.SMTP
    opened_at: datetime
    worked_at: datetime | None = None  # This is set only if its last use ended well.


@dataclass(frozen=True, slots=True)
class _Refusal:
    error: DeliveryError
    at: datetime
    until: datetime
    count: int
    of_foremost: bool  # The sign-in was for a foremost letter.


class Sessions:
    def __init__(self, config: EmailConfig, ca_file: Path | None, clock: Clock) -> None:
        self._config = config
        self._ca_file = ca_file
        self._clock = clock
        self._tokens = mail_tokens(config.oauth, clock, config.timeout) if config.oauth else None
        self._idle: list[_Session] = []
        self._idle_lock = threading.Lock()
        self._signing_in = threading.Lock()  # With this, a bad password fails once and not three times.
        self._refusal: _Refusal | None = None

    @contextmanager
    def session(self, host: str, sender: str, *, foremost: bool = False) -> Iterator[smtplib.SMTP]:
        """Lend a session, or raise DeliveryError. Whoever finds the session broken closes it."""
        session = self._reuse() or _Session(self._open(host, sender, foremost), self._clock())
        session.worked_at = None
        try:
            yield session.smtp
            set_timeout(session.smtp, self._config.timeout)  # A finished mail had a longer one.
            session.worked_at = self._clock()
        finally:
            with self._idle_lock:
                keep = session.smtp.sock is not None and len(self._idle) < CONNECTIONS
                if keep:
                    self._idle.append(session)
            if not keep:
                _hang_up(session.smtp)

    def close(self) -> None:
        for session in iter(self._take_idle, None):
            _hang_up(session.smtp)

    def _take_idle(self) -> _Session | None:
        with self._idle_lock:
            return self._idle.pop() if self._idle else None

    def _reuse(self) -> _Session | None:
        for session in iter(self._take_idle, None):
            now = self._clock()
            just_worked = session.worked_at is not None and abs(now - session.worked_at) < _STILL_THERE
            if abs(now - session.opened_at) < _LIFE and (just_worked or self._answers(session.smtp)):
                return session
            session.smtp.close()
        return None

    def _answers(self, smtp: smtplib.SMTP) -> bool:
        try:
            set_timeout(smtp, _PROMPT_SECONDS)
            code, _ = smtp.rset()
            set_timeout(smtp, self._config.timeout)
        except OSError:
            return False
        return code == 250

    def _open(self, host: str, sender: str, foremost: bool) -> smtplib.SMTP:
        self._respect_refusal(foremost)
        smtp = self._connect(host, self._config.helo or _own_name(sender))
        try:
            _greet(smtp)
            if self._config.security == "starttls":
                smtp.starttls(context=tls.context(self._ca_file))
                _greet(smtp)
            with self._signing_in:
                self._sign_in(smtp, self._config.username or sender, foremost)
        except OSError as error:
            smtp.close()
            raise errors.from_exception(error, Stage.CONNECTING) from None
        except DeliveryError:
            _hang_up(smtp)
            raise
        return smtp

    def _connect(self, host: str, name: str) -> smtplib.SMTP:
        config = self._config
        port = config.port or _PORTS[config.security]
        try:
            if config.security == "tls":
                return smtplib.SMTP_SSL(host, port, name, timeout=config.timeout, context=tls.context(self._ca_file))
            return smtplib.SMTP(host, port, name, timeout=config.timeout)
        except OSError as error:
            raise errors.from_exception(error, Stage.CONNECTING) from None
        except UnicodeError:
            raise DeliveryError(
                Verdict.BLOCKED, tr("SMTP: {host} is not a host's name. Check email.host.", host=host)
            ) from None

    def _respect_refusal(self, foremost: bool) -> None:
        """Raise the last sign-in's error again while the account rests. Foremost letters share one extra try."""
        refusal, now = self._refusal, self._clock()
        if refusal is None or now < refusal.at:
            return
        asked = max(refusal.error.retry_after - (now - refusal.at).total_seconds(), 0)
        rest = max((refusal.until - now).total_seconds(), 0)
        if foremost and not refusal.of_foremost:
            rest = 0
        if asked or rest:
            raise DeliveryError(refusal.error.verdict, str(refusal.error), asked, rest=rest)

    def _sign_in(self, smtp: smtplib.SMTP, user: str, foremost: bool) -> None:
        self._respect_refusal(foremost)
        try:
            self._authenticate(smtp, user)
        except DeliveryError as error:
            count = self._refusal.count + 1 if self._refusal else 1
            now = self._clock()
            longest = 60 if error.verdict.may_pass or foremost else 300
            self._refusal = _Refusal(error, now, now + backoff(count, first=20, longest=longest), count, foremost)
            raise
        self._refusal = None

    def _authenticate(self, smtp: smtplib.SMTP, user: str) -> None:
        try:
            if self._tokens:
                proof = f"user={user}\x01auth=Bearer {self._tokens.get()}\x01\x01"
                # A server that refuses sends its reason as a challenge, and wants an empty reply.
                smtp.auth("XOAUTH2", lambda challenge=None: "" if challenge else proof)
            elif self._config.password:
                smtp.login(user, self._config.password)
        except OSError as error:
            if self._tokens:
                self._tokens.discard()
            raise errors.from_exception(error, Stage.SIGNING_IN) from None
        except UnicodeError:
            reason = tr("SMTP: email.username or email.password has a full-width character in it. Type it again.")
            raise DeliveryError(Verdict.BLOCKED, reason) from None


def set_timeout(smtp: smtplib.SMTP, seconds: float) -> None:
    if smtp.sock:
        smtp.sock.settimeout(seconds)


def _greet(smtp: smtplib.SMTP) -> None:
    """smtplib would try HELO after a 421 too, and report the closed connection in place of the reason."""
    reply = smtp.ehlo()
    if reply[0] in (500, 502):
        reply = smtp.helo()
    if reply[0] != 250:
        raise errors.from_reply(reply, Stage.GREETING)


def _own_name(sender: str) -> str:
    """Some relays refuse a name without a domain, and a Japanese one cannot be sent at all."""
    name = socket.gethostname()
    return name if re.fullmatch(r"[A-Za-z\d-]+(\.[A-Za-z\d-]+)+", name, re.ASCII) else sender.rpartition("@")[2]


def _hang_up(smtp: smtplib.SMTP) -> None:
    with suppress(OSError):
        set_timeout(smtp, _PROMPT_SECONDS)
        smtp.quit()
    smtp.close()
