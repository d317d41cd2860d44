"""The Socket Mode connection, over which Slack sends commands and presses of the button."""

from collections.abc import Callable
from http.client import HTTPException

from slack_sdk.errors import SlackApiError, SlackClientError
from slack_sdk.socket_mode import SocketModeClient
from slack_sdk.socket_mode.client import BaseSocketModeClient
from slack_sdk.socket_mode.request import SocketModeRequest

from bot.channels.contract import Verdict
from bot.channels.slack import errors
from bot.channels.slack.client import ApiClient
from bot.channels.slack.errors import SlackError
from bot.channels.slack.settings import SlackConfig
from bot.language import tr
from bot.language.reasons import reason_for
from bot.network import http, proxies, tls

Listener = Callable[[BaseSocketModeClient, SocketModeRequest], None]


class Socket:
    def __init__(self, config: SlackConfig, *listeners: Listener) -> None:
        self._cause = ""
        self._client = SocketModeClient(
            config.app_token or "", web_client=ApiClient(config), concurrency=2, on_error_listeners=[self._note]
        )
        self._client.proxy = proxies.proxy_for(config.api_url)
        self._client.socket_mode_request_listeners.extend(listeners)

    def _note(self, error: Exception) -> None:
        self._cause = reason_for(error)

    def ensure_connected(self) -> None:
        """Raises SlackError."""
        if self._client.is_connected():
            return
        self._cause = tr("the handshake was refused")
        try:
            self._client.web_client.ssl = tls.context()
            self._client.connect_to_new_endpoint()
        except SlackApiError as error:
            raise errors.about_app_token(errors.from_api_error(error)) from None
        except (http.HttpError, SlackClientError, OSError, HTTPException) as error:
            self._note(error)
        if not self._client.is_connected():  # The SDK only logs a connection that fails.
            tls.forget()
            fix = tr("Check that the firewall and any proxy let WebSockets through to slack.com's hosts.")
            raise SlackError(Verdict.RETRY, tr("Socket Mode cannot connect ({reason})", reason=self._cause), fix)

    def close(self) -> None:
        self._client.close()
