"""What HTTP alone says about a letter, whichever service it went to."""

import json
from collections.abc import Mapping
from typing import Any

from bot.channels.contract import DeliveryError, Verdict
from bot.language import later, tr
from bot.model.limits import MB
from bot.model.text import one_line
from bot.network import http

_NETWORK_FIX = later("If it goes on, check the network, any proxy, and the service's status page.")
_ABOUT_THE_REQUEST = (400, 413, 415, 422)


class Service:
    """This makes the requests to one service, and starts each error with that service's name."""

    def __init__(self, name: str, timeout: float = 30) -> None:
        self.name = name
        self._client = http.Client(timeout)

    def request(
        self, method: str, url: str, headers: Mapping[str, str], body: bytes | None = None, limit: int = MB
    ) -> http.Response:
        """Raises DeliveryError if no answer comes."""
        try:
            return self._client.request(method, url, headers, body, limit)
        except http.HttpError as error:
            if error.reached:
                raise self.error(Verdict.UNKNOWN, tr("no answer ({reason})", reason=error), tr(_NETWORK_FIX)) from None
            raise self.error(
                Verdict.RETRY, tr("cannot connect ({reason})", reason=error), tr("Check the network and any proxy.")
            ) from None

    def error(self, verdict: Verdict, what: str, fix: str, wait: float = 0) -> DeliveryError:
        return DeliveryError(verdict, tr("{service}: {what}. {fix}", service=self.name, what=what, fix=fix), wait)

    def failure(
        self, response: http.Response, detail: object, fix: str, wait: float = 0, *, settings: bool = False
    ) -> DeliveryError:
        """Judge an answer that is not the service's word for success.

        `fix` is shown when the settings may be at fault, and `settings` says that they certainly are.
        """
        status = response.status
        what = f"HTTP {status} {one_line(str(detail or ''))[:200]}".strip(" .")
        wait = max(wait, http.retry_after(response.headers))
        if status < 300:
            return self.error(
                Verdict.UNKNOWN, tr("the answer was not the service's"), tr("Check the URL, and any proxy.")
            )
        if status in (408, 429):
            return self.error(Verdict.RETRY, what, tr("If it goes on, send it fewer messages."), wait)
        if status >= 500:
            return self.error(verdict_of_server_error(status), what, tr(_NETWORK_FIX), wait)
        if status in _ABOUT_THE_REQUEST and not settings:
            return self.error(Verdict.REJECTED, what, fix)
        return self.error(Verdict.BLOCKED, what, fix)


def verdict_of_server_error(status: int) -> Verdict:
    """A 504 is a gateway saying that it got no answer either."""
    return Verdict.UNKNOWN if status == 504 else Verdict.ERRED


def as_json(data: Any) -> bytes:
    """Encode the data in UTF-8, since escapes would double the size of Japanese."""
    return json.dumps(data, ensure_ascii=False, separators=(",", ":")).encode()
