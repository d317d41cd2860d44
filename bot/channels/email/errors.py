"""What each SMTP reply means for a letter, and what the operator can do about it."""

import re
import smtplib
import ssl
from enum import Enum, auto

from bot.channels.contract import DeliveryError, Verdict
from bot.language import later, tr
from bot.language.reasons import reason_for
from bot.network import tls

Reply = tuple[int, bytes | str]

_STATUS = re.compile(r"\b[45]\.\d{1,3}\.\d{1,3}\b")  # RFC 3463
_SENDER_REFUSED = re.compile("sender (address rejected|verify failed)", re.IGNORECASE)
_RELAY_REFUSED = re.compile("relay(ing)? (access )?(denied|not permitted)|unable to relay", re.IGNORECASE)
_SIGN_IN_CODES = (530, 534, 535)
_ADDRESS = re.compile(r"\S+@\S+")
_SIGN_IN_FIX = later("Check email.username and its password or oauth, and that the account may use SMTP.")
_CONNECTION_FIX = later("Check email.host, email.port and email.security.")
_LIMIT_FIX = later("The sending account has reached a limit or is suspended. Ask its admin, or lower email.per_minute.")
_RELAY_FIX = later("Check that the server lets email.from send to this address.")
_NO_RELAY_FIX = later("Ask the mail server's admin to let this machine or email.from relay, or set email.password.")
_NO_SUCH_SENDER_FIX = later("Check email.from, and that the server lets this account send as that address.")
_SENDER_FIXES = {
    "5.2.2": later("Empty the sending account's mailbox, which may be full."),
    **dict.fromkeys(("5.2.0", "5.4.5", "5.1.8", "5.1.90", *(f"5.2.{n}" for n in range(251, 256))), _LIMIT_FIX),
    "5.1.7": later("Check email.from."),
}


class Stage(Enum):
    CONNECTING = auto()
    GREETING = auto()
    SIGNING_IN = auto()
    SENDER = auto()
    RECIPIENT = auto()
    CONTENT = auto()


def from_reply(reply: Reply, stage: Stage) -> DeliveryError:
    code, raw = reply
    text = raw.decode(errors="replace") if isinstance(raw, bytes) else raw
    said = f"SMTP: {code} {text}".rstrip(". ")
    if stage is Stage.GREETING:
        verdict = Verdict.RETRY if code < 500 else Verdict.BLOCKED
        return DeliveryError(
            verdict, tr("{said}. If it goes on, set email.helo to this machine's full name in DNS.", said=said)
        )
    account_fix = _fix_for_refused_account(code, text)
    if account_fix:
        return DeliveryError(Verdict.BLOCKED, tr("{said}. {fix}", said=said, fix=tr(account_fix)))
    if code < 500:
        return DeliveryError(Verdict.RETRY, tr("{said}. If it goes on, ask the mail server's admin.", said=said))
    found = _STATUS.search(text)
    status = found[0] if found else ""
    if _is_the_letters_fault(code, status, text, stage):
        fix = tr("Check the address.") if stage is Stage.RECIPIENT else tr("Check the address and the rule's template.")
        return DeliveryError(Verdict.REFUSED, tr("{said}. {fix}", said=said, fix=fix))
    if code in _SIGN_IN_CODES or stage is Stage.SIGNING_IN:
        fix = tr(_SIGN_IN_FIX)
    elif stage is Stage.CONNECTING:
        fix = tr(_CONNECTION_FIX)
    else:
        fix = tr(_SENDER_FIXES.get(status, _RELAY_FIX))
    return DeliveryError(Verdict.BLOCKED, tr("{said}. {fix}", said=said, fix=fix))


def _fix_for_refused_account(code: int, text: str) -> str | None:
    """Postfix refuses a sender, or relaying, only at RCPT TO, so only its words tell that from a bad recipient.

    By default it does so with a 4xx, which no wait cures. Its other 4xx about a sender, such as greylisting, do pass.
    """
    if _RELAY_REFUSED.search(text):
        return _NO_RELAY_FIX
    if _SENDER_REFUSED.search(text) and (code >= 500 or "4.1.8" in text):
        return _NO_SUCH_SENDER_FIX
    return None


def _is_the_letters_fault(code: int, status: str, text: str, stage: Stage) -> bool:
    """Microsoft and Google answer 5xx for troubles of the sending account too, and those end."""
    if stage not in (Stage.RECIPIENT, Stage.CONTENT) or status in _SENDER_FIXES:
        return False
    if status:
        return status.startswith(("5.1.", "5.6.")) or status == "5.3.4"
    if stage is Stage.RECIPIENT:
        return code in (501, 550, 551, 553) and not re.search(
            "relay|auth|sender", _ADDRESS.sub("", text), re.IGNORECASE
        )
    return code == 552


def from_exception(error: OSError, stage: Stage) -> DeliveryError:
    """Judge a failure that came before the mail's last line was sent. SMTPException is an OSError too."""
    if isinstance(error, smtplib.SMTPResponseException):
        return from_reply((error.smtp_code, error.smtp_error), stage)
    if isinstance(error, ssl.SSLCertVerificationError):
        tls.forget()
        fix = tr("For a private CA, set email.ca_file.")
        return DeliveryError(
            Verdict.BLOCKED,
            tr("SMTP: the certificate is not trusted ({reason}). {fix}", reason=error.verify_message, fix=fix),
        )
    if isinstance(error, smtplib.SMTPException) and not isinstance(error, smtplib.SMTPServerDisconnected):
        return DeliveryError(
            Verdict.BLOCKED, tr("SMTP: {error} Check email.security, email.port and the way to sign in.", error=error)
        )
    return DeliveryError(Verdict.RETRY, tr("SMTP: {reason}. {fix}", reason=reason_for(error), fix=tr(_CONNECTION_FIX)))
