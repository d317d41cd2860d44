"""HTTP with a ceiling on size and time, through the proxy that the environment names."""

import io
import ssl
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote, urlsplit
from urllib.request import getproxies, proxy_bypass

import urllib3

from bot import secrets
from bot.limits import MB
from bot.text import one_line

USER_AGENT = "keiho-bot"
_LONGEST_RETRY_AFTER = 3600
_IDLE_SECONDS = 10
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


def proxy_for(url: str) -> str | None:
    parts = urlsplit(url)
    proxies = getproxies()
    proxy = None if proxy_bypass(parts.netloc) else proxies.get(parts.scheme) or proxies.get("all")
    return proxy if not proxy or "://" in proxy else f"http://{proxy}"


def retry_after(headers: Mapping[str, object]) -> float:
    value = next((str(value) for name, value in headers.items() if name.lower() == "retry-after"), "0")
    try:
        return max(0, min(float(value), _LONGEST_RETRY_AFTER))
    except ValueError:
        return 0


class Client:
    """Redirects and real retries are the caller's to decide."""

    def __init__(self, timeout: float) -> None:
        self.timeout = timeout
        self._pools: dict[tuple[str, ...], urllib3.PoolManager] = {}
        self._last_used = 0.0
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
            response = self._pool(url).request(method, url, body, headers=sent, timeout=self.timeout, **_OPTIONS)
            try:
                return Response(response.status, response.headers, _read(response, limit, deadline))
            except BaseException:
                response.close()
                raise
            finally:
                with self._lock:
                    self._received += response.tell()
                response.release_conn()
        except (urllib3.exceptions.HTTPError, OSError, ValueError) as error:
            cause = getattr(error, "reason", None) or error
            # Other TLS errors can come after the request was sent.
            untrusted = any(isinstance(reason, ssl.SSLCertVerificationError) for reason in getattr(cause, "args", ()))
            unreached = untrusted or isinstance(cause, urllib3.exceptions.ConnectTimeoutError)
            raise HttpError(str(cause.__cause__ or cause), reached=not unreached) from None

    def _pool(self, url: str) -> urllib3.PoolManager:
        # A firewall may drop an idle connection without a word, and the next warning would wait for the timeout.
        last_used, self._last_used = self._last_used, time.monotonic()
        pools = self._pools = self._pools if self._last_used - last_used < _IDLE_SECONDS else {}
        origin = urlsplit(url)[:2]
        if origin not in pools:
            proxy = proxy_for(url)
            pools.setdefault(origin, _proxy_pool(proxy) if proxy else urllib3.PoolManager(maxsize=32))
        return pools[origin]

    def close(self) -> None:
        for pool in self._pools.values():
            pool.clear()


def _proxy_pool(proxy: str) -> urllib3.PoolManager:
    auth = urllib3.util.parse_url(proxy).auth
    headers = urllib3.make_headers(proxy_basic_auth=unquote(auth)) if auth else None
    return urllib3.ProxyManager(proxy, proxy_headers=headers, maxsize=32)


def _read(response: urllib3.BaseHTTPResponse, limit: int, deadline: float) -> bytes:
    body = io.BytesIO()
    while chunk := response.read1(256 * 1024, decode_content=True):
        body.write(chunk)
        if body.tell() > limit:
            raise TooLargeError(f"larger than the limit of {limit // MB} MB")
        if time.monotonic() > deadline:
            raise HttpError("the download took too long")
    return body.getvalue()
