"""WebSockets, with the trust and the proxy that HTTP has."""

import logging
import ssl
from collections.abc import Iterator
from contextlib import contextmanager

from websockets.exceptions import WebSocketException
from websockets.sync.client import ClientConnection, connect
from websockets.typing import Subprotocol

from bot.language.reasons import reason_for
from bot.network import http, proxies, tls

_CLOSE_SECONDS = 1  # a dead peer never answers

# The library quotes the URL, which may be a secret, and says nothing that its exceptions do not.
_UNHEARD = logging.Logger("websockets", logging.CRITICAL + 1)  # noqa: LOG001 (no setting may turn it on)


@contextmanager
def opened(url: str, subprotocol: str, *, timeout: float, limit: int) -> Iterator[ClientConnection]:
    """Raises HttpError, also for a failure within the block. Noticing a silent peer is left to the caller."""
    try:
        proxy = proxies.proxy_for("http" + url.removeprefix("ws"))
        with connect(
            url,
            ssl=tls.context() if url.startswith("wss:") else None,
            proxy=proxy,
            proxy_ssl=tls.context() if proxy and proxy.startswith("https:") else None,
            subprotocols=[Subprotocol(subprotocol)],
            user_agent_header=http.USER_AGENT,
            compression=None,
            open_timeout=timeout,
            close_timeout=_CLOSE_SECONDS,
            ping_interval=None,
            max_size=limit,
            logger=_UNHEARD,
        ) as connection:
            yield connection
    except ssl.SSLCertVerificationError as error:
        tls.forget()
        raise http.HttpError(tls.with_fix(error), reached=False) from None
    except (WebSocketException, OSError, ValueError, ImportError) as error:  # The last is for a SOCKS proxy.
        raise http.HttpError(reason_for(error) or type(error).__name__) from None
