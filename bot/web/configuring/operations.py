"""The screens for where troubles go, and for the office's network."""

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from bot.configuring import network as network_settings
from bot.configuring import trials
from bot.configuring import troubles as trouble_settings
from bot.configuring.connections import connections_in
from bot.configuring.draft import FormError
from bot.language import current, tr
from bot.model import limits
from bot.settings.config import JMA_FEED, JMA_INTERVAL
from bot.telemetry.secrets import redact
from bot.web.access import Need, needs
from bot.web.configuring.changes import changing, current_draft, first_setup, in_setup, typed
from bot.web.configuring.screens import first_undone, go_to, saved, show


def add_to(blueprint: Blueprint) -> None:
    blueprint.add_url_rule("/troubles", view_func=troubles, methods=["GET", "POST"])
    blueprint.add_url_rule("/network", view_func=network, methods=["GET", "POST"])


@needs(Need.ADMIN)
def troubles() -> ResponseReturnValue:
    draft, error = current_draft(), None
    if request.method == "POST":
        values = typed()
        try:
            with changing() as changed:
                trouble_settings.fill_in(changed, values)
            return saved("review")
        except FormError as refusal:
            error = refusal
    elif in_setup() and not draft.written("operator", "notify"):
        values = trouble_settings.fields_for(first_setup().choices.destinations) | {"operator_language": current()}
    else:
        values = trouble_settings.values_of(draft)
    return show(
        "troubles",
        "troubles",
        error,
        values=values,
        connections=list(connections_in(draft)),
        field_of=trouble_settings.field_of,
        has_heartbeat=trouble_settings.has_heartbeat(draft),
    )


@needs(Need.ADMIN, most_bytes=limits.MB)
def network() -> ResponseReturnValue:
    draft, error = current_draft(), None
    values = network_settings.values_of(draft)
    if request.method == "POST":
        values, certificate = typed(), request.files.get("certificate")
        try:
            with changing() as changed:
                network_settings.fill_in(changed, values, certificate.read() if certificate else b"")
            return _try_the_feed() if "try" in values else saved(_before_network())
        except FormError as refusal:
            error = refusal
    return show(
        "network",
        "",
        error,
        values=values,
        has_password=network_settings.has_password(draft),
        certificate=draft.written("ca_file"),
        back=_before_network(),
        usual_feed=JMA_FEED,
        usual_interval=JMA_INTERVAL,
    )


def _before_network() -> str:
    """Return the view that has the link to the network's screen."""
    if not in_setup():
        return "index"
    return "review" if first_undone() == "review" else "destinations"


def _try_the_feed() -> ResponseReturnValue:
    failure = trials.feed_failure(current_draft().config())
    if failure:
        return go_to("network", redact(tr("Saved, but JMA cannot be reached: {reason}", reason=failure))[:600], "bad")
    return go_to("network", tr("Saved, and JMA's feed was read."))
