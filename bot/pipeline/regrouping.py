"""When the rules change, each destination keeps what it was told, whatever its team and rules are now called."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from uuid import uuid4

from bot.model.changes import Change
from bot.model.destinations import Destination
from bot.model.letters import Purpose
from bot.pipeline import boards, calm, identities, stage_news
from bot.pipeline.audiences import Audience, Audiences
from bot.pipeline.beliefs import HELD_LETTERS, Record
from bot.pipeline.difference import Difference
from bot.pipeline.ledger import Owner, Shelf
from bot.pipeline.stages import told
from bot.pipeline.step import Step
from bot.rules.notices import Notice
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

    readers = {(audience.team_id, to) for audience in made for to in audience.destinations}
    for (team_id, to), audience_id in earlier.items():
        if (team_id, to) not in readers:
            _take_leave(step, Team(ids.names.get(team_id, team_id), (), stored[audience_id].language), to, audience_id)
    for id_ in stored.keys() - {audience.id for audience in made}:
        step.released += step.ledger.get(HELD_LETTERS.of(id_)) or ()
        step.ledger.remove(MEMBERS, id_)
    step.ledger.keep_only(Owner.TEAM, {ids.team(name) for name in step.rulebook.teams})
    step.ledger.keep_only(Owner.AUDIENCE, {audience.id for audience in made})
    step.ledger.keep_only(Owner.READER, {audience.reader(to) for audience in made for to in audience.destinations})
    step.ledger.keep_only(Owner.REPORT, set(ids.reports.values()))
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


def _take_leave(step: Step, team: Team, to: Destination, audience_id: str) -> None:
    """Give a last word to a destination that the team no longer sends to.

    Its board must not seem to be kept up. It gets a message too if the whole team is gone, which may be an accident.
    """
    last_words = _last_words(step, audience_id)
    boards.close(step, team, to, last_words, calm.situation(step, team, to))
    if team.name not in step.rulebook.teams:
        tell_team_is_gone(step, team, to, last_words)


def _last_words(step: Step, audience_id: str) -> list[Change]:
    """Return how each alert stands that the audience believes to be in force: unwatched, unless JMA has ended it."""
    beliefs = (belief for _, belief in Record(step.ledger, audience_id).all_beliefs() if belief.told)
    changes = (Difference((), belief, (), ()).unwatched(step.state) for belief in beliefs)
    return [change for change in changes if change and change.present]


def tell_team_is_gone(step: Step, team: Team, to: Destination, last_words: Iterable[Change] = ()) -> None:
    """Tell a destination that nothing more will come for the team, since it would take silence for safety."""
    other_rules = step.rulebook.rules_at(to)
    dropped = tuple(
        change for change in last_words if not any(rule.selection.selects(change.after) for rule in other_rules)
    )
    without_rules = Team(team.name, (), team.language)
    situation = calm.situation(step, without_rules, to) if dropped else None
    step.send(Notice(without_rules, Purpose.UNWATCHED, dropped, situation=situation, detail=team.name), to)
