"""The routes of the history."""

from datetime import date, datetime, time, timedelta

import sqlalchemy as sa
from flask import Blueprint, abort, render_template, request

from bot.language import later
from bot.model.clock import JST
from bot.model.text import one_line
from bot.store import bodies, messages
from bot.store.messages import OPERATOR, UNDELIVERED, Message, Wanted, searchable
from bot.store.outbox import Fate
from bot.web import navigation
from bot.web.access import Need, asked_teams, needs, viewer, visible_teams
from bot.web.crowd import in_turn
from bot.web.instance import running
from bot.web.messages import grounds, outcomes
from bot.web.messages.discretion import Discretion

blueprint = Blueprint("messages", __name__)
navigation.add(blueprint, navigation.Entry("messages.index", later("Messages"), 20, keeps_team=True))

PER_PAGE = 30
MOST_EXAMINED = 300  # for one page, so that no search keeps the other viewers waiting
_LONGEST_SEARCH = 100
_STATES = {
    "undelivered": UNDELIVERED,
    "held": (Fate.HELD, Fate.SUMMARISED),
    "discarded": (Fate.DISCARDED,),
    "delivered": (Fate.SENT,),
}
_SORTS = {"real": False, "drill": True}


@blueprint.app_context_processor
def _for_lists() -> dict[str, object]:
    """Any screen can list messages, with the macro in `messages/list.html.j2`."""
    return {"outcomes": outcomes, "discretion": _discretion()}


def _discretion() -> Discretion:
    return Discretion(viewer().sees_addresses)


@blueprint.get("/messages")
@needs(Need.READER)
def index() -> str:
    wanted = _wanted()
    with in_turn(), running().database.visit() as connection:
        found, older = _one_page(connection, wanted)
    return render_template(
        "messages/index.html.j2",
        messages=found,
        older=older,
        team_choices=[(team.name, team.name) for team in visible_teams()],
        is_filtered=bool(wanted.fates or wanted.before or wanted.words) or wanted.drills is not None,
        days_kept=running().config.file.history.keep.days,
    )


def _wanted() -> Wanted:
    """A team that has been removed or renamed keeps its history, for those who see every team."""
    asked = [team.name for team in asked_teams()] if any(request.args.getlist("team")) else None
    return Wanted(
        teams=asked or viewer().teams,
        with_operator=viewer().is_admin,
        fates=_STATES.get(request.args.get("state", ""), ()),
        drills=_SORTS.get(request.args.get("sort", "")),
        before=_end_of(request.args.get("until", "")),
        words=one_line(request.args.get("q", "")[:_LONGEST_SEARCH]),
    )


def _end_of(day: str) -> datetime | None:
    try:
        return (datetime.combine(date.fromisoformat(day), time(), JST) + timedelta(days=1)) if day else None
    except (ValueError, OverflowError):
        abort(400, later("Write the date as 2026-07-28."))


def _one_page(connection: sa.Connection, wanted: Wanted) -> tuple[list[Message], str | None]:
    """Return its messages, and the id at which the next page begins.

    Only what the viewer is shown is searched, or a search would tell whether a hidden address is there.
    """
    words, discretion = searchable(wanted.words).split(), _discretion()
    found: list[Message] = []
    for count, message in enumerate(messages.newest_first(connection, wanted, request.args.get("from", ""))):
        shown = searchable(discretion.text(message.letter)) if words else ""
        fits = all(word in shown for word in words)
        if count == MOST_EXAMINED or (fits and len(found) == PER_PAGE):
            return found, message.id
        if fits:
            found.append(message)
    return found, None


def visible_message(connection: sa.Connection, id_: str) -> Message:
    message = messages.with_letter(connection, id_)
    if message is None or not (viewer().is_admin if message.team == OPERATOR else viewer().sees(message.team)):
        abort(404)
    return message


@blueprint.get("/messages/<id>")
@needs(Need.READER)
def one(id: str) -> str:  # noqa: A002 (the route names it)
    with in_turn(), running().database.visit() as connection:
        message = visible_message(connection, id)
        changes = bodies.News(connection)[message.body] if message.body else []
    return render_template(
        "messages/one.html.j2",
        message=message,
        reason=grounds.reason_of(message.letter),
        is_drill=message.is_drill or any(change.source.drill for change in changes),  # JMA holds drills too.
        causes=grounds.causes(changes),
        has_team=message.team in running().rulebook.teams,
    )
