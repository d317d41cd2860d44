"""HTTP with a ceiling on size and time, through any proxy."""

import io
import json
import re
import ssl
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any
from urllib.parse import urlsplit

import urllib3

from bot.language import tr
from bot.language.reasons import reason_for
from bot.model.limits import MB
from bot.model.text import one_line
from bot.network import tls
from bot.network.connections import NotConnectedError, new_pool
from bot.network.proxies import proxy_for
from bot.telemetry import secrets

USER_AGENT = "keiho-bot"
JSON = {"Content-Type": "application/json; charset=utf-8"}
FORM = {"Content-Type": "application/x-www-form-urlencoded"}
LONGEST_RETRY_AFTER = 3600
_TUNNEL_REFUSED = re.compile("Tunnel connection failed: (.+)")  # as http.client words it
# A firewall may drop an idle connection without a word, and the next warning would wait for the timeout.
IDLE_SECONDS = 10
_OPTIONS: dict[str, Any] = {
    "preload_content": False,
    "redirect": False,
    # A kept-alive connection may have been closed meanwhile, and a second GET is harmless.
    "retries": urllib3.Retry(total=1, connect=0, other=0, allowed_methods=["GET"], respect_retry_after_header=False),
}


class HttpError(Exception):
    def __init__(self, reason: str, *, reached: bool = True) -> None:
        super().__init__(secrets.redact(one_line(reason)))
        self.reached = reached  # False if the request certainly never arrived


class TooLargeError(HttpError):
    pass


@dataclass(frozen=True, slots=True)
class Response:
    status: int
    headers: Mapping[str, str]
    body: bytes


def json_in(body: bytes | str) -> Any:
    """None for what is not JSON, such as a proxy's page."""
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        return None


def json_object(body: bytes | str) -> dict[str, Any]:
    """Empty for anything else."""
    data = json_in(body)
    return data if isinstance(data, dict) else {}


def retry_after(headers: Mapping[str, object]) -> float:
    value = next((str(value) for name, value in headers.items() if name.lower() == "retry-after"), "0")
    try:
        return max(0, min(float(value), LONGEST_RETRY_AFTER))
    except ValueError:
        return 0


class Client:
    """Redirects and real retries are the caller's to decide."""

    def __init__(self, timeout: float) -> None:
        self.timeout = timeout
        self._pools: dict[tuple[str, ...], urllib3.PoolManager] = {}
        self._last_used: dict[tuple[str, ...], float] = {}
        self._received = 0
        self._lock = threading.Lock()

    def take_received(self) -> int:
        """The bytes that have come over the wire since the last call."""
        with self._lock:
            received, self._received = self._received, 0
        return received

    def request(
        self,
        method: str,
        url: str,
        headers: Mapping[str, str] | None = None,
        body: bytes | None = None,
        limit: int = MB,
    ) -> Response:
        deadline = time.monotonic() + 2 * self.timeout  # for a body that trickles in
        sent = {"User-Agent": USER_AGENT, "Accept-Encoding": "gzip", **(headers or {})}
        try:
            pool = self._pool(url)
        except (urllib3.exceptions.HTTPError, OSError, ValueError) as error:
            reason = tr("ca_file or the proxy's address cannot be used: {error}", error=error)
            raise HttpError(reason, reached=False) from None
        try:
            response = pool.request(method, url, body, headers=sent, timeout=self.timeout, **_OPTIONS)
            try:
                content = _read_body(partial(response.read1, decode_content=True), limit, deadline)
                return Response(response.status, response.headers, content)
            except BaseException:
                response.close()
                raise
            finally:
                with self._lock:
                    self._received += response.tell()
                response.release_conn()
        except NotConnectedError as error:
            raise HttpError(self._why_not_connected(error.cause), reached=False) from None
        except (urllib3.exceptions.HTTPError, OSError, ValueError) as error:
            cause = getattr(error, "reason", None) or error
            cause = getattr(cause, "original_error", cause)  # A ProxyError only wraps what went wrong.
            raise HttpError(reason_for(cause.__cause__ or cause)) from None

    def _why_not_connected(self, cause: BaseException) -> str:
        if isinstance(cause, ssl.SSLCertVerificationError):
            tls.forget()
            self._pools = {}
            return tls.with_fix(cause)
        refusal = _TUNNEL_REFUSED.match(str(cause))
        if refusal:
            return tr("the proxy answered {status}", status=refusal[1])
        return reason_for(cause)

    def _pool(self, url: str) -> urllib3.PoolManager:
        origin, now = urlsplit(url)[:2], time.monotonic()
        with self._lock:
            pool = self._pools.get(origin)
            if pool is None or now - self._last_used[origin] >= IDLE_SECONDS:
                pool = new_pool(proxy_for(url), tls.context() if origin[0] == "https" else None)
                self._pools[origin] = pool
            self._last_used[origin] = now
            return pool

    def close(self) -> None:
        for pool in self._pools.values():
            pool.clear()


def _read_body(read_some: Callable[[int], bytes], limit: int, deadline: float) -> bytes:
    body = io.BytesIO()
    while chunk := read_some(256 * 1024):
        body.write(chunk)
        if body.tell() > limit:
            raise TooLargeError(tr("larger than the limit of {limit} MB", limit=limit // MB))
        if time.monotonic() > deadline:
            raise HttpError(tr("the download took too long"))
    return body.getvalue()
