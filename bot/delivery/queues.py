"""Each destination's waiting letters, and which of them is next."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

from bot.model.destinations import Destination
from bot.model.letters import BEHIND_ALL, FOREMOST
from bot.store.outbox import Waiting


class Queue(NamedTuple):
    """A destination has one queue for its posts and one for its edits, so that an edit never holds up a post."""

    destination: str
    of_edits: bool


@dataclass(frozen=True, slots=True)
class Head:
    """The letter that a queue sends next, with what is known of the rest of that queue."""

    letter: Waiting
    destination: Destination
    priority: int  # This is the highest in the queue, since every other letter waits for this one.
    followed: bool  # The queue holds other letters.
    foremost: frozenset[str]  # These are the ids of the queue's foremost letters, apart from all-clears.

    @property
    def queue(self) -> Queue:
        return Queue(self.letter.destination, self.letter.is_edit)


def heads(waiting: list[Waiting], busy: Collection[Queue]) -> list[Head]:
    """Return the next letter of every queue that has none under way. An edit waits until its message is posted."""
    undelivered = {letter.id for letter in waiting}
    queues: dict[Queue, list[Waiting]] = defaultdict(list)
    for letter in waiting:
        queue = Queue(letter.destination, letter.is_edit)
        too_early = letter.is_edit and letter.parent in undelivered
        if queue not in busy and not too_early:
            queues[queue].append(letter)
    return [_head(letters) for letters in queues.values()]


def _head(letters: list[Waiting]) -> Head:
    return Head(
        letter=_next_of(letters),
        destination=Destination.parse(letters[0].destination),
        priority=max(letter.priority for letter in letters),
        followed=len(letters) > 1,
        foremost=frozenset(letter.id for letter in letters if letter.priority >= FOREMOST and not letter.reassures),
    )


def _next_of(letters: list[Waiting]) -> Waiting:
    """The oldest letter goes first, unless a foremost one can overtake it. A drill's letters go last."""
    letters = [letter for letter in letters if letter.priority > BEHIND_ALL] or letters
    for letter in letters:
        if letter.reassures:
            # Never reorder an all-clear. Sent early or late, it would contradict the warnings around it.
            break
        if letter.priority >= FOREMOST:
            return letter
    return letters[0]
