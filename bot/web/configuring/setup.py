"""/setup: from an empty folder to a running bot."""

import time
from contextlib import suppress

from flask import Blueprint, flash, redirect, request
from flask.typing import ResponseReturnValue

from bot.accounts import passwords
from bot.accounts.book import AccountError
from bot.configuring import network
from bot.configuring.draft import FormError, reading
from bot.configuring.first_setup import FirstSetup, file_stem
from bot.documents.problems import ProblemsError
from bot.insight import health
from bot.jma import feeds
from bot.language import later, tr
from bot.rules import places as place_names
from bot.setup import scaffold
from bot.setup.presets import Preset
from bot.store import memory
from bot.store.errors import StoreError
from bot.web.access import UPLOAD_BYTES, Need, needs, viewer
from bot.web.configuring import connecting, operations
from bot.web.configuring.changes import choosing, first_setup, in_turn_or_refused, put_to_work, typed
from bot.web.configuring.control import control
from bot.web.configuring.screens import first_undone, go_to, show, unreadable
from bot.web.gate import gate
from bot.web.instance import attached, running
from bot.web.links import link
from bot.web.places import Choice, search_places
from bot.web.uploads import read_upload

blueprint = Blueprint("setup", __name__, url_prefix="/setup")
blueprint.register_error_handler(ProblemsError, unreadable)
connecting.add_to(blueprint)
operations.add_to(blueprint)

_FIRST_READING_SECONDS = 15

POLICIES = {
    Preset.OFFICE: (later("Office or shop"), later("Whether to come in or go home, and a safety check after a quake.")),
    Preset.SCHOOL: (
        later("School"),
        later("The morning's decision to close, keeping pupils in, and outdoor activities."),
    ),
    Preset.SITE: (later("Building site"), later("Stopping work in bad weather, heat, and inspection after a quake.")),
    Preset.CARE: (later("Care home"), later("Leaving at alert level 3, transport, and heat.")),
    "warning": (later("Warnings alone"), later("Warnings, quakes and tsunami at any hour, with no instructions.")),
}


@blueprint.before_app_request
def _lead_to_setup() -> ResponseReturnValue | None:
    if request.blueprint in ("overview", "settings") and control().code and not attached():
        return redirect(link("setup.index"))
    return None


@blueprint.before_request
def _only_once() -> ResponseReturnValue | None:
    return _to_the_live_page() if attached() and request.endpoint != "setup.index" else None


def _to_the_live_page() -> ResponseReturnValue:
    return redirect(link("overview.index"), 303)


@blueprint.route("", methods=["GET", "POST"])
@needs(Need.GUEST)
def index() -> ResponseReturnValue:
    """The one-time address leads here. Only making the account uses its code up."""
    code, offered = control().code, request.args.get("code", "")
    if not (code and code.current()):
        if attached():
            return _to_the_live_page()
        return go_to(first_undone()) if viewer().is_admin else redirect(link("people.login"), 303)
    if not code.fits(offered):
        return show("no_code")[0], 403
    form, error = request.form, None
    if request.method == "POST":
        try:
            if form.get("password") != form.get("again"):
                raise AccountError("again", tr("The two passwords differ. Type them again."))
            account = code.redeem(offered, form.get("name", ""), form.get("password", ""))
            if account:
                gate().sign_in(account)
            return go_to("index")
        except AccountError as refusal:
            error = FormError({refusal.field: str(refusal)})
    return show("account", "index", error, name=form.get("name", ""), shortest=passwords.SHORTEST)


@blueprint.route("/places", methods=["GET", "POST"])
@needs(Need.ADMIN, most_bytes=UPLOAD_BYTES)
def places() -> ResponseReturnValue:
    error = refused = None
    if request.method == "POST":
        try:
            if "upload" not in request.form:
                return _change_places()
            with reading("list"):
                upload = read_upload(request.files.get("list"))
            if upload.listed.places:
                with choosing() as setup:
                    _keep_list(setup, upload.name, upload.content)
                return go_to("places")
            refused = upload.listed
            raise FormError({"list": tr("No site could be read from {name}, so it is not used.", name=upload.name)})
        except FormError as refusal:
            error = refusal
    setup, query = first_setup(), request.args.get("q", "").strip()
    return show(
        "places",
        "places",
        error,
        query=query,
        found=search_places(query) if query else [],
        chosen=[Choice.of(place) for place in setup.places()],
        listed=setup.sites(),
        refused=refused,
    )


