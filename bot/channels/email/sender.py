"""Email over SMTP. Each recipient gets a mail of their own, so that one's trouble is nobody else's."""

import re
import smtplib
from collections.abc import Callable, Collection, Iterator
from datetime import timedelta
from email.header import Header
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import format_datetime, formataddr
from functools import partial
from pathlib import Path

from bot.channels.contract import BaseSender, DeliveryError, Finding, Quota, Verdict
from bot.channels.email import errors
from bot.channels.email.errors import Reply, Stage
from bot.channels.email.sessions import CONNECTIONS, Sessions, set_timeout
from bot.channels.email.settings import EmailConfig
from bot.language import tr
from bot.language.reasons import reason_for
from bot.model.clock import JST, Clock
from bot.model.destinations import Destination
from bot.model.letters import FOREMOST, Letter, Parcel
from bot.model.text import one_line

# RFC 5321, 4.5.3.2.6. The server has the whole mail by then, so to give up sooner is to send it twice.
FINAL_REPLY_SECONDS = 600
_CHECKED_DOMAINS = 5
_GO_ON = (250, 251, 354)
_PER_MINUTE = {"smtp.office365.com": 30}
# Japanese would otherwise go as undeclared 8-bit, and Python's own folding can drop a space from a subject.
_POLICY = SMTP.clone(cte_type="7bit", refold_source="none")


def message_id(letter_id: str) -> str:
    """The ID is the same on every try, so that mail programs drop a repeat. A longer one would get encoded."""
    return f"<{letter_id}@keiho.invalid>"


def quoted(address: str) -> str:
    """Old carrier addresses such as a..b@ and ab.@ are valid only in quotes."""
    local, _, domain = address.rpartition("@")
    return f'"{local}"@{domain}' if "" in local.split(".") else address


def _from(name: str, address: str) -> str:
    if name.isascii():
        return formataddr((one_line(name), quoted(address)))
    # formataddr would make one encoded word of it, and RFC 2047 allows each only 75 characters.
    return f"{Header(one_line(name), 'utf-8', 76, 'From').encode()}\n <{quoted(address)}>"


def compose(letter: Letter, sender: tuple[str, str], now: str) -> EmailMessage:
    mail = EmailMessage(_POLICY)
    headers = {
        "Subject": Header(one_line(letter.subject), "utf-8", 76, "Subject").encode(),
        "From": _from(*sender),
        "To": quoted(letter.destination.address),
        "Date": now,
        "Message-ID": message_id(letter.id),
        "Auto-Submitted": "auto-generated",
    }
    if letter.parent:
        headers["In-Reply-To"] = headers["References"] = message_id(letter.parent)
    mail.set_content(letter.text, cte="base64")
    if letter.html:
        mail.add_alternative(letter.html, subtype="html", cte="base64")
    for name, value in headers.items():
        mail.set_raw(name, value)
    return mail


class MailSender(BaseSender):
    workers = CONNECTIONS

    def __init__(self, config: EmailConfig, ca_file: Path | None, clock: Clock) -> None:
        self._config = config
        self._ca_file = ca_file
        self._clock = clock
        self._sessions = Sessions(config, ca_file, clock)

    def quota(self, address: str) -> Quota | None:
        per_minute = self._config.per_minute or _PER_MINUTE.get((self._config.host or "").lower())
        return Quota("email", per_minute, timedelta(seconds=61)) if per_minute else None

    def send(self, parcel: Parcel) -> str:
        letter = parcel.letter
        host, (name, sender) = self._account()
        mail = compose(letter, (name, sender), format_datetime(self._clock().astimezone(JST))).as_bytes()
        with self._sessions.session(host, sender, foremost=letter.priority >= FOREMOST) as smtp:
            _address(smtp, sender, letter.destination.address)
            _hand_over(smtp, mail)
        return message_id(letter.id)

    def check(self, destinations: Collection[Destination]) -> Iterator[Finding]:
        """Sign in afresh, with a new token. Then begin a few mails, and drop each before its text."""
        sessions = Sessions(self._config, self._ca_file, self._clock)
        try:
            host, (_, sender) = self._account()
            with sessions.session(host, sender) as smtp:
                for recipient in _one_of_each_domain(destinations):
                    _try_envelope(smtp, sender, recipient)
        except DeliveryError as error:
            yield Finding("email", error)
        else:
            yield Finding("email")
        finally:
            sessions.close()

    def close(self) -> None:
        self._sessions.close()

    def _account(self) -> tuple[str, tuple[str, str]]:
        if not (self._config.host and self._config.sender):
            raise DeliveryError(
                Verdict.BLOCKED,
                tr("Mail is not set up. Do that in Settings, or set email.host and email.from and restart."),
            )
        return self._config.host, self._config.sender


