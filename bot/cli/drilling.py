"""keiho drill."""

from __future__ import annotations

import getpass
import time
from pathlib import Path
from typing import TYPE_CHECKING

import click

from bot.cli.shared import complain, config_option, load, parsed, say, team_named, visit
from bot.language import later, tr, tr_count

if TYPE_CHECKING:
    from bot.drills.plans import Plan
    from bot.made_up.scenarios import Scene
    from bot.model.clock import Clock
    from bot.pipeline.step import Step
    from bot.settings.config import Config
    from bot.store.database import Database
    from bot.store.drills import Ending

_TURN_SECONDS = 0.5
_LAST_DELIVERIES_SECONDS = 60
_ENDINGS = {
    "finished": later("The drill is over. `keiho export` has its record."),
    "stopped": later("The drill was stopped. `keiho export` has its record."),
    "interrupted": later("The drill was ended, since this command had not been heard from for two minutes."),
    "real_warning": later("A REAL ALERT has been issued, and the drill is off. `keiho status` shows what is in force."),
}


@click.command()
@config_option
@click.option("--scenario", metavar="[storm|river|quake|tsunami]", help=later("What happens."))
@click.option(
    "--pace", default="3m", show_default=True, metavar="LENGTH", help=later("The time between its announcements.")
)
@click.option("--by", metavar="NAME", help=later("Who holds it, for the record. Default: the user of this computer."))
@click.option("--force", is_flag=True, help=later("Hold it even though a real warning stands."))
@click.option("--stop", is_flag=True, help=later("End the team's drill now."))
@click.argument("team")
def drill(
    config_path: Path | None, scenario: str | None, pace: str, by: str | None, force: bool, stop: bool, team: str
) -> None:
    """Hold a drill in a team's own places, through its real destinations.

    Every message is marked as a drill. A real warning calls it off.
    """
    from bot.documents.values import parse_duration
    from bot.drills import plans
    from bot.insight.clock import read_correction
    from bot.made_up.scenarios import SCENARIOS
    from bot.model.clock import system_clock

    if bool(scenario) == stop or (scenario and scenario not in SCENARIOS):
        raise click.UsageError(tr("Give either --scenario storm, river, quake or tsunami, or --stop."))
    loaded = load(config_path)
    chosen = team_named(loaded, team)
    if not scenario:
        _stop(loaded.config, chosen.name)
        return
    if chosen not in loaded.teams:
        loaded.sound()  # This raises the mistakes in the team's file.
    plan = plans.Plan(chosen, scenario, parsed(parse_duration, pace, "--pace"), loaded.renderer())
    try:
        _announce(plan)
        with visit(loaded.config, write=True) as connection:
            correction = read_correction(connection)
        if not force:
            with visit(loaded.config) as connection:
                plans.refuse_if_warned(connection, plan, loaded.teams)
        _hold(plan, loaded.config, lambda: system_clock() + correction, by or getpass.getuser())
    except plans.DrillError as error:
        raise click.ClickException(str(error)) from None


def _announce(plan: Plan) -> None:
    from bot.model.clock import system_clock

    length = plan.length(system_clock())
    minutes = max(round(length.total_seconds() / 60), 1)
    say(tr_count("The drill takes about {count} minute.", "The drill takes about {count} minutes.", minutes))
    if any(rule.acknowledge and rule.acknowledge.within >= length for rule in plan.team.rules):
        say(tr("It will be over before an unacknowledged message is passed on. A longer --pace would show that."))


def _stop(config: Config, team: str) -> None:
    from bot.drills import ending
    from bot.insight.clock import jma_time

    with visit(config, write=True) as connection:
        was_running = ending.stop(connection, team, jma_time(connection))
    if not was_running:
        raise click.ClickException(tr("{team} has no drill under way.", team=team))
    say(tr(_ENDINGS["stopped"]))


def _hold(plan: Plan, config: Config, clock: Clock, by: str) -> None:
    from contextlib import closing

    from bot.drills.player import Player
    from bot.store.database import Database
    from bot.store.drills import Ending

    with closing(Database(config.database, clock)) as database:
        player = Player(plan, database, clock, by)
        player.on_scene = _narrate
        delivery = _Delivery(config, database, clock, player.id)
        say(tr("The drill has begun. Ctrl+C stops it."))
        ended: Ending | None = None
        try:
            while not (ended := player.turn()):
                delivery.go_on()
                time.sleep(min(_TURN_SECONDS, plan.pace.total_seconds()))
        except KeyboardInterrupt:
            ended = player.end(Ending.STOPPED)
        say(tr(_ENDINGS[ended]))
        all_arrived = delivery.finish()
    raise SystemExit(not (all_arrived and ended in (Ending.FINISHED, Ending.STOPPED)))


def _narrate(scene: Scene, step: Step) -> None:
    from bot.drills.letters import posted_to
    from bot.model.clock import JST

    count = tr_count("{count} destination", "{count} destinations", len(posted_to(step)))
    say(f"{step.now.astimezone(JST):%H:%M:%S}  {tr(scene.caption)} → {count}")


class _Delivery:
    """The running bot delivers the drill's letters. This does so where there is none, and reports what failed."""

    def __init__(self, config: Config, database: Database, clock: Clock, drill: str) -> None:
        self._config, self._database, self._clock, self._drill = config, database, clock, drill
        self._bot_runs: bool | None = None

    def go_on(self) -> bool:
        """Return whether any letter still waits for its first try."""
        from bot.drills.sending import send_in_place_of_the_bot
        from bot.store import drills

        with self._database.visit() as connection:
            due, untried = drills.letters_due(connection, self._drill, self._clock())
        if due and not self._bot_runs:
            was_known = self._bot_runs is not None
            self._bot_runs = not send_in_place_of_the_bot(self._config, self._clock)
            if not (self._bot_runs or was_known):
                complain(tr("Keiho is not running, so buttons will not answer, and a real warning may go unnoticed."))
        return untried

    def finish(self) -> bool:
        """Wait a while for the last letters, and return whether all have arrived."""
        from bot.store import drills

        deadline = time.monotonic() + _LAST_DELIVERIES_SECONDS
        while self.go_on() and time.monotonic() < deadline:
            time.sleep(_TURN_SECONDS)
        with self._database.visit() as connection:
            left = drills.undelivered(connection, self._drill)
        for destination, error in left.items():
            reason = error or tr("it waited behind another")
            complain(tr("Not delivered to {destination}: {reason}", destination=destination, reason=reason))
        return not left


COMMANDS = (drill,)
