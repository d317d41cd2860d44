"""The routes of the overview."""

from flask import Blueprint, Response, current_app, render_template

from bot.insight.sheet import LEGEND
from bot.insight.status import status
from bot.language import current, later
from bot.messages import sites
from bot.messages.words import WORDS
from bot.web import navigation
from bot.web.access import Need, asked_teams, needs
from bot.web.crowd import in_turn
from bot.web.instance import running

blueprint = Blueprint("overview", __name__)
navigation.add(blueprint, navigation.Entry("overview.index", later("Overview"), 10, keeps_team=True))

_SITES_PER_TOWN = 5


@blueprint.get("/")
@needs(Need.READER)
def index() -> str:
    instance, teams, words = running(), asked_teams(), WORDS[current()]
    with in_turn(), instance.database.visit() as connection:
        return render_template(
            "status.html.j2",
            status=status(connection, teams, instance.clock(), instance.config.file.feed.interval),
            briefly=lambda labels: sites.briefly(labels, _SITES_PER_TOWN, words),
            legend=LEGEND,
        )


@blueprint.get("/status.<any(css, js):suffix>")
@needs(Need.READER)
def asset(suffix: str) -> Response:
    return current_app.send_static_file(f"status.{suffix}")
