"""The WSGI application."""

import hmac
import threading
from base64 import b64decode
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from http import HTTPStatus
from importlib.resources import files
from urllib.parse import parse_qs, urlsplit
from wsgiref.types import StartResponse, WSGIEnvironment

import jinja2
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from pydantic import TypeAdapter
from pydantic_core import to_json

from bot.documents.config_values import is_loopback
from bot.insight import health, push
from bot.insight.status import LEGEND, Status, status
from bot.language import LANGUAGES, current, speaking, tr
from bot.messages import sites
from bot.messages.words import WORDS
from bot.store import memory
from bot.store.errors import StoreError
from bot.telemetry import metrics
from bot.web.instance import Instance

_JSON, _TEXT = "application/json; charset=utf-8", "text/plain; charset=utf-8"
_ASSETS = {"/status.css": "text/css; charset=utf-8", "/status.js": "text/javascript; charset=utf-8"}
_HEADERS = [
    ("Cache-Control", "no-store"),
    ("Content-Security-Policy", "default-src 'self'; img-src data:; frame-ancestors 'none'"),
    ("Referrer-Policy", "no-referrer"),
    ("X-Content-Type-Options", "nosniff"),
]
_SOON = ("Retry-After", "10")
_COOKIE = "keiho_token"
_SITES_PER_TOWN = 5

MOST_VIEWERS = 32  # that may wait for a page at once, each holding one of the server's threads


@dataclass(frozen=True, slots=True)
class Reply:
    status: HTTPStatus
    body: bytes
    content_type: str = _TEXT
    headers: tuple[tuple[str, str], ...] = ()


