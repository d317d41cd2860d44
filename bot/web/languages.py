"""The language of a request. `tr` speaks it from the start of the view to the end of the template."""

from contextlib import ExitStack

from flask import Flask, Response, g, request

from bot.language import LANGUAGES, current, speaking, tr, tr_count
from bot.messages.words import WORDS
from bot.web.access import visible_teams
from bot.web.instance import attached

_COOKIE = "keiho_language"


def install(app: Flask) -> None:
    app.before_request(_start_speaking)
    app.after_request(_remember_choice)
    app.teardown_request(_stop_speaking)
    app.jinja_env.globals.update(tr=tr, tr_count=tr_count)
    app.context_processor(lambda: {"language": current(), "words": WORDS[current()]})


def of_errors() -> str:
    """An error belongs to no team, so the browser's wish comes before the operator's."""
    return _chosen() or _of_browser() or _of_operator()


def _of_page() -> str:
    if not attached():
        return of_errors()
    names = set(request.args.getlist("team")) - {""}
    teams = [team for team in visible_teams() if not names or team.name in names]
    return _chosen() or (teams[0].language if len(teams) == 1 else _of_operator())


def _chosen() -> str | None:
    choices = request.args.get("lang"), request.cookies.get(_COOKIE)
    return next((choice for choice in choices if choice in LANGUAGES), None)


def _of_browser() -> str | None:
    asked = (tag[:2].lower() for tag in request.accept_languages.values())
    return next((language for language in asked if language in LANGUAGES), None)


def _of_operator() -> str:
    instance = attached()
    return instance.config.file.operator.language if instance else current()


def _start_speaking() -> None:
    g.speech = ExitStack()
    g.speech.enter_context(speaking(_of_page()))


def _stop_speaking(_: BaseException | None) -> None:
    g.pop("speech", ExitStack()).close()


def _remember_choice(response: Response) -> Response:
    if request.args.get("lang") in LANGUAGES:
        response.set_cookie(_COOKIE, request.args["lang"], max_age=365 * 86400, httponly=True, samesite="Lax")
    return response
