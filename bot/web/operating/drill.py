"""Starting and stopping a drill. `keiho drill` plays it in a process of its own, so that it delays no warning."""

import logging
import os
import subprocess
import sys
import threading
from datetime import timedelta

from flask import abort, request
from werkzeug import Response

from bot.drills import ending, plans
from bot.drills.plans import DrillError, Plan
from bot.language import later, tr
from bot.made_up import scenarios
from bot.store import drills
from bot.web.access import Need, needs, viewer
from bot.web.instance import Instance, running
from bot.web.operating.acting import back_to, named_team, note_in_log

log = logging.getLogger(__name__)

PACES_IN_MINUTES = (1, 3, 5, 10)
PATIENCE_SECONDS = 30  # The page waits this long for the drill to begin.

_starting = threading.Lock()  # A second press waits for the first, and then finds its drill under way.


@needs(Need.EDITOR)
def start() -> Response:
    instance, team = running(), named_team()
    scenario, minutes = request.form.get("scenario", ""), request.form.get("pace", 0, type=int)
    if scenario not in scenarios.SCENARIOS or minutes not in PACES_IN_MINUTES:
        abort(400, later("Choose one of the scenarios and paces offered."))
    plan = Plan(team, scenario, timedelta(minutes=minutes), instance.renderer)
    try:
        with _starting:
            _refuse_if_unsafe(instance, plan)
            note_in_log(f"drill {team.name} --scenario {scenario} --pace {minutes}m")
            has_begun = _launch(instance, plan)
    except DrillError as error:
        return back_to(team, str(error), "bad")
    if not has_begun:
        return back_to(team, tr("The drill is still being prepared. Open this page again in a minute."), "caution")
    return back_to(team, tr("The drill has begun."))


@needs(Need.EDITOR)
def stop() -> Response:
    instance, team = running(), named_team()
    with instance.database.visit(write=True) as connection:
        was_running = ending.stop(connection, team.name, instance.clock())
    if not was_running:
        return back_to(team, tr("{team} has no drill under way.", team=team.name), "caution")
    note_in_log(f"drill {team.name} --stop")
    return back_to(team, tr("The drill is stopped, and all who heard of it are being told so."))


def _refuse_if_unsafe(instance: Instance, plan: Plan) -> None:
    with instance.database.visit() as connection:
        try:
            plans.refuse_if_busy(connection, plan)
        except DrillError:
            # The command's own words name the other team, which an editor may have no right to know of.
            raise DrillError(tr("A drill is already under way at these destinations.")) from None
        plans.refuse_if_warned(connection, plan, instance.rulebook.teams.values())


def _launch(instance: Instance, plan: Plan) -> bool:
    """Start the command, and return whether its drill began in time. Raise DrillError if it ends without one."""
    options = {
        "config": instance.config.path and instance.config.path.absolute(),
        "scenario": plan.scenario,
        "pace": f"{plan.pace.seconds // 60}m",
        "by": viewer().name,
    }
    arguments = [f"--{name}={value}" for name, value in options.items() if value]
    process = subprocess.Popen(  # noqa: S603 (No shell is used, and no value can be taken for an option.)
        [sys.executable, "-m", "bot", "drill", *arguments, "--", plan.team.name],
        env=os.environ | {"KEIHO_LANGUAGE": instance.config.file.operator.language, "PYTHONIOENCODING": "utf-8"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
    )
    watcher = threading.Thread(target=_log_complaints, args=(process,), name="drill", daemon=True)
    watcher.start()
    for _ in range(5 * PATIENCE_SECONDS):
        watcher.join(0.2)
        with instance.database.visit() as connection:
            if any(drill.team == plan.team.name for drill in drills.running(connection)):
                return True
        if not watcher.is_alive():
            plan.length(instance.clock())  # This raises the usual reason, in the viewer's language.
            raise DrillError(tr("The drill could not be held. The cause is in Keiho's log."))
    return False


def _log_complaints(process: "subprocess.Popen[str]") -> None:
    for line in process.communicate()[1].splitlines():
        log.warning("keiho drill: %s", line)