def _keep_list(setup: FirstSetup, name: str, content: bytes) -> None:
    for column in setup.keep_list(name, content):
        flash(tr("The column {column} is gone, so choose again under Destinations.", column=column), "caution")


def _change_places() -> ResponseReturnValue:
    form = typed()
    with choosing() as setup, reading("q"):
        added = place_names.resolve(form["add"]) if form.get("add") else None
        names = [*setup.choices.places, *([Choice.of(added).value] if added else [])]
        setup.choices.places = [name for name in dict.fromkeys(names) if name != form.get("remove")]
        if "remove_list" in form:
            _keep_list(setup, "", b"")
    return redirect(link("setup.places", _anchor=None if "remove_list" in form else "by-name"), 303)


@blueprint.route("/policy", methods=["GET", "POST"])
@needs(Need.ADMIN)
def policy() -> ResponseReturnValue:
    choices, error = first_setup().choices, None
    name, chosen = choices.team, choices.policy or Preset.OFFICE.value
    if request.method == "POST":
        name, chosen = typed().get("team_name", ""), typed().get("policy", "")
        try:
            with choosing() as setup:
                with reading("team_name"):
                    setup.choices.team = " ".join(name.split())
                    file_stem(setup.choices.team)
                with reading("policy"):
                    scaffold.parse_policy(chosen)
                setup.choices.policy = chosen
            return go_to("destinations")
        except FormError as refusal:
            error = refusal
    return show("policy", "policy", error, policies=POLICIES, name=name, chosen=chosen)


@blueprint.get("/channels")
@needs(Need.ADMIN)
def destinations() -> ResponseReturnValue:
    has_route = bool(first_setup().choices.routes)
    return show("destinations", "destinations", has_route=has_route, **connecting.listing_values())


@blueprint.route("/review", methods=["GET", "POST"])
@needs(Need.ADMIN)
def review() -> ResponseReturnValue:
    if first_undone() != "review":
        return go_to(first_undone(), tr("Finish this step first."), "info")
    error = None
    if request.method == "POST":
        try:
            with in_turn_or_refused():
                if not attached():  # The button may have been pressed twice.
                    first_setup().finish(put_to_work)
            _say_how_it_began()
            return _to_the_live_page()
        except FormError as refusal:
            error = refusal
    setup = first_setup()
    loaded = setup.team()
    return show(
        "review",
        "review",
        error,
        choices=setup.choices,
        policy=POLICIES.get(setup.choices.policy, [setup.choices.policy])[0],
        listed=setup.sites(),
        team=loaded.draft,
        obstacles=list(setup.obstacles(loaded)),
        recipients=len({target.destination for target in loaded.draft.targets()}) if loaded.draft else 0,
        describe=connecting.describe,
        network=network.values_of(setup.draft()),
        operator=[target.destination for target in setup.draft().config().operator_targets],
    )


def _say_how_it_began() -> None:
    if _first_reading_comes():
        flash(tr("Keiho is now watching."), "good")
    else:
        flash(tr("Keiho has started, but has yet to read JMA. If that lasts, see the network in Settings."), "caution")
    flash(tr("Keep this computer on, and do not let it sleep. Settings can let colleagues open this page."), "info")


def _first_reading_comes() -> bool:
    """Wait a little, since until then the live page can only say that it knows nothing."""
    bot, deadline = running(), time.monotonic() + _FIRST_READING_SECONDS
    while time.monotonic() < deadline:
        with suppress(StoreError), bot.database.visit() as connection:
            ledger = memory.load_ledger(connection, [health.FEEDS, health.BASELINE])
            if health.mark_of(ledger, feeds.MAIN).failures:
                return False
            if ledger.get(health.BASELINE):
                return True
        time.sleep(0.2)
    return False
