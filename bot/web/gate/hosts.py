"""Under which name, and from where, a request came.

Another site's script can reach us by pointing its own name at our address. So a name must be one that we know.
"""

import ipaddress
import socket
from contextlib import suppress
from functools import cache
from urllib.parse import urlsplit

from flask import request

from bot.documents.config_values import is_loopback
from bot.settings.config import WebConfig


def host_name() -> str:
    try:
        return (urlsplit(f"//{request.headers.get('Host', 'localhost')}").hostname or "").removesuffix(".")
    except ValueError:
        return ""


def is_local(web: WebConfig) -> bool:
    return web.on_loopback and is_loopback(request.remote_addr or "") and is_loopback(host_name())


def is_known(web: WebConfig) -> bool:
    """An address is always known, since only a name can be pointed elsewhere."""
    name = host_name()
    with suppress(ValueError):
        return bool(ipaddress.ip_address(name))
    return is_loopback(name) or name in web.hosts or name in _own_names()


@cache
def _own_names() -> frozenset[str]:
    name = socket.gethostname().lower()
    return frozenset({name, f"{name}.local", socket.getfqdn().lower()} - {""})


def proxys_user(web: WebConfig) -> str:
    """Return the name of whoever a trusted proxy has signed in, if it has."""
    if not (web.user_header and _is_from_proxy(web)):
        return ""
    return request.headers.get(web.user_header, "").encode("latin-1", "replace").decode(errors="replace")


def client_address(web: WebConfig) -> str:
    """The proxy adds the last address of the header. Those before it are whatever the client claimed."""
    forwarded = request.headers.get("X-Forwarded-For", "").rpartition(",")[2].strip() if _is_from_proxy(web) else ""
    return forwarded[:64] or request.remote_addr or ""


def _is_from_proxy(web: WebConfig) -> bool:
    try:
        address = ipaddress.ip_address(request.remote_addr or "")
    except ValueError:
        return False
    return any(address in network for network in web.trusted_proxy.addresses) if web.trusted_proxy else False