class Application:
    def __init__(self, instance: Instance) -> None:
        instance.config.require("web", "token")
        self._instance = instance
        self._config = instance.config.file
        self._one_at_a_time = threading.Lock()  # Each page reads the whole state; a crowd must not starve the bot.
        self._viewers = threading.Semaphore(MOST_VIEWERS)
        self._page = jinja2.Environment(
            loader=jinja2.PackageLoader("bot.web", "."), autoescape=True, trim_blocks=True, lstrip_blocks=True
        ).get_template("status.html.j2")

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        with speaking(_language_asked(environ) or self._config.operator.language):
            try:
                reply = self._route(environ)
            except StoreError:
                reply = _plain(HTTPStatus.SERVICE_UNAVAILABLE, tr("The database cannot be read."))
        headers = [("Content-Type", reply.content_type), ("Content-Length", str(len(reply.body))), *reply.headers]
        start_response(f"{reply.status.value} {reply.status.phrase}", [*headers, *_HEADERS])
        return [] if environ["REQUEST_METHOD"] == "HEAD" else [reply.body]

    def _route(self, environ: WSGIEnvironment) -> Reply:
        path, query = environ.get("PATH_INFO", "/"), parse_qs(environ.get("QUERY_STRING", ""))
        if path != "/healthz" and (refusal := self._refusal(environ, query.get("token", []))):
            return refusal
        if environ["REQUEST_METHOD"] not in ("GET", "HEAD"):
            return _plain(HTTPStatus.METHOD_NOT_ALLOWED, tr("This page is read-only."), ("Allow", "GET, HEAD"))
        if path == "/healthz":
            return self._health()
        if path == "/metrics":
            return Reply(HTTPStatus.OK, generate_latest(metrics.REGISTRY), CONTENT_TYPE_LATEST)
        if path in _ASSETS:
            return Reply(HTTPStatus.OK, (files("bot.web") / path[1:]).read_bytes(), _ASSETS[path])
        teams = query.get("team", [])
        if path not in ("/", "/status.json") or not set(teams) <= self._instance.rulebook.teams.keys():
            return _plain(HTTPStatus.NOT_FOUND, tr("Not found."))
        if not self._viewers.acquire(blocking=False):
            return _plain(HTTPStatus.SERVICE_UNAVAILABLE, tr("Too many are asking for this page. Try again."), _SOON)
        try:
            with self._one_at_a_time:
                return self._view(path, query)
        finally:
            self._viewers.release()

    def _view(self, path: str, query: dict[str, list[str]]) -> Reply:
        shown = self._status(query.get("team", []))
        if path == "/status.json":
            return Reply(HTTPStatus.OK, TypeAdapter(Status).dump_json(shown), _JSON)
        # The page's own requests carry the token in a cookie, so that it is written in no page.
        cookie = f"{_COOKIE}={(self._config.web.token or '').encode().hex()}; HttpOnly; SameSite=Strict; Path=/"
        headers = (("Set-Cookie", cookie),) if "token" in query and self._config.web.token else ()
        return Reply(HTTPStatus.OK, self._html(shown), "text/html; charset=utf-8", headers)

    def _refusal(self, environ: WSGIEnvironment, in_query: list[str]) -> Reply | None:
        if not (token := self._config.web.token):
            # Without a token, another site's script could still reach us by pointing its own name at 127.0.0.1.
            local = is_loopback(_host_name(environ.get("HTTP_HOST", "localhost")))
            return None if local else _plain(HTTPStatus.FORBIDDEN, tr("Set web.token to serve other host names."))
        if any(hmac.compare_digest(offer, token.encode()) for offer in _offers(environ, in_query)):
            return None
        challenge = ("WWW-Authenticate", 'Basic realm="Keiho"')
        return _plain(HTTPStatus.UNAUTHORIZED, tr("Give web.token as the password or a bearer token."), challenge)

    def _health(self) -> Reply:
        now = self._instance.clock()
        with self._instance.database.visit() as connection:
            ledger = memory.load_ledger(connection, [health.FEEDS, health.BASELINE, health.LAST_READ, push.SOCKET])
            condition = health.assess(connection, ledger, now, self._config.feed.interval)
        verdict = "ok" if condition.sound else "stale"
        if not self._instance.vitals.sound:
            verdict = "failing"
        body = {
            "status": verdict,
            "data_age_seconds": condition.age_seconds(now),
            "leader": self._instance.database.leading,
            **({"push": condition.socket} if condition.socket else {}),
        }
        return Reply(HTTPStatus.OK if verdict == "ok" else HTTPStatus.SERVICE_UNAVAILABLE, to_json(body), _JSON)

    def _status(self, names: list[str]) -> Status:
        teams = [team for team in self._instance.rulebook.teams.values() if not names or team.name in names]
        with self._instance.database.visit() as connection:
            return status(connection, teams, self._instance.clock(), self._config.feed.interval)

    def _html(self, shown: Status) -> bytes:
        language = self._config.operator.language if len(shown.teams) != 1 else shown.teams[0].language
        words = WORDS[language]

        def time(moment: datetime | None) -> str:
            return words.time(moment) if moment else "－"

        return self._page.render(
            status=shown,
            language=language,
            trouble_language=current(),
            words=words,
            time=time,
            briefly=lambda labels: sites.briefly(labels, _SITES_PER_TOWN, words),
            legend=LEGEND,
            mark=words.get(self._instance.renderer.mark),
            credit=words.say("credit", editor=self._config.operator.name or "Keiho"),
        ).encode()


def _plain(status: HTTPStatus, sentence: str, *headers: tuple[str, str]) -> Reply:
    return Reply(status, f"{sentence}\n".encode(), _TEXT, headers)


def _language_asked(environ: WSGIEnvironment) -> str | None:
    """For errors only: the page is in its team's language. Browsers list the most wanted first."""
    asked = (tag.strip()[:2].lower() for tag in environ.get("HTTP_ACCEPT_LANGUAGE", "").split(","))
    return next((language for language in asked if language in LANGUAGES), None)


def _host_name(header: str) -> str:
    try:
        return urlsplit(f"//{header}").hostname or ""
    except ValueError:
        return ""


def _offers(environ: WSGIEnvironment, in_query: list[str]) -> list[bytes]:
    scheme, _, credentials = environ.get("HTTP_AUTHORIZATION", "").partition(" ")
    cookies = dict(cookie.strip().partition("=")[::2] for cookie in environ.get("HTTP_COOKIE", "").split(";"))
    offers = [token.encode() for token in in_query]
    try:
        offers.append(b64decode(credentials).partition(b":")[2] if scheme.lower() == "basic" else credentials.encode())
        offers.append(bytes.fromhex(cookies.get(_COOKIE, "")))
    except ValueError:
        pass
    return offers
