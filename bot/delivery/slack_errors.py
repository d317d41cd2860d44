"""What each of Slack's answers means for a letter, and what the operator can do about it."""

from collections.abc import Mapping

from bot.delivery.contract import DeliveryError, Verdict
from bot.network.http import HttpError, retry_after

_AUTH_FIX = "Set slack.token to the app's Bot User OAuth Token (xoxb-...), and restart."
_FIXES = {
    **dict.fromkeys(("invalid_auth", "not_authed", "token_revoked", "token_expired", "account_inactive"), _AUTH_FIX),
    "missing_scope": "Give the app the scopes in Keiho's Slack manifest, and install it again.",
    "channel_not_found": "Check the channel's name. If it is private, type `/invite @Keiho` in it.",
    "not_in_channel": "Type `/invite @Keiho` in the channel.",
    "is_archived": "Unarchive the channel, or name another in the team's file.",
}
_WEBHOOK_FIX = "The webhook was revoked, or its channel is gone. Make a new one and put its URL under slack.webhooks."
_RETRY = ("ratelimited", "rate_limited", "service_unavailable", "request_timeout")
_UNKNOWN = ("internal_error", "fatal_error")
_TOO_RICH = ("invalid_blocks", "invalid_blocks_format", "msg_too_long", "msg_blocks_too_long", "invalid_payload")
THREAD_GONE = (
    *("message_not_found", "cant_update_message", "cannot_reply_to_message"),
    *("thread_not_found", "invalid_thread_ts", "edit_window_closed"),
)


class SlackError(DeliveryError):
    def __init__(self, verdict: Verdict, code: str, fix: str = "", wait: float = 0) -> None:
        super().__init__(verdict, f"Slack: {code}. {fix}".strip(), wait)
        self.code = code


def from_answer(status: int, code: str, headers: Mapping[str, object], *, webhook: bool = False) -> SlackError:
    shown = code if code.isidentifier() and len(code) < 60 else f"HTTP {status}"
    if status == 429 or code in _RETRY:
        return SlackError(Verdict.RETRY, shown, wait=retry_after(headers))
    if status >= 500 or code in _UNKNOWN:
        return SlackError(Verdict.UNKNOWN, shown, wait=retry_after(headers))
    if code in _TOO_RICH:
        return SlackError(Verdict.TOO_RICH, shown)
    if shown != code and status < 400:
        return SlackError(Verdict.UNKNOWN, "the answer was not Slack's", "Is a proxy in the way?")
    return SlackError(Verdict.BLOCKED, shown, _WEBHOOK_FIX if webhook else _FIXES.get(code, ""))


def from_exception(error: Exception) -> SlackError:
    if isinstance(error, HttpError) and not error.reached:
        return SlackError(Verdict.RETRY, f"cannot connect ({error})", "Check the network and any proxy.")
    return SlackError(Verdict.UNKNOWN, f"no answer ({error})")