def _one_of_each_domain(destinations: Collection[Destination]) -> list[str]:
    """A server decides by the domain whether it relays. It would take many recipients for address harvesting."""
    by_domain = {destination.address.rpartition("@")[2]: destination.address for destination in destinations}
    return list(by_domain.values())[:_CHECKED_DOMAINS]


def _try_envelope(smtp: smtplib.SMTP, sender: str, recipient: str) -> None:
    """Raises DeliveryError for a trouble of the account. One recipient who has left is no such trouble."""
    _command(smtp, Stage.SENDER, lambda: smtp.mail(quoted(sender)))
    try:
        _command(smtp, Stage.RECIPIENT, lambda: smtp.rcpt(quoted(recipient)))
    except DeliveryError as error:
        if error.verdict is not Verdict.REFUSED:
            # The status page shows what a check found, and names no recipient.
            reason = str(error).replace(recipient, "…@" + recipient.rpartition("@")[2])
            raise DeliveryError(error.verdict, reason) from None
    _command(smtp, Stage.SENDER, smtp.rset)


def _address(smtp: smtplib.SMTP, sender: str, recipient: str) -> None:
    commands = {
        Stage.SENDER: f"MAIL FROM:{smtplib.quoteaddr(quoted(sender))}",
        Stage.RECIPIENT: f"RCPT TO:{smtplib.quoteaddr(quoted(recipient))}",
        Stage.CONTENT: "DATA",
    }
    if smtp.has_extn("pipelining"):
        _pipeline(smtp, commands)
        return
    for stage, command in commands.items():
        _command(smtp, stage, partial(smtp.docmd, command))


def _pipeline(smtp: smtplib.SMTP, commands: dict[Stage, str]) -> None:
    """Send all three commands in one round trip (RFC 2920). Every reply is read, and the first refusal counts."""
    replies: list[Reply] = []
    lost = None
    try:
        smtp.send("".join(f"{one_line(command)}\r\n" for command in commands.values()))
        while len(replies) < len(commands):
            replies.append(smtp.getreply())
    except OSError as error:
        smtp.close()
        lost = errors.from_exception(error, list(commands)[len(replies)])
    for stage, reply in zip(commands, replies, strict=False):
        if reply[0] not in _GO_ON:
            if replies[-1][0] == 354:  # The server still awaits the text, and would take the next commands for it.
                smtp.close()
            raise errors.from_reply(reply, stage)
    if lost:
        raise lost


def _command(smtp: smtplib.SMTP, stage: Stage, run: Callable[[], Reply]) -> None:
    try:
        reply = run()
    except OSError as error:
        smtp.close()
        raise errors.from_exception(error, stage) from None
    if reply[0] not in _GO_ON:
        raise errors.from_reply(reply, stage)


def _hand_over(smtp: smtplib.SMTP, mail: bytes) -> None:
    try:
        # A line with only a dot ends the mail, so a dot that starts any other line is doubled.
        escaped = re.sub(rb"(?m)^\.", b"..", mail)
        smtp.send(escaped.removesuffix(b"\r\n") + b"\r\n.\r\n")
        set_timeout(smtp, FINAL_REPLY_SECONDS)
        reply = smtp.getreply()
    except OSError as error:
        smtp.close()
        reason = tr(
            "SMTP: no reply came to the mail ({reason}). If it goes on, ask the mail server's admin.",
            reason=reason_for(error),
        )
        raise DeliveryError(Verdict.UNKNOWN, reason) from None
    if reply[0] != 250:
        raise errors.from_reply(reply, Stage.CONTENT)
