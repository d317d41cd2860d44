"""slack-sdk's clients on Keiho's transport.

The SDK's own transport connects anew for each call, ignores NO_PROXY, and posts twice after a dropped connection.
"""

from collections.abc import Iterator
from json import dumps
from typing import Any
from urllib.parse import urlencode

from slack_sdk import WebClient, WebhookClient
from slack_sdk.errors import SlackApiError, SlackClientError
from slack_sdk.web import SlackResponse
from slack_sdk.webhook import WebhookResponse

from bot.channels.slack import errors
from bot.channels.slack.settings import SlackConfig
from bot.model.limits import MB
from bot.network import http

_ANSWER_BYTES = 32 * MB  # A page of a busy channel's history can be this large.
_PAGES = 20


class ApiClient(WebClient):
    def __init__(self, config: SlackConfig) -> None:
        super().__init__(config.token, config.api_url)
        self._http = http.Client(config.timeout)

    def api_call(
        self, api_method: str, *, params: dict[str, Any] | None = None, json: dict[str, Any] | None = None, **_: Any
    ) -> SlackResponse:
        """Raises SlackApiError or HttpError."""
        fields = {name: value for name, value in (json or params or {}).items() if value is not None}
        headers = {"Authorization": f"Bearer {fields.pop('token', self.token)}"}
        if json:
            headers |= http.JSON
            body = dumps(fields)
        else:
            headers |= http.FORM
            body = urlencode({name: int(value) if isinstance(value, bool) else value for name, value in fields.items()})
        url = self.base_url + api_method
        answer = self._http.request("POST", url, headers, body.encode(), limit=_ANSWER_BYTES)
        response = SlackResponse(
            client=self,
            http_verb="POST",
            api_url=url,
            req_args={},
            data=http.json_object(answer.body),
            headers=dict(answer.headers),
            status_code=answer.status,
        )
        response.validate()  # type: ignore[no-untyped-call]
        return response

    def call(self, method: str, **arguments: Any) -> SlackResponse:
        """Call one of the SDK's methods by its name. Raises SlackError."""
        try:
            answer: SlackResponse = getattr(self, method)(**arguments)
        except SlackApiError as error:
            raise errors.from_api_error(error) from None
        except (http.HttpError, SlackClientError) as error:
            raise errors.from_exception(error) from None
        return answer

    def paged(self, method: str, key: str, **query: Any) -> Iterator[dict[str, Any]]:
        cursor = None
        for _ in range(_PAGES):
            answer = self.call(method, limit=999, cursor=cursor, **query)
            yield from answer.get(key) or ()
            cursor = (answer.get("response_metadata") or {}).get("next_cursor")
            if not cursor:
                return

    def scopes(self) -> set[str]:
        """Test the token, and return its scopes. The set is empty if Slack does not list them."""
        headers = self.call("auth_test").headers
        listed = next((value for name, value in headers.items() if name.lower() == "x-oauth-scopes"), "")
        return set(listed.replace(",", " ").split())


class HookClient(WebhookClient):
    def __init__(self, url: str, transport: http.Client) -> None:
        super().__init__(url)
        self._http = transport

    def send_dict(self, body: dict[str, Any], headers: dict[str, str] | None = None) -> WebhookResponse:
        """Raises HttpError."""
        fields = {name: value for name, value in body.items() if value is not None}
        answer = self._http.request("POST", self.url, http.JSON | (headers or {}), dumps(fields).encode())
        text = answer.body.decode(errors="replace")
        return WebhookResponse(url=self.url, status_code=answer.status, body=text, headers=dict(answer.headers))
