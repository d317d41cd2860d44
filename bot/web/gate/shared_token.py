"""`web.token`, which lets a wall display or a script read everything, and do nothing."""

import hmac
from base64 import b64decode
from contextlib import suppress
from urllib.parse import unquote_to_bytes

from flask import Response, request

_COOKIE = "keiho_token"


def is_offered(token: str | None) -> bool:
    return _is_among(token, [*_offers_in_query(), *_offers_in_headers()])


def remember(token: str | None, response: Response) -> None:
    """The page's own requests carry the token in a cookie, so that it is written in no page."""
    if token and _is_among(token, _offers_in_query()):
        # A strict cookie would be left out when a link is followed from a chat tool.
        response.set_cookie(_COOKIE, token.encode().hex(), httponly=True, samesite="Lax")


def _is_among(token: str | None, offers: list[bytes]) -> bool:
    return any(hmac.compare_digest(offer, token.encode()) for offer in offers) if token else False


def _offers_in_query() -> list[bytes]:
    """A `+` is a space to a form, and is itself to someone who has pasted a token into an address."""
    pairs = (pair.partition(b"=") for pair in request.query_string.split(b"&"))
    as_pasted = [unquote_to_bytes(value) for name, _, value in pairs if name == b"token"]
    return [*as_pasted, *(token.encode() for token in request.args.getlist("token"))]


def _offers_in_headers() -> list[bytes]:
    scheme, _, credentials = request.headers.get("Authorization", "").partition(" ")
    offers = []
    with suppress(ValueError):
        offers.append(b64decode(credentials).partition(b":")[2] if scheme.lower() == "basic" else credentials.encode())
    with suppress(ValueError):
        offers.append(bytes.fromhex(request.cookies.get(_COOKIE, "")))
    return offers
