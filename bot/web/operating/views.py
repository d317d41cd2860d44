"""The routes for running one team, and the installation."""

from datetime import timedelta
from itertools import islice

from flask import Blueprint, abort, flash, redirect, render_template, request
from werkzeug import Response

from bot.delivery import trial
from bot.language import current, later, tr, tr_count
from bot.made_up import scenarios
from bot.messages.words import WORDS
from bot.store import drills, entries, memory, messages, outbox
from bot.store.messages import UNDELIVERED, Wanted
from bot.web import navigation
from bot.web.access import Need, asked_teams, needs, viewer, visible_teams
from bot.web.crowd import in_turn
from bot.web.instance import running
from bot.web.links import link
from bot.web.messages.views import visible_message
from bot.web.operating import backup, drill, why
from bot.web.operating.acting import back_to, named_team, note_in_log

blueprint = Blueprint("operating", __name__, url_prefix="/operate")
blueprint.add_url_rule("/why", "why", why.explain)
blueprint.add_url_rule("/backup", "backup", backup.download, methods=["POST"])
blueprint.add_url_rule("/drill", "start_drill", drill.start, methods=["POST"])
blueprint.add_url_rule("/stop-drill", "stop_drill", drill.stop, methods=["POST"])
navigation.add(
    blueprint, navigation.Entry("operating.index", later("Operate"), 40, lambda: viewer().is_editor, keeps_team=True)
)

_MUTE_HOURS = (1, 2, 4, 8, 24)
_STUCK_SHOWN = 5
_EVERY_DESTINATION = "*"


@blueprint.get("")
@needs(Need.EDITOR)
def index() -> str:
    instance, teams = running(), asked_teams()
    team, now = teams[0] if len(teams) == 1 else None, instance.clock()
    wanted = Wanted([one.name for one in teams], with_operator=False, fates=UNDELIVERED)
    with in_turn(), instance.database.visit() as connection:
        undelivered = messages.newest_first(connection, wanted)
        stuck = (message for message in undelivered if any(copy.is_stuck for copy in message.copies))
        return render_template(
            "operating/team.html.j2" if team else "operating/teams.html.j2",
            team=team,
            teams=visible_teams(),
            muted=memory.muted(connection, now),
            mute_hours=_MUTE_HOURS,
            drills={one.team: one for one in drills.running(connection)},
            scenarios=scenarios.TITLES,
            paces=drill.PACES_IN_MINUTES,
            stuck=list(islice(stuck, _STUCK_SHOWN)),
            destinations=list(trial.routes_of([team] if team else [])),
            put_aside=entries.set_aside(connection) if viewer().is_admin else [],
            is_sqlite=instance.database.path is not None,
        )


@blueprint.post("/mute")
@needs(Need.EDITOR)
def mute() -> Response:
    instance, team, words = running(), named_team(), WORDS[current()]
    hours = request.form.get("hours", type=int)
    if hours is None or hours not in _MUTE_HOURS:
        abort(400, later("Choose one of the lengths offered."))
    until = instance.clock() + timedelta(hours=hours)
    with instance.database.visit(write=True) as connection:
        memory.mute(connection, team.name, until)
    note_in_log(f"mute {team.name} --for {hours}h")
    return back_to(team, words.say("muted", team=team.name, time=words.time(until)))


@blueprint.post("/unmute")
@needs(Need.EDITOR)
def unmute() -> Response:
    team = named_team()
    with running().database.visit(write=True) as connection:
        memory.mute(connection, team.name, None)
    note_in_log(f"mute {team.name} --off")
    return back_to(team, WORDS[current()].say("unmuted", team=team.name))


@blueprint.post("/test")
@needs(Need.EDITOR)
def send_test() -> Response:
    """The test waits in the outbox like any message, so it keeps to each service's limits and has a history."""
    instance, team, asked = running(), named_team(), request.form.get("to", "")
    routes = {to: team for to in trial.routes_of([team]) if asked in (str(to), _EVERY_DESTINATION)}
    if not routes:
        return back_to(team, tr("That is not one of this team's destinations."), "bad")
    step = trial.tests(routes, instance.renderer, instance.clock())
    with instance.database.visit(write=True) as connection:
        outbox.add(connection, step)
    note_in_log(f"send-test {team.name}")
    flash(tr("The test is on its way. What becomes of it is shown below."), "good")
    return redirect(link("messages.one", id=step.letters[0].id), 303)


@blueprint.post("/retry")
@needs(Need.EDITOR)
def retry_all() -> Response:
    instance, team = running(), named_team()
    with instance.database.visit(write=True) as connection:
        ids = messages.undelivered_ids(connection, team.name)
        count = sum(outbox.retry(connection, [id_], instance.clock()) for id_ in ids)
    note_in_log(f"retry ({team.name})")
    return back_to(team, *_queued(count))


@blueprint.post("/retry/<id>")
@needs(Need.EDITOR)
def retry_message(id: str) -> Response:  # noqa: A002 (the route names it)
    ids = _letters_of_one_copy(id)
    with running().database.visit(write=True) as connection:
        count = outbox.retry(connection, ids, running().clock())
    note_in_log(f"retry {ids[0][:8]}")
    flash(*_queued(count))
    return redirect(link("messages.one", id=id), 303)


@blueprint.post("/discard/<id>")
@needs(Need.EDITOR)
def discard_message(id: str) -> Response:  # noqa: A002 (the route names it)
    ids = _letters_of_one_copy(id)
    with running().database.visit(write=True) as connection:
        count = outbox.discard(connection, ids, running().clock())
    note_in_log(f"discard {ids[0][:8]}")
    if count:
        flash(tr("It is discarded, and stays in the history."), "good")
    else:
        flash(tr("Nothing was discarded, since it is no longer stuck."), "caution")
    return redirect(link("messages.one", id=id), 303)


@blueprint.post("/telegrams")
@needs(Need.ADMIN)
def retry_telegrams() -> Response:
    with running().database.visit(write=True) as connection:
        count = entries.retry(connection, running().clock())
    note_in_log("retry")
    return back_to(
        None, tr_count("{count} telegram will be read again.", "{count} telegrams will be read again.", count)
    )


def _letters_of_one_copy(message_id: str) -> tuple[str, ...]:
    """The form names a letter, which must belong to a message that the viewer may see."""
    with running().database.visit() as connection:
        copies = visible_message(connection, message_id).copies
    return next((copy.ids for copy in copies if request.form.get("letter") in copy.ids), None) or abort(404)


def _queued(count: int) -> tuple[str, str]:
    if not count:
        return tr("Nothing was queued, since nothing is stuck any longer."), "caution"
    return tr_count("{count} message will be sent again.", "{count} messages will be sent again.", count), "good"
