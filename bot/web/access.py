"""Who is asking, and what they may see. Every request passes through here before its view."""

import hmac
from base64 import b64decode
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from typing import TypeVar, cast
from urllib.parse import unquote_to_bytes, urlsplit

from flask import Flask, Response, abort, current_app, g, request
from werkzeug.exceptions import Unauthorized

from bot.documents.config_values import is_loopback
from bot.language import later
from bot.rules.teams import Team
from bot.web.instance import attached, running

_COOKIE = "keiho_token"

View = TypeVar("View", bound=Callable[..., object])
_public_views: set[Callable[..., object]] = set()


class Role(StrEnum):
    VIEWER = "viewer"
    EDITOR = "editor"
    ADMIN = "admin"


@dataclass(frozen=True, slots=True)
class Viewer:
    name: str = ""  # of the account, if there is one
    role: Role = Role.VIEWER
    teams: frozenset[str] | None = None  # None is every team
    sees_addresses: bool = False

    def sees(self, team: str) -> bool:
        return self.teams is None or team in self.teams


ANYONE = Viewer()  # whoever has the shared token, or is on this machine when there is no token
NOBODY = Viewer(teams=frozenset())


def viewer() -> Viewer:
    return cast("Viewer", g.get("viewer", NOBODY))


def visible_teams() -> list[Team]:
    return [team for team in running().rulebook.teams.values() if viewer().sees(team.name)]


def asked_teams() -> list[Team]:
    """The teams that `?team=` names, or else all that the viewer may see. A hidden team is like one that is not."""
    teams, names = visible_teams(), set(request.args.getlist("team"))
    if not names <= {team.name for team in teams}:
        abort(404)
    return [team for team in teams if not names or team.name in names]


def public(view: View) -> View:
    """Mark a view that answers whoever asks."""
    _public_views.add(view)
    return view


def install(app: Flask) -> None:
    app.before_request(_identify)
    app.after_request(_remember_token)
    app.jinja_env.globals["viewer"] = viewer


def _identify() -> None:
    if current_app.view_functions.get(request.endpoint or "") in _public_views:
        return
    token = _token()
    if token and not _is_among(token, [*_offers_in_query(), *_offers_in_headers()]):
        raise Unauthorized(later("Give web.token as the password or a bearer token."))
    # Without a token, another site's script could still reach us by pointing its own name at 127.0.0.1.
    if not token and not is_loopback(_host_name()):
        abort(403, later("Set web.token to serve other host names."))
    g.viewer = ANYONE


def _remember_token(response: Response) -> Response:
    """The page's own requests carry the token in a cookie, so that it is written in no page."""
    token = _token()
    if token and _is_among(token, _offers_in_query()):
        # A strict cookie would be left out when a link is followed from a chat tool.
        response.set_cookie(_COOKIE, token.hex(), httponly=True, samesite="Lax")
    return response


def _token() -> bytes:
    instance = attached()
    return (instance.config.file.web.token or "").encode() if instance else b""


def _is_among(token: bytes, offers: list[bytes]) -> bool:
    return any(hmac.compare_digest(offer, token) for offer in offers)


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


def _host_name() -> str:
    try:
        return urlsplit(f"//{request.headers.get('Host', 'localhost')}").hostname or ""
    except ValueError:
        return ""
