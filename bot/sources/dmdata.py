"""DMDATA's REST API, which gives out the tickets for its sockets."""

import json
from base64 import b64encode
from collections.abc import Collection
from dataclasses import dataclass, field
from http import HTTPStatus
from typing import Any
from urllib.parse import parse_qs, quote, urlsplit

from bot.language import later, tr
from bot.network import http
from bot.telemetry import secrets

_NOT_OURS = (HTTPStatus.PAYMENT_REQUIRED, HTTPStatus.FORBIDDEN)  # a class is not bought, or the key may not read it
_FIXES = {
    401: later("Check dmdata.api_key."),
    402: later("The account has no contract for any class that the rules need."),
    403: later("Check the key's scopes, and the addresses from which it may be used."),
    409: later("Other programs hold all the sockets of the account. Close one, or buy another."),
}


class DmdataError(http.HttpError):
    def __init__(self, reason: str, status: int = 0, retry_after: float = 0) -> None:
        super().__init__(reason)
        self.status = status
        self.retry_after = retry_after

    @property
    def needs_the_operator(self) -> bool:
        return self.status in (HTTPStatus.UNAUTHORIZED, *_NOT_OURS)


@dataclass(frozen=True, slots=True)
class Ticket:
    """Good for one try, even a failed one."""

    url: str = field(repr=False)
    classes: frozenset[str]

    def hide(self, text: str) -> str:
        """There is a new one for every try, too many for the list of secrets."""
        query = urlsplit(self.url).query
        for secret in filter(None, (query, *parse_qs(query).get("ticket", ()))):
            text = text.replace(secret, "***")
        return text


class Account:
    """Every method raises HttpError."""

    def __init__(self, api_url: str, api_key: str, app_name: str, timeout: float) -> None:
        self._api_url = api_url
        self._app_name = app_name
        self._headers = {"Authorization": f"Basic {secrets.remember(b64encode(f'{api_key}:'.encode()).decode())}"}
        self._http = http.Client(timeout)

    def ticket(self, classes: Collection[str]) -> Ticket:
        """For as many of the classes as the account and the key may have."""
        try:
            return self._ticket_with_room(classes)
        except DmdataError as error:
            if error.status not in _NOT_OURS or len(classes) == 1:
                raise
            # The refusal does not say which. The list of contracts would need another scope, and not show the key's.
            allowed = [name for name in sorted(classes) if self._may_have(name)]
            if not allowed:
                raise
        return self._ticket_with_room(allowed)

    def _may_have(self, name: str) -> bool:
        try:
            self._ticket_with_room([name])
        except DmdataError as error:
            if error.status not in _NOT_OURS:
                raise
            return False
        return True

    def _ticket_with_room(self, classes: Collection[str]) -> Ticket:
        try:
            return self._ticket(classes)
        except DmdataError as error:
            if error.status != HTTPStatus.CONFLICT or not self.close_stale_sockets():
                raise
        return self._ticket(classes)

    def _ticket(self, classes: Collection[str]) -> Ticket:
        # Drills are asked for, since a rule may want them. Each says in its XML that it is one.
        wish = {"classifications": sorted(classes), "test": "including", "appName": self._app_name, "formatMode": "raw"}
        answer = self._call("POST", "socket", wish)
        socket, granted = answer.get("websocket"), answer.get("classifications")
        url = socket.get("url") if isinstance(socket, dict) else None
        schemes = ("wss://",) if self._api_url.startswith("https:") else ("wss://", "ws://")
        if not (isinstance(url, str) and url.startswith(schemes)):
            raise DmdataError(tr("The answer has no address of a secure socket. Check dmdata.api_url and any proxy."))
        return Ticket(url, frozenset(map(str, granted) if isinstance(granted, list) else classes))

    def close_stale_sockets(self) -> bool:
        """A dead socket keeps its place until its ping times out. Returns whether any was ours."""
        items = self._call("GET", "socket?status=open&limit=100").get("items")
        listed = (item for item in items if isinstance(item, dict)) if isinstance(items, list) else ()
        ours = [str(item.get("id")) for item in listed if item.get("appName") == self._app_name]
        for id_ in ours:
            try:
                self._call("DELETE", f"socket/{quote(id_, safe='')}")
            except DmdataError as error:
                if error.status != HTTPStatus.NOT_FOUND:  # It has timed out meanwhile.
                    raise
        return bool(ours)

    def _call(self, method: str, path: str, body: object = None) -> dict[str, Any]:
        headers, content = (self._headers | http.JSON, json.dumps(body).encode()) if body else (self._headers, None)
        response = self._http.request(method, self._api_url + path, headers, content)
        answer, status = http.json_object(response.body), response.status
        if 200 <= status < 300:
            return answer
        error = answer.get("error")
        # Without DMDATA's own words it is a proxy's refusal, and says nothing of the key or the contract.
        if not isinstance(error, dict):
            raise DmdataError(f"HTTP {status}", retry_after=http.retry_after(response.headers))
        reason = f"HTTP {status} ({str(error.get('message'))[:200]}) {tr(_FIXES[status]) if status in _FIXES else ''}"
        raise DmdataError(reason.strip(), status, http.retry_after(response.headers))

    def close(self) -> None:
        self._http.close()
