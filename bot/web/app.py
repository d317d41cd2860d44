"""Makes the Flask application from its areas."""

import mimetypes
from datetime import datetime
from pathlib import Path

from flask import Flask, Response, request

from bot.language import current
from bot.messages.words import WORDS
from bot.web import errors, languages, monitoring, navigation, record
from bot.web.access import FORM_BYTES
from bot.web.configuring import settings, setup
from bot.web.crowd import Turns
from bot.web.gate import Gate
from bot.web.instance import Instance, attach, attached
from bot.web.links import link, query_with
from bot.web.messages import views as messages
from bot.web.operating import views as operating
from bot.web.overview import views as overview
from bot.web.people import managing
from bot.web.people import views as people
from bot.web.teams import views as teams

_AREAS = [
    overview.blueprint,
    messages.blueprint,
    record.blueprint,
    operating.blueprint,
    monitoring.blueprint,
    people.blueprint,
    managing.blueprint,
    setup.blueprint,
    settings.blueprint,
    teams.blueprint,
]
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'; form-action 'self'"
    ),
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


def create_app(instance: Instance | None = None, gate: Gate | None = None) -> Flask:
    # Windows takes these from its registry, where other programs are known to have set them wrongly.
    mimetypes.add_type("text/css", ".css")
    mimetypes.add_type("text/javascript", ".js")
    app = Flask("bot.web")
    app.config.update(MAX_CONTENT_LENGTH=FORM_BYTES, PROVIDE_AUTOMATIC_OPTIONS=False)
    app.jinja_options = {"autoescape": True, "trim_blocks": True, "lstrip_blocks": True}
    app.jinja_env.globals.update(url_for=link, link=link, query_with=query_with, tabs=navigation.tabs, time=_time)
    app.context_processor(_frame)
    app.after_request(_add_headers)
    app.extensions["turns"] = Turns()
    (gate or _usual_gate(instance)).guard(app)
    languages.install(app)  # after the gate, since the language may be that of the viewer's one team
    errors.install(app)
    for area in _AREAS:
        app.register_blueprint(area)
    if instance:
        attach(app, instance)
    return app


def _usual_gate(instance: Instance | None) -> Gate:
    return Gate(instance.config.resolve(""), instance.clock) if instance else Gate(Path.cwd())


def _time(moment: datetime | None) -> str:
    return WORDS[current()].time(moment) if moment else "－"


def _frame() -> dict[str, str]:
    """What the layout shows around every screen."""
    instance, words = attached(), WORDS[current()]
    if instance is None:
        return {}
    credit = words.say("credit", editor=instance.config.file.operator.name or "Keiho")
    return {"mark": words.get(instance.renderer.mark) or "", "credit": credit}


def _add_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    response.headers["Cache-Control"] = "no-cache" if request.endpoint == "static" else "no-store"
    return response
