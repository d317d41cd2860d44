"""What `keiho send-test` tries."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime

from bot.channels.contract import DeliveryError, Finding, with_defaults
from bot.delivery import channels
from bot.messages.rendering import Renderer
from bot.model.clock import system_clock
from bot.model.destinations import Destination
from bot.model.letters import Letter, Parcel, Purpose
from bot.pipeline.step import Pipeline, Step
from bot.rules.matching import Rulebook
from bot.rules.notices import Notice
from bot.rules.teams import Team
from bot.settings.config import Config


def routes_of(teams: Iterable[Team]) -> dict[Destination, Team]:
    """Give each destination once, with one of the teams that use it."""
    return {target.destination: team for team in teams for target in team.targets()}


def tests(routes: Mapping[Destination, Team], renderer: Renderer, now: datetime) -> Step:
    """Write a test message for each destination, in a step that touches no state."""
    step = Step(Pipeline(Rulebook([]), renderer), now)
    notices = {team: Notice(team, Purpose.TEST) for team in routes.values()}
    for destination, team in routes.items():
        step.send(notices[team], destination)
    return step


def try_out(config: Config, letters: Iterable[Letter]) -> Iterator[Finding]:
    """Send each letter once, and then open every connection over which a service sends commands."""
    senders = channels.senders(config, system_clock)
    for letter in letters:
        try:
            senders[letter.destination.channel].send(Parcel(letter))
        except DeliveryError as error:
            yield Finding(str(letter.destination), error)
        else:
            yield Finding(str(letter.destination))
    for sender in map(with_defaults, senders.values()):
        sender.close()
        yield from sender.try_listening()
