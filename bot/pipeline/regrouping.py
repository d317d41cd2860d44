"""When the rules change, each destination keeps what it was told, whatever its team and rules are now called."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from uuid import uuid4

from bot.model.destinations import Destination
from bot.pipeline import farewells, identities, stage_news
from bot.pipeline.audiences import Audience, Audiences
from bot.pipeline.beliefs import HELD_LETTERS, Record
from bot.pipeline.farewells import Farewell
from bot.pipeline.ledger import Owner, Shelf
from bot.pipeline.stages import told
from bot.pipeline.step import Step
from bot.rules.teams import Team

_Earlier = Mapping[tuple[str, Destination], str]  # It gives the id of the audience that a team had at a destination.


@dataclass(frozen=True, slots=True)
class Members:
    """An audience, as it is stored."""

    team: str  # This is the team's id.
    language: str
    destinations: tuple[Destination, ...]


MEMBERS: Shelf[Members] = Shelf("audiences", Members, Owner.KEIHO)


def regroup(step: Step) -> None:
    """Make the audiences of the step's rulebook, unless that is done, and remove what has lost its owner."""
    if step.pipeline.audiences.rulebook is step.rulebook or not step.rulebook.teams:
        return
    ids = identities.identify(step.ledger, list(step.rulebook.teams.values()))
    step.renamed |= ids.renamed
    step.muted = {ids.renamed.get(name, name) for name in step.muted}
    stored = dict(step.ledger.items(MEMBERS))
    earlier = {(members.team, to): id_ for id_, members in stored.items() for to in members.destinations}
    made = [
        one for team in step.rulebook.teams.values() for one in _audiences(step, team, ids.team(team.name), earlier)
    ]
    step.pipeline.audiences = Audiences(step.rulebook, made, ids)
    step.situations.clear()

    readers = {audience.reader(to) for audience in made for to in audience.destinations}
    farewells.say_to(step, readers)
    for (team_id, to), audience_id in earlier.items():
        if identities.reader_id(team_id, to) not in readers:
            name = ids.names.get(team_id, team_id)
            is_gone = name not in step.rulebook.teams
            farewells.owe(step.ledger, Farewell(team_id, name, stored[audience_id].language, to, is_gone, audience_id))
    for id_ in stored.keys() - {audience.id for audience in made}:
        step.released += step.ledger.get(HELD_LETTERS.of(id_)) or ()
        step.ledger.remove(MEMBERS, id_)
    step.ledger.keep_only(Owner.TEAM, {ids.team(name) for name in step.rulebook.teams})
    step.ledger.keep_only(Owner.REPORT, set(ids.reports.values()))
    farewells.say_some(step)
    stage_news.adopt(step)


def _audiences(step: Step, team: Team, team_id: str, earlier: _Earlier) -> Iterator[Audience]:
    """Where an earlier audience has split, each part but the first gets a copy of all that it owned."""
    taken: set[str] = set()
    for destinations in _alike(step, team, team_id, earlier):
        earlier_id = earlier.get((team_id, destinations[0]))
        id_ = earlier_id if earlier_id and earlier_id not in taken else uuid4().hex[:12]
        if earlier_id and id_ != earlier_id:
            step.ledger.duplicate(Owner.AUDIENCE, earlier_id, id_)
            step.ledger.remove(HELD_LETTERS.of(id_))  # The history has each held letter once.
        taken.add(id_)
        step.ledger.put(MEMBERS, id_, Members(team_id, team.language, tuple(destinations)))
        yield Audience(id_, team, team_id, team.rules_for(destinations[0]), tuple(destinations))


def _alike(step: Step, team: Team, team_id: str, earlier: _Earlier) -> Iterable[list[Destination]]:
    """Group the team's destinations by the rules that send there, and by what they have been told so far."""
    earlier_ids: dict[object, set[str | None]] = defaultdict(set)
    for to in team.destinations:
        earlier_ids[step.rulebook.company_at(to)].add(earlier.get((team_id, to)))
    # Reading a whole record is slow, and is needed only where two earlier audiences might now be one.
    to_compare = {id_ for own in earlier_ids.values() if len(own - {None}) > 1 for id_ in own if id_}
    contents = {id_: _content(step, id_) for id_ in to_compare}
    alike: dict[object, list[Destination]] = defaultdict(list)
    for to in team.destinations:
        id_ = earlier.get((team_id, to), "")
        alike[step.rulebook.company_at(to), contents.get(id_, id_)].append(to)
    return alike.values()


def _content(step: Step, audience_id: str) -> object:
    stages = told.beliefs_of(step.ledger, audience_id).sites
    return Record(step.ledger, audience_id).content(), frozenset(stages.items())
