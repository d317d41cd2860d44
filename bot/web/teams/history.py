"""A team's history, going back to an earlier version, and removing a team."""

from itertools import islice

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from bot.documents.rewriting import encoded_like
from bot.editing.history import KEPT, Change
from bot.language import later
from bot.web.access import Need, needs, viewer
from bot.web.crowd import in_turn
from bot.web.teams.fields import Sent
from bot.web.teams.opened import Opened, document_of, opened
from bot.web.teams.reviewing import CHANGED_MEANWHILE, checked, to_review
from bot.web.teams.summary import Difference, diff_lines, differences

blueprint = Blueprint("history", __name__)

_PER_PAGE = 10


@blueprint.get("/history")
@needs(Need.EDITOR)
def show() -> str:
    team = opened(even_removed=True)
    changes = list(team.history)
    pages = max((len(changes) + _PER_PAGE - 1) // _PER_PAGE, 1)
    page = min(max(request.args.get("page", 1, type=int), 1), pages)
    shown = islice(changes, (page - 1) * _PER_PAGE, page * _PER_PAGE)
    with in_turn():
        return render_template(
            "teams/history.html.j2",
            team=team,
            changes=[(one, _in_words(team, one), diff_lines(one.before, one.after)) for one in shown],
            newest=changes[0] if changes else None,
            page=page,
            pages=pages,
            kept=KEPT,
        )


@blueprint.post("/history")
@needs(Need.EDITOR)
def undo() -> ResponseReturnValue:
    """Going back is a change like any other: it is checked, reviewed and recorded."""
    team, number = opened(even_removed=True), request.form.get("number", type=int)
    change = next((change for change in team.history if change.number == number), None) or abort(404)
    if not (change.before or viewer().is_admin):
        abort(403, later("Only an admin can remove a team."))
    content = encoded_like(team.content, change.before) if change.before else b""
    return _review_of(team, content, "teams.history.show")


@blueprint.post("/remove")
@needs(Need.ADMIN)
def remove() -> ResponseReturnValue:
    return _review_of(opened(), b"", "teams.index")


def _review_of(team: Opened, content: bytes, came_from: str) -> ResponseReturnValue:
    if request.form.get("version") != team.version:
        abort(409, CHANGED_MEANWHILE)
    if not (content or team.content):
        abort(404)
    draft = team.draft(content)
    return to_review(draft, checked(draft), Sent(), came_from)


def _in_words(team: Opened, change: Change) -> list[Difference]:
    if not (change.before and change.after):
        return []
    return differences(*(document_of(team.place.path, text.encode()).data for text in (change.before, change.after)))
