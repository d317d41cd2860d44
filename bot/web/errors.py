"""An error is a screen for a browser that has been let in, and one line of text for anything else."""

from flask import Flask, Response, g, render_template, request
from werkzeug.exceptions import HTTPException, ServiceUnavailable

from bot.language import later, speaking, tr
from bot.store.errors import StoreError
from bot.web import languages

_USUAL = {
    403: later("You are not allowed to do this."),
    404: later("Not found."),
    405: later("This page is read-only."),
    413: later("What was sent is too large."),
    500: later("Keiho could not show this page. The cause is in its log."),
}


def install(app: Flask) -> None:
    app.register_error_handler(HTTPException, _answer)
    app.register_error_handler(StoreError, lambda _: _answer(ServiceUnavailable(later("The database cannot be read."))))


def _answer(error: HTTPException) -> Response:
    response = Response(status=error.code, headers=error.get_headers())
    if error.code == 401:
        response.headers["WWW-Authenticate"] = 'Basic realm="Keiho"'
    with speaking(languages.of_errors()):
        sentence = tr(_sentence(error))
        if "viewer" in g and request.accept_mimetypes.best == "text/html":
            response.set_data(render_template("error.html.j2", code=error.code, sentence=sentence))
        else:
            response.content_type = "text/plain; charset=utf-8"
            response.set_data(f"{sentence}\n")
    return response


def _sentence(error: HTTPException) -> str:
    """Werkzeug's own descriptions are in English alone."""
    if error.description and error.description != type(error).description:
        return error.description
    return _USUAL.get(error.code or 500, later("This request could not be understood."))
