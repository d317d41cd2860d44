"""What a drill is to play, and the reasons not to begin it."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property

import sqlalchemy as sa

from bot.drills.letters import MARK, posted_to
from bot.families import family_of
from bot.language import tr
from bot.made_up import scenarios
from bot.made_up.scenarios import Scene
from bot.messages.rendering import Renderer
from bot.model.changes import Change
from bot.pipeline.rehearsal import Rehearsal
from bot.pipeline.step import Step
from bot.rules.gravity import is_grave_event
from bot.rules.teams import Team, in_force, recent_events
from bot.store import drills, memory


class DrillError(Exception):
    """The drill cannot be held, for the reason that this gives in the user's language."""


@dataclass(frozen=True)
class Plan:
    team: Team
    scenario: str
    pace: timedelta  # This is the time from one announcement that is told to the next.
    renderer: Renderer

    @cached_property
    def destinations(self) -> frozenset[str]:
        return frozenset(str(target.destination) for target in self.team.targets())

    def scenes(self, begins_at: datetime) -> list[Scene]:
        return scenarios.scenes(self.scenario, self.team, begins_at)

    def rehearsal(self) -> Rehearsal:
        """The daily reports are left to the running bot, which sends the real ones."""
        renderer = Renderer(self.renderer.templates, self.renderer.operator, MARK)
        return Rehearsal([replace(self.team, reports=())], renderer)

    def length(self, now: datetime) -> timedelta:
        """Play it through without sending, and return how long it will take. Raise DrillError if nobody would hear."""
        scenes, rehearsal = self.scenes(now), self.rehearsal()
        if not scenes:
            reason = tr("None of the places of {team} lies on such a river or coast.", team=self.team.name)
            raise DrillError(reason)
        steps, told = [], 0
        for number, scene in enumerate(scenes):
            at = now + told * self.pace + timedelta(seconds=number)
            steps.append(rehearsal.poll(scene.reports(at), at))
            told += bool(posted_to(steps[-1]))
        if not told:
            raise DrillError(_why_nobody_hears(self, steps))
        return told * self.pace


def _why_nobody_hears(plan: Plan, steps: list[Step]) -> str:
    holds = [reason for step in steps for _, reason in step.held]
    if holds:
        return tr("Nobody would hear of the drill now, since all its messages would be held: {why}.", why=tr(holds[0]))
    return tr("No rule of {team} selects anything in the scenario {name}.", team=plan.team.name, name=plan.scenario)


def refuse_if_busy(connection: sa.Connection, plan: Plan) -> None:
    """Two drills in one channel would contradict each other."""
    for other in drills.running(connection):
        if other.team == plan.team.name or other.destinations & plan.destinations:
            raise DrillError(tr("A drill of {team} is already under way at these destinations.", team=other.team))


def refuse_if_warned(connection: sa.Connection, plan: Plan, teams: Collection[Team]) -> None:
    """A made-up lifting would be believed by those who are waiting for the real one."""
    real = next(_real_warnings(connection, plan, teams), None)
    if real:
        raise DrillError(
            tr(
                "A real alert stands for those whom the drill would reach: {kind} in {town}.",
                kind=real.alert.kind.name,
                town=real.alert.area_name,
            )
        )


def _real_warnings(connection: sa.Connection, plan: Plan, teams: Collection[Team]) -> Iterator[Change]:
    sharing = (
        rule
        for team in teams
        for rule in team.rules_and_shares
        if team is not plan.team and any(str(to) in plan.destinations for to in rule.destinations)
    )
    rules, state = [*plan.team.rules, *sharing], memory.load_state(connection)
    standing = (change for change in in_force(rules, state) if change.alert.kind.is_warning)
    grave = (change for change in recent_events(rules, state) if is_grave_event(change.alert))
    for change in (*standing, *grave):
        # A volcano's warning can last for years, and a drill must still be possible beneath it.
        if not (change.source.drill or family_of(change.alert.kind).stands_in_silence):
            yield change
