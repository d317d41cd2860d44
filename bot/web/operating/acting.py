"""What every action shares: its team, its line in the log, and the way back."""

import logging

from flask import abort, flash, redirect, request
from werkzeug import Response

from bot.language import speaking, tr
from bot.rules.teams import Team
from bot.web.access import viewer
from bot.web.instance import running
from bot.web.links import link

log = logging.getLogger(__name__)


def named_team() -> Team:
    team = running().rulebook.teams.get(request.values.get("team", ""))
    return team if team and viewer().edits(team.name) else abort(404)


def note_in_log(command: str) -> None:
    """Say who did it, in the words of the command that does the same."""
    with speaking(running().config.file.operator.language):
        log.info(tr("{name} did this on the page: {command}", name=viewer().name, command=f"keiho {command}"))


def back_to(team: Team | None, sentence: str, tone: str = "good") -> Response:
    flash(sentence, tone)
    return redirect(link("operating.index", team=team.name if team else None), 303)
