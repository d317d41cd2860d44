"""urllib3's pools, with connections that say when they failed before any of the request was sent.

urllib3 reports a proxy's refusal of CONNECT, or a handshake that stalls or is cut, with the same exceptions as a lost
answer. Only the connection knows which it was.
"""

import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from http.client import HTTPException
from urllib.parse import unquote

import urllib3
from urllib3.connection import HTTPConnection, HTTPSConnection

_KEPT_OPEN = 32  # connections to one host


class NotConnectedError(Exception):
    """No request was sent. urllib3 lets this pass untouched, since it is none of the errors that it knows."""

    def __init__(self, cause: BaseException) -> None:
        super().__init__(cause)
        self.cause = cause


@contextmanager
def _connecting() -> Iterator[None]:
    try:
        yield
    except urllib3.exceptions.HTTPError as error:
        raise NotConnectedError(error.__cause__ or error) from None
    except (OSError, HTTPException, ValueError) as error:
        raise NotConnectedError(error) from None


class _Plain(HTTPConnection):
    def connect(self) -> None:
        with _connecting():
            super().connect()


class _Secure(HTTPSConnection):
    def connect(self) -> None:
        """This includes the proxy's tunnel and the TLS handshake."""
        with _connecting():
            super().connect()


class _PlainPool(urllib3.HTTPConnectionPool):
    ConnectionCls = _Plain


class _SecurePool(urllib3.HTTPSConnectionPool):
    ConnectionCls = _Secure


def new_pool(proxy: str | None, context: ssl.SSLContext | None) -> urllib3.PoolManager:
    """Its requests raise NotConnectedError, beside urllib3's own errors."""
    if proxy:
        auth = urllib3.util.parse_url(proxy).auth
        headers = urllib3.make_headers(proxy_basic_auth=unquote(auth)) if auth else None
        pool: urllib3.PoolManager = urllib3.ProxyManager(
            proxy, proxy_headers=headers, maxsize=_KEPT_OPEN, ssl_context=context
        )
    else:
        pool = urllib3.PoolManager(maxsize=_KEPT_OPEN, ssl_context=context)
    pool.pool_classes_by_scheme = {"http": _PlainPool, "https": _SecurePool}
    return pool
