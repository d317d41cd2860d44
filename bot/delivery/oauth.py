"""Access tokens for XOAUTH2: Microsoft 365 by client credentials, Gmail by refresh token."""

import json
import threading
from datetime import datetime, timedelta
from urllib.parse import quote, urlencode

from bot.delivery.contract import DeliveryError, Verdict
from bot.model.clock import Clock
from bot.network import http
from bot.settings.config import OAuthConfig
from bot.telemetry import secrets

_MARGIN = timedelta(minutes=2)


class Tokens:
    def __init__(self, config: OAuthConfig, clock: Clock, timeout: float) -> None:
        self._config = config
        self._clock = clock
        self._client = http.Client(timeout)
        self._lock = threading.Lock()
        self._current: tuple[str, datetime] | None = None

    def get(self) -> str:
        with self._lock:
            if self._current is None or self._current[1] - _MARGIN <= self._clock():
                self._current = self._fetch()
            return self._current[0]

    def discard(self) -> None:
        self._current = None

    def _grant(self) -> tuple[str, dict[str, str | None]]:
        config = self._config
        if config.provider == "microsoft":
            url = f"https://login.microsoftonline.com/{quote(config.tenant or '', safe='')}/oauth2/v2.0/token"
            return url, {"grant_type": "client_credentials", "scope": "https://outlook.office365.com/.default"}
        return "https://oauth2.googleapis.com/token", {
            "grant_type": "refresh_token",
            "refresh_token": config.refresh_token,
        }

    def _fetch(self) -> tuple[str, datetime]:
        url, grant = self._grant()
        form = urlencode(grant | {"client_id": self._config.client_id, "client_secret": self._config.client_secret})
        headers = {"Content-Type": "application/x-www-form-urlencoded"}
        try:
            response = self._client.request("POST", self._config.token_url or url, headers, form.encode())
            answer = dict(json.loads(response.body))
        except (http.HttpError, ValueError, TypeError) as error:
            raise DeliveryError(Verdict.RETRY, f"no OAuth token could be had: {error}") from None
        if not (token := answer.get("access_token")):
            verdict = Verdict.RETRY if response.status >= 500 or response.status == 429 else Verdict.BLOCKED
            reason = (
                f"the OAuth server answered {answer.get('error', response.status)}. Check email.oauth; secrets expire."
            )
            raise DeliveryError(verdict, reason)
        return secrets.remember(str(token)), self._clock() + timedelta(seconds=float(answer.get("expires_in", 3600)))
