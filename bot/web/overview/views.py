"""The routes of the overview."""

from collections.abc import Callable, Sequence
from itertools import islice

from flask import Blueprint, Response, abort, current_app, render_template, request
from markupsafe import Markup

from bot.documents import spreadsheets
from bot.insight.overview import stages, troubles
from bot.insight.overview.rows import GRADES
from bot.insight.overview.team import TeamOverview
from bot.language import current, later, tr
from bot.model.clock import JST
from bot.rules.teams import Team
from bot.store.messages import Wanted, newest_first
from bot.web import navigation
from bot.web.access import Need, asked_teams, needs, viewer, visible_teams
from bot.web.crowd import in_turn
from bot.web.instance import running
from bot.web.map import links_for
from bot.web.overview import downloads, sheets, titles
from bot.web.overview.filters import COLUMN
from bot.web.overview.keeping import Built, look
from bot.web.overview.listing import Listing, paged
from bot.web.overview.site import paragraphs
from bot.web.overview.timelines import timeline

blueprint = Blueprint("overview", __name__)
navigation.add(blueprint, navigation.Entry("overview.index", later("Overview"), 10, keeps_team=True))

_MESSAGES = 5
_TEAMS_PER_PAGE = 48
_TOWNS_IN_SHEET = 150  # The whole sheet has a screen of its own.


@blueprint.get("/")
@needs(Need.READER)
def index() -> str:
    teams = asked_teams()
    if len(teams) == 1:
        return _screen(teams, lambda built: _one_team(built.overview(teams[0])))
    return _screen(teams, lambda built: _all_teams(built, teams))


@blueprint.get("/sites/<id_>")
@needs(Need.READER)
def site(id_: str) -> str:
    team = _the_team()
    return _screen([team], lambda built: _one_site(built.overview(team), id_))


@blueprint.get("/sheet")
@needs(Need.READER)
def sheet() -> str:
    team = _the_team()
    return _screen([team], lambda built: _whole_sheet(built.overview(team)))


@blueprint.get("/sites.<any(csv, xlsx):suffix>")
@needs(Need.READER)
def download(suffix: str) -> Response:
    teams = asked_teams()
    with in_turn():
        seen = look()
        listings = [Listing(overview) for overview in _worst_first(seen.built, teams)]
        table = downloads.table([(it.overview, it.rows, it.columns) for it in listings], seen.health.seeing_at)
    if suffix == "csv":
        response = Response(spreadsheets.as_csv(table), content_type=spreadsheets.CSV_TYPE)
    else:
        response = Response(spreadsheets.as_xlsx([table]), content_type=spreadsheets.XLSX_TYPE)
    name = f"keiho-sites-{seen.now.astimezone(JST):%Y%m%d-%H%M}.{suffix}"
    response.headers.set("Content-Disposition", "attachment", filename=name)
    return response


@blueprint.get("/status.<any(css, js):suffix>")
@needs(Need.READER)
def asset(suffix: str) -> Response:
    return current_app.send_static_file(f"status.{suffix}")


def _the_team() -> Team:
    teams = asked_teams()
    return teams[0] if len(teams) == 1 else abort(404)


def _screen(teams: Sequence[Team], draw: Callable[[Built], tuple[str, str]]) -> str:
    """The body is shared by all who ask the same and may see the same. The frame is each viewer's own."""
    has_others = len(visible_teams()) > len(teams)
    query = tuple(pair for pair in request.args.items(multi=True) if pair[0] != "token")
    key = request.path, query, current(), tuple(teams), has_others, viewer().role, viewer().teams
    with in_turn():
        seen = look()
        title, body = seen.built.screen(key, lambda: draw(seen.built))
    is_the_top = request.endpoint == "overview.index" and not has_others
    return render_template(
        "overview/frame.html.j2",
        title=title,
        body=Markup(body),  # noqa: S704 (It comes from a template that has escaped it.)
        teams=teams,
        has_others=has_others,
        health=seen.health,
        age_seconds=seen.health.age_seconds(seen.now),
        is_out_of_order=bool(running().vitals.lasting_fault()),
        operators_troubles=troubles.of_operator(teams, seen.built.survey) if is_the_top and viewer().sees_all else [],
    )


def _worst_first(built: Built, teams: Sequence[Team]) -> list[TeamOverview]:
    return sorted(map(built.overview, teams), key=lambda overview: overview.weight, reverse=True)


def _all_teams(built: Built, teams: Sequence[Team]) -> tuple[str, str]:
    overviews = _worst_first(built, teams)
    page, pages, part = paged(len(overviews), _TEAMS_PER_PAGE)
    body = render_template("overview/teams.html.j2", overviews=overviews[part], page=page, pages=pages, grades=GRADES)
    return titles.of_teams(overviews) if overviews else tr("No team is being watched."), body


def _one_team(overview: TeamOverview) -> tuple[str, str]:
    with running().database.visit() as connection:
        messages = list(islice(newest_first(connection, Wanted([overview.team.name])), _MESSAGES))
    return titles.of_team(overview), render_template(
        "overview/team.html.j2",
        overview=overview,
        listing=Listing(overview),
        sheet=sheets.draw(overview, _TOWNS_IN_SHEET),
        messages=messages,
        grades=GRADES,
        column_prefix=COLUMN,
    )


def _whole_sheet(overview: TeamOverview) -> tuple[str, str]:
    body = render_template("overview/sheet.html.j2", overview=overview, sheet=sheets.draw(overview))
    return titles.of_team(overview), body


def _one_site(overview: TeamOverview, id_: str) -> tuple[str, str]:
    row = overview.row(id_) or abort(404)
    listing = Listing(overview)
    pin = listing.pin(row)
    return titles.of_site(overview, row), render_template(
        "overview/site.html.j2",
        overview=overview,
        row=row,
        columns=listing.columns,
        paragraphs=paragraphs(overview, row),
        timeline=timeline(overview, row),
        stages=[stages.shown([row.stage], overview.setting)] if row.stage else [],
        instructions=[(instruction, 0) for instruction in row.instructions],
        links=links_for(pin.town, pin.position),
        on_the_map=listing.only(map=str(pin.close_view)).replace("#list", "#map") if pin.point else "",
    )
