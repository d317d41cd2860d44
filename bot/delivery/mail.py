"""Email over SMTP. Each recipient gets a mail of their own, so that one's trouble is nobody else's."""

import smtplib
import ssl
from contextlib import suppress
from email.header import Header
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import format_datetime, formataddr
from pathlib import Path

from bot.delivery.contract import DeliveryError, Verdict
from bot.delivery.oauth import Tokens
from bot.model.clock import JST, Clock
from bot.model.letters import Letter, Parcel
from bot.model.text import one_line
from bot.network import tls
from bot.settings.config import EmailConfig

_PORTS = {"starttls": 587, "tls": 465, "none": 25}
# Japanese would otherwise go as undeclared 8-bit, and Python's own folding can drop a space from a subject.
_POLICY = SMTP.clone(cte_type="7bit", refold_source="none")


def message_id(letter_id: str) -> str:
    """The same on every try, so that mail clients drop a repeat. Short, or References would get encoded."""
    return f"<{letter_id}@keiho.invalid>"


def quoted(address: str) -> str:
    """Old carrier addresses such as a..b@ and ab.@ are valid only in quotes."""
    local, _, domain = address.rpartition("@")
    return f'"{local}"@{domain}' if "" in local.split(".") else address


def compose(letter: Letter, sender: tuple[str, str], now: str) -> EmailMessage:
    mail = EmailMessage(_POLICY)
    headers = {
        "Subject": Header(one_line(letter.subject), "utf-8", header_name="Subject").encode(),
        "From": formataddr((one_line(sender[0]), quoted(sender[1]))),
        "To": quoted(letter.destination.address),
        "Date": now,
        "Message-ID": message_id(letter.id),
        "Auto-Submitted": "auto-generated",
        **(dict.fromkeys(("In-Reply-To", "References"), message_id(letter.parent)) if letter.parent else {}),
    }
    mail.set_content(letter.text, cte="base64")
    if letter.html:
        mail.add_alternative(letter.html, subtype="html", cte="base64")
    for name, value in headers.items():
        mail.set_raw(name, value)
    return mail


class MailSender:
    workers = 3  # Microsoft 365 allows no more connections than this
    pace = 0.0

    def __init__(self, config: EmailConfig, ca_file: Path | None, clock: Clock) -> None:
        self._config = config
        self._ca_file = ca_file
        self._clock = clock
        self._tokens = config.oauth and Tokens(config.oauth, clock, config.timeout)

    def send(self, parcel: Parcel) -> str:
        config, letter = self._config, parcel.letter
        if not (config.host and config.sender):
            raise DeliveryError(Verdict.BLOCKED, "Mail is not set up. Set email.host and email.from, and restart.")
        mail = compose(letter, config.sender, format_datetime(self._clock().astimezone(JST))).as_bytes()
        smtp, in_data = None, False
        try:
            smtp = self._connect(config.host)
            self._sign_in(smtp, config.username or config.sender[1])
            _expect(smtp.mail(quoted(config.sender[1])), Verdict.BLOCKED, "Check email.from and the sign-in.")
            _expect(smtp.rcpt(quoted(letter.destination.address)), Verdict.REFUSED, "Check the address.")
            in_data = True
            _expect(smtp.data(mail), Verdict.REFUSED, "")
        except OSError as error:  # SMTPException is one too
            raise self._explain(error, in_data) from None
        finally:
            if smtp:
                with suppress(OSError):  # A bad reply to QUIT comes after the mail was accepted.
                    smtp.quit()
                smtp.close()
        return message_id(letter.id)

    def _connect(self, host: str) -> smtplib.SMTP:
        config = self._config
        port = config.port or _PORTS[config.security]
        if config.security == "tls":
            return smtplib.SMTP_SSL(host, port, timeout=config.timeout, context=tls.context(self._ca_file))
        return smtplib.SMTP(host, port, timeout=config.timeout)

    def _sign_in(self, smtp: smtplib.SMTP, user: str) -> None:
        if self._config.security == "starttls":
            smtp.starttls(context=tls.context(self._ca_file))
        smtp.ehlo_or_helo_if_needed()
        if self._tokens:
            proof = f"user={user}\x01auth=Bearer {self._tokens.get()}\x01\x01"
            # A server that refuses sends its reason as a challenge, and wants an empty reply.
            smtp.auth("XOAUTH2", lambda challenge=None: "" if challenge else proof)
        elif self._config.password:
            smtp.login(user, self._config.password)

    def _explain(self, error: OSError, in_data: bool) -> DeliveryError:
        if isinstance(error, smtplib.SMTPAuthenticationError) and self._tokens:
            self._tokens.discard()
        if isinstance(error, smtplib.SMTPResponseException):
            fix = "Check email.username and its password or oauth." if error.smtp_code in (530, 534, 535) else ""
            return _reply_error(error.smtp_code, error.smtp_error, Verdict.REFUSED if in_data else Verdict.BLOCKED, fix)
        if isinstance(error, ssl.SSLCertVerificationError):
            tls.forget()
            fix = "For a private CA, set email.ca_file."
            return DeliveryError(
                Verdict.BLOCKED, f"SMTP: the certificate is not trusted ({error.verify_message}). {fix}"
            )
        if isinstance(error, smtplib.SMTPNotSupportedError):
            return DeliveryError(Verdict.BLOCKED, f"SMTP: {error} Check email.security and email.port.")
        fix = "Check email.host, email.port and email.security."
        return DeliveryError(Verdict.UNKNOWN if in_data else Verdict.RETRY, f"SMTP: {error}. {fix}")


def _expect(reply: tuple[int, bytes], if_permanent: Verdict, fix: str) -> None:
    if reply[0] not in (250, 251):
        raise _reply_error(*reply, Verdict.BLOCKED if reply[0] == 530 else if_permanent, fix)


def _reply_error(code: int, text: bytes | str, if_permanent: Verdict, fix: str) -> DeliveryError:
    reply = text.decode(errors="replace") if isinstance(text, bytes) else text
    permanent = code >= 500
    return DeliveryError(
        if_permanent if permanent else Verdict.RETRY, f"SMTP: {code} {reply}. {fix * permanent}".strip()
    )
