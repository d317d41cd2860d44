"""How complete the state is, and so whether it can prove that nothing is in force."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from bot.model import watches
from bot.model.watches import Watch
from bot.pipeline.freshness import Freshness
from bot.rules.teams import Rule


@dataclass(frozen=True, slots=True)
class Knowledge:
    """The defaults suit a rehearsal, which has no telegrams but those in its files."""

    stale: bool = False  # JMA has been out of reach for a while.
    fresh: bool = True  # The last poll worked, was recent, and left no catch-up due.
    whole: bool = True  # A recent snapshot has shown what is too old for the feeds.
    caught_up: frozenset[Watch] | None = None  # No telegram about these can have gone by unseen. None stands for all.
    unread: frozenset[Watch] = frozenset()  # A telegram about each of these is listed, and not yet read.
    # An unread telegram could tell of an event, such as a quake, in each of these.
    unread_events: frozenset[Watch] = frozenset()
    freshness: Freshness = field(default_factory=Freshness)

    def proves(self, rules: Iterable[Rule], *, ending: bool = False) -> bool:
        """Return whether nothing can be in force for these rules but what the state holds.

        The `ending` of a storm that was followed needs no more than that. A word of calm with no storm before it also
        needs a recent snapshot, and that no quake or tsunami can have gone by unseen.
        """
        needed = frozenset[Watch]().union(*(rule.interest if ending else rule.lookout for rule in rules))
        return self.covers(needed, ending=ending)

    def covers(self, needed: frozenset[Watch], *, ending: bool) -> bool:
        if not (needed and self.fresh):
            return False
        if not ending and (not self.whole or watches.common(self.unread_events, needed)):
            return False
        caught_up = self.caught_up is None or watches.include_all(self.caught_up, needed)
        return caught_up and not watches.common(self.unread, needed)
