"""When the rules change, each destination keeps what it was told, whatever its team and rules are now called."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from uuid import uuid4

from bot.model.changes import Change
from bot.model.destinations import Destination
from bot.model.letters import Purpose
from bot.pipeline import acknowledgements, boards, calm, reports
from bot.pipeline.audiences import Audience, Audiences
from bot.pipeline.beliefs import HELD_LETTERS, Record
from bot.pipeline.boards import THREADS
from bot.pipeline.calm import DEBTS, key_of
from bot.pipeline.difference import Difference
from bot.pipeline.ledger import Shelf
from bot.pipeline.step import Step
from bot.rules.notices import Notice
from bot.rules.teams import Team


@dataclass(frozen=True, slots=True)
class Members:
    """An audience, as it is stored."""

    team: str
    language: str
    destinations: tuple[Destination, ...]


MEMBERS: Shelf[Members] = Shelf("audiences", Members)


def regroup(step: Step) -> None:
    """Make the audiences of the step's rulebook, unless that is done."""
    if step.pipeline.audiences.rulebook is step.rulebook or not step.rulebook.teams:
        return
    stored = dict(step.ledger.items(MEMBERS))
    earlier = {(members.team, to): id_ for id_, members in stored.items() for to in members.destinations}
    _follow_renames(step, earlier)
    reports.follow_edits(step)
    contents = {id_: Record(step.ledger, id_).content() for id_ in stored}
    audiences: list[Audience] = []
    taken: set[str] = set()
    for team in step.rulebook.teams.values():
        alike: dict[object, list[Destination]] = defaultdict(list)
        for to in team.destinations:
            told = contents.get(earlier.get((team.name, to), ""))
            alike[step.rulebook.company_at(to), told].append(to)
        for destinations in alike.values():
            id_ = _own_record(step, earlier.get((team.name, destinations[0])), taken)
            audiences.append(Audience(id_, team, team.rules_for(destinations[0]), tuple(destinations)))
            step.ledger.put(MEMBERS, id_, Members(team.name, team.language, tuple(destinations)))
    step.pipeline.audiences = Audiences(step.rulebook, audiences)
    step.situations.clear()

    for (name, to), id_ in earlier.items():
        if step.pipeline.audiences.at(name, to) is None:
            _take_leave(step, Team(name, (), stored[id_].language), to, id_)
    for id_ in stored.keys() - taken:
        Record(step.ledger, id_).clear()
        step.released += step.ledger.get(HELD_LETTERS, id_) or ()
        step.ledger.remove(HELD_LETTERS, id_)
        step.ledger.remove(MEMBERS, id_)


def _own_record(step: Step, earlier_id: str | None, taken: set[str]) -> str:
    """Where an audience has split, all but the first part get a copy."""
    id_ = earlier_id if earlier_id and earlier_id not in taken else uuid4().hex[:12]
    if earlier_id and id_ != earlier_id:
        Record(step.ledger, id_).copy_from(Record(step.ledger, earlier_id))
    taken.add(id_)
    return id_


def _follow_renames(step: Step, earlier: dict[tuple[str, Destination], str]) -> None:
    """A team that is new at a destination takes the place of one that has vanished from the rules."""
    vanished: dict[Destination, list[str]] = defaultdict(list)
    for name, to in earlier:
        if name not in step.rulebook.teams:
            vanished[to].append(name)
    for team in step.rulebook.teams.values():
        for to in team.destinations:
            if vanished[to] and (team.name, to) not in earlier:
                old_name = vanished[to].pop(0)
                earlier[team.name, to] = earlier.pop((old_name, to))
                step.ledger.move(THREADS, key_of(old_name, to), key_of(team.name, to))
                step.ledger.move(DEBTS, key_of(old_name, to), key_of(team.name, to))
                acknowledgements.follow_rename(step, old_name, team.name)
                reports.follow_rename(step, old_name, team.name)
                step.renamed[old_name] = team.name


def _take_leave(step: Step, team: Team, to: Destination, audience_id: str) -> None:
    """Close the account of a destination that the team no longer sends to.

    Its board must not seem to be kept up. It gets a message too if the whole team is gone, which may be an accident.
    """
    key = key_of(team.name, to)
    step.ledger.remove(DEBTS, key)
    last_words = _last_words(step, audience_id)
    if to.channel.can.edits and step.ledger.has(THREADS, key):
        boards.close(step, team, to, last_words, calm.situation(step, team, to))
    step.ledger.remove(THREADS, key)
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
