"""slack-sdk's client, on connections that stay open. Its own would make hundreds of TLS handshakes in a storm."""

import json as jsonlib
import ssl
import time
from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import Any
from urllib.parse import urlencode, urlsplit

from slack_sdk import WebClient
from slack_sdk.web import SlackResponse
from urllib3.util import wait_for_read

from bot.model.limits import MB
from bot.network import http
from bot.settings.config import SlackConfig

_ANSWER_BYTES = 32 * MB  # a page of a busy channel's history


class KeptAliveClient(WebClient):
    """It never retries by itself, which would post twice after a dropped connection."""

    def __init__(self, config: SlackConfig) -> None:
        super().__init__(config.token, config.api_url)
        self._proxied = http.Client(config.timeout) if http.proxy_for(self.base_url) else None
        self._direct = _Connections(self.base_url, config.timeout)

    def api_call(
        self, api_method: str, *, params: dict[str, Any] | None = None, json: dict[str, Any] | None = None, **_: Any
    ) -> SlackResponse:
        """Raises SlackApiError or HttpError."""
        fields = {name: value for name, value in (json or params or {}).items() if value is not None}
        headers = {"Authorization": f"Bearer {fields.pop('token', self.token)}", "User-Agent": http.USER_AGENT}
        if json:
            headers["Content-Type"], body = "application/json;charset=utf-8", jsonlib.dumps(fields)
        else:
            form = {name: int(value) if isinstance(value, bool) else value for name, value in fields.items()}
            headers["Content-Type"], body = "application/x-www-form-urlencoded", urlencode(form)
        url = self.base_url + api_method
        if self._proxied:
            answer = self._proxied.request("POST", url, headers, body.encode(), limit=_ANSWER_BYTES)
        else:
            answer = self._direct.post(api_method, headers, body.encode())
        response = SlackResponse(
            client=self,
            http_verb="POST",
            api_url=url,
            req_args={},
            data=_json_object(answer.body),
            headers=dict(answer.headers),
            status_code=answer.status,
        )
        response.validate()  # type: ignore[no-untyped-call]
        return response


def _json_object(body: bytes) -> dict[str, Any]:
    """Empty for anything else, such as a proxy's page."""
    with suppress(ValueError):
        if isinstance(data := jsonlib.loads(body), dict):
            return data
    return {}


class _Connections:
    """Plain `http.client`, because urllib3 on top of it doubles the work of a post."""

    def __init__(self, base_url: str, timeout: float) -> None:
        self._base = urlsplit(base_url)
        self._timeout = timeout
        self._trust = http.Trust()
        self._idle: deque[tuple[HTTPConnection, float]] = deque()  # each with the time of its last answer

    def post(self, method: str, headers: Mapping[str, str], body: bytes) -> http.Response:
        deadline = time.monotonic() + 2 * self._timeout
        connection = self._reuse() or self._connect()
        try:
            connection.request("POST", self._base.path + method, body, headers)
            with connection.getresponse() as response:
                content = http.read_body(response.read1, _ANSWER_BYTES, deadline)
                if response.length:
                    raise http.HttpError("the answer was cut short")
        except (http.HttpError, OSError, HTTPException, ValueError) as error:
            connection.close()
            raise http.HttpError(str(error)) from None
        self._idle.append((connection, time.monotonic()))
        return http.Response(response.status, dict(response.headers.raw_items()), content)

    def _reuse(self) -> HTTPConnection | None:
        with suppress(IndexError):
            while True:
                connection, since = self._idle.pop()
                fresh = time.monotonic() - since < http.IDLE_SECONDS
                # An idle connection has something to read only when the other side has closed it.
                if fresh and connection.sock and not wait_for_read(connection.sock, 0):
                    return connection
                connection.close()
        return None

    def _connect(self) -> HTTPConnection:
        try:
            if self._base.scheme == "https":
                tls = self._trust.context()
                connection: HTTPConnection = HTTPSConnection(self._base.netloc, timeout=self._timeout, context=tls)
            else:
                connection = HTTPConnection(self._base.netloc, timeout=self._timeout)
            connection.connect()
        except (OSError, HTTPException, ValueError) as error:
            if isinstance(error, ssl.SSLCertVerificationError):
                self._trust.forget()
            raise http.HttpError(str(error), reached=False) from None
        return connection
