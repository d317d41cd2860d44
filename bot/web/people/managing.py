"""/settings/accounts, where an admin adds, changes and removes accounts."""

import logging
from http import HTTPStatus

from flask import Blueprint, abort, flash, redirect, render_template, request
from flask.typing import ResponseReturnValue

from bot.accounts import passwords
from bot.accounts.account import Account, Role
from bot.accounts.book import AccountError, teams_for
from bot.language import later, tr
from bot.web.access import Need, needs, viewer
from bot.web.gate import gate
from bot.web.instance import running
from bot.web.links import link

log = logging.getLogger(__name__)

blueprint = Blueprint("accounts", __name__, url_prefix="/settings/accounts")


@blueprint.get("")
@needs(Need.ADMIN)
def index() -> str:
    return render_template("people/list.html.j2", accounts=gate().accounts.all())


@blueprint.route("/new", methods=["GET", "POST"])
@needs(Need.ADMIN)
def add() -> ResponseReturnValue:
    if request.method != "POST":
        return _form(None)
    password = request.form.get("password", "")
    by_proxy_alone = not password and gate().web.user_header
    try:
        account = gate().accounts.add(
            request.form.get("name", ""), *_duty(), password=None if by_proxy_alone else password
        )
    except AccountError as error:
        return _form(None, error), HTTPStatus.UNPROCESSABLE_ENTITY
    return _done(tr("Added {name}.", name=account.name))


@blueprint.route("/change", methods=["GET", "POST"])
@needs(Need.ADMIN)
def change() -> ResponseReturnValue:
    account = _someone_else()
    if request.method != "POST":
        return _form(account)
    role, teams = _duty()
    try:
        teams_for(role, teams)  # Neither half of the form is saved unless both are sound.
        if request.form.get("password"):
            gate().accounts.set_password(account.name, request.form["password"])
        gate().accounts.set_role(account.name, role, teams)
    except AccountError as error:
        return _form(account, error), HTTPStatus.UNPROCESSABLE_ENTITY
    return _done(tr("Changed {name}.", name=account.name))


@blueprint.post("/remove")
@needs(Need.ADMIN)
def remove() -> ResponseReturnValue:
    return _done(tr("Removed {name}.", name=gate().accounts.remove(_someone_else().name).name))


def _someone_else() -> Account:
    """An admin who cannot demote or remove themselves always leaves one admin."""
    account = gate().accounts.find(request.args.get("name", "")) or abort(404)
    if account.name == viewer().name:
        abort(403, later("Only another admin can change or remove your own account."))
    return account


def _duty() -> tuple[Role, list[str] | None]:
    if request.form.get("role") not in [*Role]:
        abort(400)
    return Role(request.form["role"]), None if "all_teams" in request.form else request.form.getlist("teams")


def _form(account: Account | None, error: AccountError | None = None) -> str:
    role, teams = (account.role, account.teams) if account else (Role.VIEWER, ())
    chosen = _duty() if error else (role, teams)
    return render_template(
        "people/account.html.j2",
        account=account,
        role=chosen[0],
        chosen_teams=chosen[1],
        teams=dict.fromkeys([*running().rulebook.teams, *(teams or ())]),
        errors={error.field: [str(error)]} if error else {},
        has_proxy=bool(gate().web.user_header),
        shortest=passwords.SHORTEST,
    )


def _done(sentence: str) -> ResponseReturnValue:
    log.info("%s: %s", viewer().name, sentence)
    flash(sentence, "good")
    return redirect(link("accounts.index"), HTTPStatus.SEE_OTHER)
