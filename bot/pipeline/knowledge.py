"""How far what is in the state can be taken for all that there is."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from bot.model import watches
from bot.model.watches import Watch
from bot.pipeline.freshness import Freshness
from bot.rules.teams import Rule


@dataclass(frozen=True, slots=True)
class Knowledge:
    """By default, that of a rehearsal, whose files are all that there is."""

    stale: bool = False  # JMA has been out of reach for a while
    fresh: bool = True  # the last poll worked, was recent, and left no catch-up due
    whole: bool = True  # a recent snapshot has shown what is too old for the feeds
    caught_up: frozenset[Watch] | None = None  # of which no telegram can have gone by unseen; None for all
    unread: frozenset[Watch] = frozenset()  # of which a telegram is listed, and not yet read
    unread_events: frozenset[Watch] = frozenset()  # likewise, where the telegram could tell of an event such as a quake
    freshness: Freshness = field(default_factory=Freshness)

    def proves(self, rules: Iterable[Rule], *, ending: bool = False) -> bool:
        """Whether nothing can be in force for these rules but what the state holds.

        The end of a storm that was followed needs no more than that. To say out of the blue that all is calm also
        needs a recent snapshot, and that no quake or tsunami can have gone by unseen.
        """
        needed = frozenset[Watch]().union(*(rule.interest if ending else rule.lookout for rule in rules))
        if not (needed and self.fresh):
            return False
        if not ending and (not self.whole or watches.common(self.unread_events, needed)):
            return False
        caught_up = self.caught_up is None or watches.include_all(self.caught_up, needed)
        return caught_up and not watches.common(self.unread, needed)
