"""/settings: an admin changes the config of the running bot."""

import socket
from contextlib import suppress

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from bot.configuring import network
from bot.configuring.draft import FormError
from bot.documents.config_values import is_loopback
from bot.documents.problems import ProblemsError
from bot.language import later
from bot.web import navigation
from bot.web.access import Need, needs, viewer
from bot.web.configuring import connecting, operations
from bot.web.configuring.changes import changing, current_draft
from bot.web.configuring.control import control
from bot.web.configuring.screens import go_to, saved, show, unreadable
from bot.web.instance import running

blueprint = Blueprint("settings", __name__, url_prefix="/settings")
blueprint.register_error_handler(ProblemsError, unreadable)
navigation.add(blueprint, navigation.Entry("settings.index", later("Settings"), 60, lambda: viewer().is_admin))
connecting.add_to(blueprint)
operations.add_to(blueprint)

_EVERY_ADDRESS = "0.0.0.0"  # noqa: S104 (An admin asks for it.)


@blueprint.get("")
@needs(Need.ADMIN)
def index() -> ResponseReturnValue:
    draft = current_draft()
    config = draft.config()
    return show(
        "settings",
        edited_by_hand=config.file != running().config.file,
        operator=[target.destination for target in config.operator_targets],
        network=network.values_of(draft),
        addresses=_addresses_for_colleagues(running().config.file.web.host),
        port=control().port,
        **connecting.listing_values(),
    )


@blueprint.post("")
@needs(Need.ADMIN)
def change() -> ResponseReturnValue:
    """Share the page or stop sharing it. With neither, take up what was edited by hand."""
    try:
        with changing() as draft:
            if "share" in request.form:
                host = _EVERY_ADDRESS if request.form["share"] else "127.0.0.1"
                draft.put(("web", "listen"), f"{host}:{control().port}")
    except FormError as error:
        return go_to("index", str(error)[:600], "bad")
    return saved("")


def _addresses_for_colleagues(host: str) -> list[str]:
    if is_loopback(host):
        return []
    hosts = [host]
    if host in (_EVERY_ADDRESS, "::"):
        hosts = [socket.gethostname().lower()]
        with suppress(OSError, UnicodeError):
            hosts += (address for address in socket.gethostbyname_ex(hosts[0])[2] if not is_loopback(address))
    return [f"http://{f'[{name}]' if ':' in name else name}:{control().port}/" for name in hosts]
