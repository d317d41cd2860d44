"""What each of Slack's answers means for a letter, and what the operator can do about it."""

from collections.abc import Mapping

from slack_sdk.errors import SlackApiError

from bot.channels.contract import DeliveryError, Verdict
from bot.channels.requests import verdict_of_server_error
from bot.language import later, tr
from bot.network.http import HttpError, retry_after

_AUTH_FIX = later("Set slack.token to the app's Bot User OAuth Token (xoxb-...) and restart, or enter it in Settings.")
_POLICY_FIX = later("The workspace or the channel restricts who may post. Ask its admin to allow Keiho.")
FIXES = {
    **dict.fromkeys(("invalid_auth", "not_authed", "token_revoked", "token_expired", "account_inactive"), _AUTH_FIX),
    **dict.fromkeys(("restricted_action", "restricted_action_read_only_channel", "ekm_access_denied"), _POLICY_FIX),
    "restricted_action_thread_only_channel": _POLICY_FIX,
    "not_allowed_token_type": _AUTH_FIX,
    "missing_scope": later("Give the app the scopes in Keiho's Slack manifest, and install it again."),
    "channel_not_found": later(
        "Check the channel's name. If it is private, type `/invite @Keiho` in it, or give its ID."
    ),
    "not_in_channel": later("Type `/invite @Keiho` in the channel."),
    "is_archived": later("Unarchive the channel, or name another in the team's file."),
    "messages_tab_disabled": later("Turn on the Messages Tab under App Home in the app's settings."),
    "team_access_not_granted": later("Add the app to the channel's workspace."),
}
_OTHER_FIX = later("Slack's API reference explains this code.")
_NETWORK_FIX = later("If it goes on, check the network, any proxy, and Slack's status page.")
_WEBHOOK_FIX = later(
    "The webhook was revoked, or its channel is gone. Make a new one and put its URL under slack.webhooks."
)
_RETRY = ("ratelimited", "rate_limited", "service_unavailable", "request_timeout")
_ERRED = ("internal_error", "fatal_error")
_TOO_RICH = ("invalid_blocks", "invalid_blocks_format", "msg_too_long", "msg_blocks_too_long", "invalid_payload")
CHANNEL_GONE = ("channel_not_found", "is_archived")
THREAD_GONE = (
    *("message_not_found", "cant_update_message", "cannot_reply_to_message", "block_mismatch"),
    *("thread_not_found", "invalid_thread_ts", "edit_window_closed"),
    *("restricted_action_thread_locked", "restricted_action_non_threadable_channel"),
)


class SlackError(DeliveryError):
    def __init__(self, verdict: Verdict, code: str, fix: str = "", wait: float = 0) -> None:
        super().__init__(verdict, tr("Slack: {code}. {fix}", code=code, fix=fix).strip(), wait)
        self.code = code


def from_answer(status: int, code: str, headers: Mapping[str, object]) -> SlackError:
    shown = code if code.isidentifier() and len(code) < 60 else f"HTTP {status}"
    if status == 429 or code in _RETRY:
        return SlackError(Verdict.RETRY, shown, wait=retry_after(headers))
    if status >= 500 or code in _ERRED:
        return SlackError(verdict_of_server_error(status), shown, tr(_NETWORK_FIX), retry_after(headers))
    if code in _TOO_RICH:
        return SlackError(Verdict.TOO_RICH, shown, tr("Check the rule's template."))
    if shown == code:
        return SlackError(Verdict.BLOCKED, code, tr(FIXES.get(code, _OTHER_FIX)))
    if status < 400:
        return SlackError(Verdict.UNKNOWN, tr("the answer was not Slack's"), tr("Is a proxy in the way?"))
    return SlackError(Verdict.BLOCKED, shown, tr("Check slack.api_url and any proxy."))


def from_api_error(error: SlackApiError) -> SlackError:
    return from_answer(error.response.status_code, str(error.response.get("error", "")), error.response.headers)


def about_app_token(error: SlackError) -> SlackError:
    fix = tr("Set slack.app_token to an app-level token (xapp-...) with connections:write, and restart.")
    return error if error.verdict.may_pass else SlackError(error.verdict, error.code, fix)


def from_webhook(status: int, code: str, headers: Mapping[str, object]) -> SlackError:
    error = from_answer(status, code, headers)
    if error.verdict is not Verdict.BLOCKED:
        return error
    if status in (400, 413):
        fix = tr("Check the rule's template, and that a workflow's one variable is called text.")
        return SlackError(Verdict.REJECTED, error.code, fix)
    return SlackError(Verdict.BLOCKED, error.code, tr(_WEBHOOK_FIX))


def from_exception(error: Exception) -> SlackError:
    if isinstance(error, HttpError) and not error.reached:
        return SlackError(
            Verdict.RETRY, tr("cannot connect ({reason})", reason=error), tr("Check the network and any proxy.")
        )
    return SlackError(Verdict.UNKNOWN, tr("no answer ({reason})", reason=error), tr(_NETWORK_FIX))
