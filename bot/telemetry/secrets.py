"""Keeps the configured secrets out of logs, errors, the database and pages."""

import re
from urllib.parse import quote, unquote, urlsplit

_known: set[str] = set()
_URL_PASSWORD = re.compile(r"(?<=://)([^/\s:@]*):[^\s@]+@")
_SHORTEST = 4  # hiding anything shorter would mangle ordinary words


def remember(secret: str) -> str:
    _known.update(form for form in (secret, quote(secret, safe=""), unquote(secret)) if len(form) >= _SHORTEST)
    return secret


def remember_url(url: str) -> str:
    """For a URL whose path is the secret. Libraries quote the path without the host."""
    if len(path := urlsplit(url).path) > 2 * _SHORTEST:
        remember(path)
    return remember(url)


def redact(text: str) -> str:
    for secret in sorted(_known, key=len, reverse=True):
        text = text.replace(secret, "***")
    return _URL_PASSWORD.sub(r"\1:***@", text)
