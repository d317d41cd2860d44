"""What `keiho export` gives: a form for the time and the team, and the file."""

import threading
from datetime import timedelta
from io import BytesIO

from flask import Blueprint, Response, render_template, request, send_file
from werkzeug.exceptions import ServiceUnavailable

from bot.documents.spreadsheets import CSV_TYPE, XLSX_TYPE
from bot.language import later, tr
from bot.model.clock import JST
from bot.record import export
from bot.record.query import Query, parse_bound
from bot.rules.calendar import midnight
from bot.web import navigation
from bot.web.access import Need, asked_teams, needs, viewer, visible_teams
from bot.web.instance import running

blueprint = Blueprint("record", __name__)
navigation.add(blueprint, navigation.Entry("record.index", later("Record"), 30, keeps_team=True))

_USUAL_DAYS = 7
_PATIENCE_SECONDS = 20
# A large record takes seconds, for which the overview must not wait. So these take turns only among themselves.
_writing = threading.Lock()

Errors = dict[str, list[str]]


@blueprint.get("/record")
@needs(Need.READER)
def index() -> tuple[str, int]:
    return _form(*_asked())


@blueprint.get("/record.<any(xlsx, csv):form>")
@needs(Need.READER)
def download(form: export.Form) -> Response | tuple[str, int]:
    query, errors = _asked()
    if errors:
        return _form(query, errors)
    if not _writing.acquire(timeout=_PATIENCE_SECONDS):
        raise ServiceUnavailable(later("Too many are asking for this page. Try again."), retry_after=10)
    try:
        with running().database.visit() as connection:
            data = export.export(connection, query, form)
    finally:
        _writing.release()
    name = f"keiho-{query.since.astimezone(JST):%Y%m%d}-{query.until.astimezone(JST):%Y%m%d}.{form}"
    response = send_file(BytesIO(data), as_attachment=True, download_name=name)
    response.content_type = XLSX_TYPE if form == "xlsx" else CSV_TYPE
    return response


def _asked() -> tuple[Query, Errors]:
    now, errors = running().clock(), Errors()
    bounds = {"since": midnight(now) - timedelta(days=_USUAL_DAYS - 1), "until": now}
    for name in filter(request.args.get, bounds):
        try:
            bounds[name] = parse_bound(request.args[name], now, end=name == "until")
        except ValueError as error:
            errors[name] = [str(error)]
    since, until = bounds["since"], min(bounds["until"], now)
    if since > until:
        errors.setdefault("since", [tr("The first day must be in the past, and not after the last.")])
    named = [team.name for team in asked_teams()] if any(request.args.getlist("team")) else None
    return Query(since, until, now, named or viewer().teams, viewer().sees_addresses), errors


def _form(query: Query, errors: Errors) -> tuple[str, int]:
    page = render_template(
        "record.html.j2",
        errors=errors,
        since=query.since.astimezone(JST).date(),
        until=query.until.astimezone(JST).date(),
        team_choices=[(team.name, team.name) for team in visible_teams()],
        days_kept=running().config.file.history.keep.days,
    )
    return page, 400 if errors else 200
