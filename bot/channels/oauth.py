"""OAuth access tokens, kept until they run out."""

import threading
from collections.abc import Callable, Mapping
from datetime import datetime, timedelta
from urllib.parse import urlencode

from bot.channels.contract import DeliveryError, Verdict
from bot.language import tr
from bot.model.clock import Clock
from bot.model.text import one_line
from bot.network import http
from bot.telemetry import secrets

_MARGIN = timedelta(minutes=2)
_USUAL_SECONDS = 3600

Form = Mapping[str, str | None]


class Tokens:
    def __init__(self, url: str, form: Callable[[], Form], fix: str, clock: Clock, timeout: float) -> None:
        self._url = url
        self._form = form
        self._fix = fix
        self._clock = clock
        self._client = http.Client(timeout)
        self._lock = threading.Lock()
        self._current: tuple[str, datetime] | None = None

    def get(self) -> str:
        """Return a token that is still good, fetching one if need be. Raises DeliveryError."""
        with self._lock:
            if self._current is None or self._current[1] - _MARGIN <= self._clock():
                self._current = self._fetch()
            return self._current[0]

    def discard(self) -> None:
        with self._lock:
            self._current = None

    def _fetch(self) -> tuple[str, datetime]:
        try:
            response = self._client.request("POST", self._url, http.FORM, urlencode(self._form()).encode())
        except http.HttpError as error:
            raise DeliveryError(
                Verdict.RETRY, tr("no OAuth token could be had: {reason}. Check the network.", reason=error)
            ) from None
        answer = http.json_object(response.body)
        if not answer.get("access_token"):
            raise self._failure(response)
        seconds = str(answer.get("expires_in"))  # Some servers send it as a string.
        life = timedelta(seconds=int(seconds) if seconds.isdecimal() else _USUAL_SECONDS)
        return secrets.remember(str(answer["access_token"])), self._clock() + life

    def _failure(self, response: http.Response) -> DeliveryError:
        answer = http.json_object(response.body)
        # Microsoft's error is always invalid_client; the description says which of a dozen causes it is.
        parts = (answer.get(key) for key in ("error", "error_description", "code", "description"))
        said = one_line(": ".join(str(part) for part in parts if part))[:250] or f"HTTP {response.status}"
        if response.status >= 500 or response.status in (200, 408, 429):
            reason = tr("the OAuth server answered {said}. If it goes on, check any proxy.", said=said)
            return DeliveryError(Verdict.RETRY, reason, http.retry_after(response.headers))
        return DeliveryError(
            Verdict.BLOCKED, tr("the OAuth server answered {said}. {fix}", said=said.rstrip("."), fix=self._fix)
        )
