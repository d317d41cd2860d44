"""Decides who is asking, and whether the view that they ask for is theirs. Every request passes here first."""

from pathlib import Path
from typing import NoReturn, cast

from flask import Flask, Response, abort, current_app, g, redirect, request, session
from flask.sessions import SecureCookieSessionInterface
from flask_wtf.csrf import CSRFError, CSRFProtect

from bot.accounts.account import Account
from bot.accounts.book import Accounts
from bot.accounts.sessions import LIFETIME, Sessions
from bot.accounts.throttle import Throttle
from bot.documents.problems import ProblemsError
from bot.language import later
from bot.model.clock import Clock, system_clock
from bot.settings.config import WebConfig
from bot.web.access import ANONYMOUS_READER, FORM_BYTES, STRANGER, Access, Need, Viewer, access_to, viewer
from bot.web.gate import hosts, shared_token
from bot.web.instance import attached
from bot.web.links import link, query_with

_FOR_READING = (Need.READER, Need.OVERSEER)
_SAFE_METHODS = ("GET", "HEAD")


class _Cookies(SecureCookieSessionInterface):
    def get_cookie_secure(self, app: Flask) -> bool:
        """Keiho itself speaks plain HTTP. Whoever lies in this header only loses their own cookie."""
        return request.headers.get("X-Forwarded-Proto", "").startswith("https")


class Gate:
    def __init__(self, folder: Path, clock: Clock = system_clock, *, editing: bool = False) -> None:
        """`folder` is the config's. Without `editing`, signing in and editing are off until there is an account."""
        self.accounts = Accounts(folder)
        self.throttle = Throttle(clock)
        self._sessions = Sessions(folder, clock)
        self._editing = editing
        self._csrf = CSRFProtect()

    @property
    def web(self) -> WebConfig:
        instance = attached()
        return instance.config.file.web if instance else WebConfig()

    def guard(self, app: Flask) -> None:
        app.secret_key = self._sessions.key
        app.session_interface = _Cookies()
        app.config.update(
            SESSION_COOKIE_NAME="keiho_session",
            SESSION_COOKIE_SAMESITE="Lax",
            SESSION_REFRESH_EACH_REQUEST=False,
            PERMANENT_SESSION_LIFETIME=LIFETIME,
            WTF_CSRF_CHECK_DEFAULT=False,  # It is checked once the viewer and the size of the body are known to be fit.
            WTF_CSRF_SSL_STRICT=False,  # That needs a referrer, and the page sends none.
            WTF_CSRF_TIME_LIMIT=None,  # A screen may be left open all through a storm.
        )
        self._csrf.init_app(app)
        app.extensions["gate"] = self
        app.before_request(self._admit)
        app.after_request(self._remember_token)
        app.jinja_env.globals["viewer"] = viewer

    def sign_in(self, account: Account) -> None:
        self._sessions.end(session.get("id", ""))
        session.pop("csrf_token", None)
        g.pop("csrf_token", None)
        session["id"] = self._sessions.begin(account)
        session.permanent = True

    def sign_out(self) -> None:
        self._sessions.end(session.get("id", ""))
        session.clear()

    def _admit(self) -> None:
        access = _access_asked()
        if access.need is Need.NOTHING:
            return
        accounts = self._read_accounts()
        is_on = self._editing or accounts is None or bool(accounts)
        if not (is_on or access.need in _FOR_READING):
            abort(404)
        who = self._identify(accounts)
        need = Need.GUEST if is_on and request.endpoint == "static" else access.need  # Signing in needs the styles.
        if not (hosts.is_known(self.web) or (access.need in _FOR_READING and who.role)):
            self._refuse_host(access.need, is_on=is_on)
        if who.role or need is Need.GUEST:
            g.viewer = who
        if not who.meets(need) or (accounts is None and access.need is Need.GUEST):
            self._refuse(who, need, accounts)
        request.max_content_length = request.max_form_memory_size = access.most_bytes
        if request.url_rule and request.method not in _SAFE_METHODS:
            self._check_form()
        if need is not Need.GUEST and not all(map(who.sees, _teams_named())):
            abort(404)

    def _read_accounts(self) -> list[Account] | None:
        """Return None if the file is damaged. That must not pass for having no accounts, which opens the page."""
        try:
            return self.accounts.all()
        except (ProblemsError, OSError):
            return None

    def _identify(self, accounts: list[Account] | None) -> Viewer:
        web = self.web
        if accounts and hosts.is_known(web):
            named = hosts.proxys_user(web)
            account = self.accounts.find(named) if named else self._sessions.account_of(session.get("id", ""), accounts)
            if account:
                return Viewer(account.name, account.role, account.teams)
        if web.token:
            return ANONYMOUS_READER if shared_token.is_offered(web.token) else STRANGER
        return ANONYMOUS_READER if accounts == [] and hosts.is_local(web) else STRANGER

    def _refuse_host(self, need: Need, *, is_on: bool) -> NoReturn:
        if self.web.token and need in _FOR_READING:
            abort(401, later("Give web.token as the password or a bearer token."))
        if is_on:
            abort(403, later("Keiho does not know this host name. Add it to web.hosts in the config."))
        abort(403, later("Set web.token to serve other host names."))

    def _refuse(self, who: Viewer, need: Need, accounts: list[Account] | None) -> NoReturn:
        if who.signed_in:
            abort(403)
        if accounts is None:
            abort(503, later("The accounts cannot be read. `keiho user list` says why."))
        is_a_visit = request.method in _SAFE_METHODS and request.accept_mimetypes.best == "text/html"
        if is_a_visit and (accounts or need not in _FOR_READING):
            wanted = f"{request.path}{query_with()}".removesuffix("?")
            abort(redirect(link("people.login", next=None if wanted == "/" else wanted)))
        if who.role:
            abort(403)
        if self.web.token and need in _FOR_READING:
            abort(401, later("Give web.token as the password or a bearer token."))
        abort(403, later("Sign in first.") if accounts else later("Set web.token to serve other host names."))

    def _check_form(self) -> None:
        try:
            self._csrf.protect()
        except CSRFError:
            abort(400, later("This form is out of date, and nothing was changed. Open it again."))

    def _remember_token(self, response: Response) -> Response:
        shared_token.remember(self.web.token, response)
        return response


def gate() -> Gate:
    return cast("Gate", current_app.extensions["gate"])


def _access_asked() -> Access:
    """An address that leads nowhere is guarded as the overview is, so that a stranger learns nothing from it."""
    if request.endpoint in (None, "static"):
        return Access(Need.READER, FORM_BYTES)
    return access_to(current_app.view_functions[request.endpoint or ""]) or abort(403)


def _teams_named() -> list[str]:
    names = [(request.view_args or {}).get("team", ""), *request.values.getlist("team")]
    return [name for name in names if name]
