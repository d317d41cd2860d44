"""A played storm, laid out for the checks: each message as it was read, and what its reader believed."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from tests.storms.faults import DAY_ENDS
from tests.storms.judge.knowable import Knowable
from tests.storms.judge.reading import Reading
from tests.storms.record import Delivery, Turn
from tests.storms.subjects import DANGER
from tests.storms.teams import ESCALATIONS, NEIGHBOURS, STAGE_WATCHERS, Team

# These are the all-clear while a part of an `all_of` stands, and in a report on more than JMA's feeds show.
_QUALIFIED_CALM = ("通知の条件はそろっていません", "把握している範囲では、通知対象の警報等はありません")


class Check(NamedTuple):
    holds: bool
    where: str


@dataclass
class Mind:
    """What someone who reads one team's messages at one destination takes to be so."""

    believes: dict = field(default_factory=dict)  # by thing, the level
    told_until: dict = field(default_factory=dict)
    just_ended: frozenset = frozenset()  # in the last message that told of anything
    awaits_all_clear: bool = False

    def copy(self):
        return Mind(dict(self.believes), dict(self.told_until), self.just_ended, self.awaits_all_clear)


@dataclass(frozen=True, eq=False)
class Heard:
    """One delivery. It was written in one of the turns of `wait`, which has several only if its channel was down."""

    wait: list[Turn]
    team: Team
    delivery: Delivery
    message: Reading
    mind: Mind  # as it was just before

    @property
    def turn(self):
        return self.wait[-1]

    @property
    def to(self):
        return self.delivery.destination

    @property
    def reader(self):
        return self.team.id, self.to

    @property
    def is_edit(self):
        return self.delivery.placement == "edit"

    @property
    def is_news(self):
        return not (self.is_edit or self.message.restates or self.to == ESCALATIONS)

    @property
    def rules(self):
        return self.team.rules_for(self.to)

    def check(self, holds, detail=""):
        return Check(bool(holds), f"{self.turn.at:%d %H:%M:%S} {self.to} {self.message.title} {detail}")


class Case:
    def __init__(self, truth, turns):
        self.truth, self.turns, self.known = truth, turns, Knowable(truth)
        self.day = [turn for turn in turns if turn.at <= DAY_ENDS]  # without the morning after
        self.heard, self.drills = [], []
        self.minds = {}  # by turn and then by reader, as each was when the turn ended
        minds = defaultdict(Mind)
        for index, turn in enumerate(turns):
            _follow_edits(minds, turns[max(index - 1, 0)], turn)
            for delivery in turn.deliveries:
                if delivery.destination not in (*NEIGHBOURS, STAGE_WATCHERS):  # `sites` and `stages` look at those.
                    self._hear(index, delivery, minds)
            self.minds[turn] = defaultdict(Mind, {reader: mind.copy() for reader, mind in minds.items()})

    def _hear(self, index, delivery, minds):
        teams = self.turns[index].teams.values()
        team = next(team for team in teams if delivery.team.rstrip("x") == team.name.rstrip("x"))
        mind = minds[team.id, delivery.destination]
        heard = Heard(self.wait(index, delivery.destination), team, delivery, Reading(delivery.text), mind.copy())
        if heard.message.tagged("訓練"):
            self.drills.append(heard)
            return
        self.heard.append(heard)
        if not heard.is_edit and heard.to != ESCALATIONS:
            _take_in(mind, heard)

    def wait(self, index, destination):
        """A letter that failed is tried again at a poll, so it can outwait the pushes after the channel's return."""
        first = index
        while first and (destination in self.turns[first - 1].channels_down or not self.turns[first - 1].polled):
            first -= 1
        waited = any(destination in turn.channels_down for turn in self.turns[first:index])
        return self.turns[first if waited else index : index + 1]

    def heard_by(self, reader):
        return [heard for heard in self.heard if heard.reader == reader]

    def before(self, turn):
        return self.turns[max(self.turns.index(turn) - 1, 0)]

    def readers(self, turn):
        return [(team, destination) for team in turn.teams.values() for destination in team.destinations]

    def between(self, start, end):
        """The turns whose rules were in effect at some time from `start` to `end`."""
        earlier = [turn for turn in self.turns if turn.at <= start]
        return earlier[-1:] + [turn for turn in self.turns if start < turn.at <= end]

    def unedited(self, team_id, start, end):
        """Whether the team was there, with one file, through all that time."""
        return self.turns[0].at <= start and len({turn.teams[team_id] for turn in self.between(start, end)}) == 1

    def started_by(self, at):
        """Whether a poll with every feed up had been made, before which an event is no news."""
        return any(turn.polled and not turn.feeds_down and turn.at < at for turn in self.turns)

    def is_clear(self, turn, team, destination, rules, urgency):
        """Whether nothing has stood in the way of such news for three polls: no outage, edit, hold or mute."""
        polls = [earlier for earlier in self.turns[: self.turns.index(turn) + 1] if earlier.polled][-3:]
        recent = polls if turn.polled else [*polls, turn]
        troubled = (one.feeds_down or destination in one.channels_down or one.teams != turn.teams for one in recent)
        if len(polls) < 3 or any(troubled) or (team.id in turn.muted and urgency < DANGER):
            return False
        clocks = turn.clocks if turn.polled else recent[-2].clocks | turn.clocks
        return any(not any(rule.holds(urgency, clock) for clock in clocks) for rule in rules)


def _take_in(mind, heard):
    message = heard.message
    statements = [said for said in message.statements if said.is_main]
    if statements:
        mind.just_ended = frozenset(said.thing for said in statements if said.verb == "ends")
    for said in statements:
        if said.section == "earlier" or message.tagged("定時報告", "受信再開"):
            continue
        level = {"ends": 0, "unwatched": 0, "passed": said.now}.get(said.verb, said.level)
        mind.believes[said.thing] = level if heard.team.selecting(heard.to, said.thing, level) else 0
        mind.told_until[said.thing] = said.until
        mind.awaits_all_clear = said.verb == "ends" and not any(mind.believes.values())
    if any(said.verb == "unwatched" for said in statements):
        mind.awaits_all_clear = False  # The bot no longer reads of that warning, and cannot know when it ends.
    if any(words in message.text for words in _QUALIFIED_CALM):
        mind.awaits_all_clear = False
    if message.calm:
        mind.awaits_all_clear = False
        mind.believes.clear()


def _follow_edits(minds, before, turn):
    for (team_id, destination), mind in minds.items():
        if before.teams[team_id] is not turn.teams[team_id]:
            mind.awaits_all_clear = False
            if destination not in turn.teams[team_id].destinations:
                mind.believes.clear()
