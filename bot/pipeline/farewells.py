"""A destination that a team no longer sends to gets a last word, since it would take silence for safety.

One edit can leave more of them than a step has room for. So each is stored until it has had its word, and its thread
and beliefs are kept until then.
"""

from collections.abc import Collection
from dataclasses import dataclass

from bot.model.changes import Change
from bot.model.destinations import Destination
from bot.model.letters import Purpose
from bot.pipeline import calm
from bot.pipeline.beliefs import Record
from bot.pipeline.difference import Difference
from bot.pipeline.identities import reader_id
from bot.pipeline.ledger import Ledger, Owner, Shelf
from bot.pipeline.step import Step
from bot.pipeline.threads import STORM, Threads
from bot.rules.notices import Notice
from bot.rules.teams import Team


@dataclass(frozen=True, slots=True)
class Farewell:
    team_id: str
    team_name: str
    language: str
    to: Destination
    team_is_gone: bool
    audience_id: str = ""  # A destination that got only reports was in no audience.

    @property
    def reader(self) -> str:
        return reader_id(self.team_id, self.to)


_OWED: Shelf[Farewell] = Shelf("farewells", Farewell, Owner.KEIHO, often_read=True)  # The key is the reader's id.


def owe(ledger: Ledger, farewell: Farewell) -> None:
    ledger.put(_OWED, farewell.reader, farewell)


def are_owed(ledger: Ledger) -> bool:
    return bool(ledger.keys(_OWED))


def say_to(step: Step, readers: Collection[str]) -> None:
    """Say at once what is owed to readers that have come back, so that it cannot follow their next news."""
    for reader, farewell in step.ledger.items(_OWED):
        if reader in readers:
            _say(step, farewell)


def say_some(step: Step) -> None:
    """Say as many as the step has room for, and at least one. Then remove what has lost its owner."""
    for _, farewell in step.ledger.items(_OWED):
        _say(step, farewell)
        if step.is_full:
            break
    owed, audiences = step.ledger.values(_OWED), step.pipeline.audiences
    readers = {audience.reader(to) for audience in audiences for to in audience.destinations}
    step.ledger.keep_only(Owner.READER, readers | {farewell.reader for farewell in owed})
    step.ledger.keep_only(Owner.AUDIENCE, {one.id for one in audiences} | {farewell.audience_id for farewell in owed})


def _say(step: Step, farewell: Farewell) -> None:
    """The board must not seem to be kept up. There is a message too if the team is gone, which may be an accident."""
    team, to = Team(farewell.team_name, (), farewell.language), farewell.to
    last_words = _last_words(step, farewell.audience_id)
    board = Notice(team, Purpose.BOARD, tuple(last_words), situation=calm.situation(step, team, to))
    Threads(step, team, to, farewell.reader).close(STORM, board)
    if farewell.team_is_gone and team.name not in step.rulebook.teams:
        _tell_team_is_gone(step, team, to, last_words)
    step.ledger.remove(_OWED, farewell.reader)
    step.spend(1 + len(last_words))


def _last_words(step: Step, audience_id: str) -> list[Change]:
    """Return how each alert stands that the audience believes to be in force: unwatched, unless JMA has ended it."""
    beliefs = (belief for _, belief in Record(step.ledger, audience_id).all_beliefs() if belief.told)
    changes = (Difference((), belief, (), ()).unwatched(step.state) for belief in beliefs)
    return [change for change in changes if change and change.present]


def _tell_team_is_gone(step: Step, team: Team, to: Destination, last_words: Collection[Change]) -> None:
    other_rules = step.rulebook.rules_at(to)
    dropped = tuple(
        change for change in last_words if not any(rule.selection.selects(change.after) for rule in other_rules)
    )
    situation = calm.situation(step, team, to) if dropped else None
    step.send(Notice(team, Purpose.UNWATCHED, dropped, situation=situation, detail=team.name), to)
