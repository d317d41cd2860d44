"""Types for the config's addresses and secrets. Reading a secret also keeps it out of logs."""

import ipaddress
import re
from typing import Annotated
from urllib.parse import urlsplit

from bot.documents.values import Parsed, choice, half_width, number
from bot.language import later, tr
from bot.telemetry import secrets


def _url(text: str) -> str:
    url = half_width(text)
    try:
        parts = urlsplit(url)
        sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and re.fullmatch("[!-~]+", url)
    except ValueError:
        sound = False
    if not sound:
        raise ValueError(tr("{key} is not a URL. It starts with https:// and has no spaces.", key="{key}"))
    return url


def _secret_url(text: str) -> str:
    url = secrets.remember_url(_url(text))
    for value in re.findall("[?&](?:sig|key|token)=([^&]+)", url):
        secrets.remember(value)
    return url


def _proxy_url(text: str) -> str:
    """Offices write a proxy as HOST:PORT."""
    url = _url(text if "://" in half_width(text) else f"http://{text}")
    secrets.remember(urlsplit(url).password or "")
    return url


def _token(text: str) -> str:
    if not re.fullmatch("[!-~]+", text):
        raise ValueError(tr("{key} has a space or a full-width character in it. Copy it again.", key="{key}"))
    return secrets.remember(text)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def one_of(*words: str) -> Parsed:
    return choice(later("a choice for {key}"), {word: word for word in words})


Url = Annotated[str, Parsed(_url)]
BaseUrl = Annotated[str, Parsed(lambda text: _url(text).rstrip("/") + "/")]
Secret = Annotated[str, Parsed(secrets.remember)]
Token = Annotated[str, Parsed(_token)]
SecretUrl = Annotated[str, Parsed(_secret_url)]
ProxyUrl = Annotated[str, Parsed(_proxy_url)]
Timeout = Annotated[float, number(0.1, 600)]
