"""/login, /logout and /account."""

import logging
import math
import re
from http import HTTPStatus

from flask import Blueprint, flash, redirect, render_template, request
from flask.typing import ResponseReturnValue

from bot.accounts.account import Account
from bot.accounts.book import AccountError
from bot.language import tr, tr_count
from bot.web.access import Need, needs, viewer
from bot.web.crowd import waiting
from bot.web.gate import gate, hosts
from bot.web.links import link

log = logging.getLogger(__name__)

blueprint = Blueprint("people", __name__)

_OWN_PATH = re.compile(r"/(?!/)[^\x00-\x1f\x7f\\]*")


class _NotProvenError(Exception):
    def __init__(self, sentence: str, status: HTTPStatus) -> None:
        super().__init__(sentence)
        self.status = status


@blueprint.get("/login")
@needs(Need.GUEST)
def login() -> ResponseReturnValue:
    return redirect(_onward()) if viewer().signed_in else _login_form()


@blueprint.post("/login")
@needs(Need.GUEST)
def sign_in() -> ResponseReturnValue:
    try:
        account = _proven(request.form.get("name", ""), request.form.get("password", ""))
    except _NotProvenError as refusal:
        return _login_form(str(refusal)), refusal.status
    gate().sign_in(account)
    log.info(tr("{name} signed in from {address}.", name=account.name, address=hosts.client_address(gate().web)))
    return redirect(_onward(), HTTPStatus.SEE_OTHER)


@blueprint.post("/logout")
@needs(Need.ACCOUNT)
def sign_out() -> ResponseReturnValue:
    gate().sign_out()
    return redirect(link("people.login"), HTTPStatus.SEE_OTHER)


@blueprint.get("/account")
@needs(Need.ACCOUNT)
def own_account() -> str:
    return _account_form({})


@blueprint.post("/account")
@needs(Need.ACCOUNT)
def change_password() -> ResponseReturnValue:
    form = request.form
    if form.get("password") != form.get("again"):
        return _account_form({"again": [tr("The two passwords differ.")]}), HTTPStatus.UNPROCESSABLE_ENTITY
    try:
        _proven(viewer().name, form.get("present", ""))
        gate().sign_in(gate().accounts.set_password(viewer().name, form.get("password", "")))
    except _NotProvenError as refusal:
        return _account_form({"present": [str(refusal)]}), refusal.status
    except AccountError as error:
        return _account_form({"password": [str(error)]}), HTTPStatus.UNPROCESSABLE_ENTITY
    flash(tr("Your password is changed, and you are signed out everywhere else."), "good")
    return redirect(link("people.own_account"), HTTPStatus.SEE_OTHER)


def _proven(name: str, password: str) -> Account:
    address = hosts.client_address(gate().web)
    with waiting():
        wait = gate().throttle.admit(name, address)
        account = None if wait else gate().accounts.verify(name, password)
    if wait:
        sentence = tr_count(
            "There have been too many tries. Wait {count} minute.",
            "There have been too many tries. Wait {count} minutes.",
            math.ceil(wait.total_seconds() / 60),
        )
        raise _NotProvenError(sentence, HTTPStatus.TOO_MANY_REQUESTS)
    if account is None:
        # The name is left out, since people type their password there by mistake.
        log.warning(tr("A sign-in from {address} failed.", address=address))
        raise _NotProvenError(tr("The name or the password is wrong."), HTTPStatus.FORBIDDEN)
    gate().throttle.forgive(name, address)
    return account


def _onward() -> str:
    """Where to go after signing in. It is relative, so it cannot lead to another site."""
    wanted = request.args.get("next", "")
    return f".{wanted}" if _OWN_PATH.fullmatch(wanted) else "./"


def _login_form(refusal: str = "") -> str:
    return render_template("people/login.html.j2", refusal=refusal, has_accounts=bool(gate().accounts))


def _account_form(errors: dict[str, list[str]]) -> str:
    return render_template("people/own.html.j2", account=gate().accounts.named(viewer().name), errors=errors)
