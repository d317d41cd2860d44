"""What was so in one storm, and the telegrams in which JMA told it."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise

from tests.storms.subjects import NEVER, START, feed_of


@dataclass(eq=False)
class Sent:
    """A telegram, what it says, and what became of it."""

    telegram: object
    says: dict = field(default_factory=dict)  # for each thing, the level or 0
    true_at: datetime | None = None  # A snapshot lags behind its own time.
    may_be_lost: bool = False  # Another telegram makes up for it.
    lost: bool = False  # JMA's feed never lists it.
    listed_at: datetime | None = None
    readable_at: datetime | None = None  # Its link gives 404 until then.
    served_at: datetime | None = None  # by the feed or the socket
    pushed_at: datetime | None = None

    def __post_init__(self):
        self.true_at = self.true_at or self.telegram.sent_at

    @property
    def feed(self):
        return feed_of(self.telegram.code)

    def listed_by(self, at):
        return self.listed_at is not None and self.listed_at <= at

    def served_by(self, at):
        return self.served_at is not None and self.served_at <= at

    def pushed_by(self, at):
        return self.pushed_at is not None and self.pushed_at <= at


@dataclass(eq=False)
class News:
    """Something that a team must be told, and that is no move from one level to another."""

    name: str
    hazard: str
    level: int
    towns: tuple
    carriers: list  # the telegrams that have it, first to last
    shows: str  # a pattern for a message that tells it
    worsens: bool = True  # It is more danger or less time. Otherwise it is just a difference that is owed.
    until: datetime = NEVER  # when a later telegram overtakes it
    only_for: str = ""  # the speciality of the only rules that hear of it
    event: bool = False  # It is no news to a rule that was not there when it happened.
    after_the_end: Sent | None = None  # It repeats what was told before this lifting, and is news only once that is.

    @property
    def at(self):
        return self.carriers[0].true_at


@dataclass(eq=False)
class Shock:
    """One quake. Intensities are by town, in JMA's codes."""

    at: datetime
    epicentre: str
    course: str  # what JMA's reports of it go through
    values: dict  # the true ones, for the towns that JMA lists in the end
    regional: dict = field(default_factory=dict)  # the first report's, for each town's region
    passing: dict = field(default_factory=dict)  # values that were given and then withdrawn or settled
    telegrams: list = field(default_factory=list)
    final: list = field(default_factory=list)  # those that have the true values
    located: list = field(default_factory=list)  # those that give its epicentre, and its word on a tsunami


@dataclass(frozen=True)
class Call:
    """A megaquake inquiry or call for care, for as long as it is open."""

    name: str
    level: int
    sent: Sent
    until: datetime


@dataclass(frozen=True)
class Sentence:
    """One of JMA's, which is misleading when it is carried away from what it was said of."""

    text: str
    overtaken_by: Sent | None = None  # a later word on the same matter
    nationwide: bool = False  # It is about some other place than the teams'.


@dataclass
class Truth:
    sent: list = field(default_factory=list)
    snapshots: list = field(default_factory=list)
    history: dict = field(default_factory=lambda: defaultdict(list))  # by thing: each time that its level moved
    news: list = field(default_factory=list)
    shocks: list = field(default_factory=list)
    calls: list = field(default_factory=list)
    sentences: list = field(default_factory=list)
    own_gauge: list = field(default_factory=list)  # each time and level of the river that a rule may name
    fair: bool = False  # No weather warning comes all day.
    hazards: set = field(default_factory=set)  # those that are told only on request, and that this storm has

    @property
    def telegrams(self):
        return [*self.sent, *self.snapshots]

    def send(self, telegram, says=None, **fields):
        self.sent.append(Sent(telegram, says or {}, **fields))
        return self.sent[-1]

    def note(self, thing, level, at):
        if level != self.level(thing, at):
            self.history[thing].append((at, level))

    def note_until(self, thing, level, at, until):
        """Note something that lapses. If it already stands, this moves its end."""
        self.history[thing] = [(time, was) for time, was in self.history[thing] if time <= at]
        self.note(thing, level, at)
        self.history[thing].append((until, 0))

    def level(self, thing, at):
        return next((level for time, level in reversed(self.history[thing]) if time <= at), 0)

    def levels_until(self, thing, at):
        return [level for time, level in self.history[thing] if time <= at]

    def since(self, thing, at):
        """When the thing reached the level that it has at `at`."""
        return next((time for time, _ in reversed(self.history[thing]) if time <= at), START)

    def last_drop(self, thing, at):
        """When the thing was last lowered or lifted, whatever it has done since."""
        steps = pairwise(self.history[thing])
        return max((time for (_, was), (time, level) in steps if time <= at and level < was), default=START)

    def overtake(self, hazard, at):
        """A new telegram about the hazard makes the earlier news of it old."""
        for news in self.news:
            if news.hazard == hazard:
                news.until = min(news.until, at)
