"""Waiting letters that news has made wrong are rewritten here, since they may go before the next tick.

They are the words of calm, and the lesser news that a foremost letter is about to overtake. There can be more words
of calm than one step has room for. The rest are noted as in doubt, in the transaction of the news, and the courier
sends none of those until a later step has looked at it.
"""

from collections.abc import Collection

import sqlalchemy as sa

from bot.model.letters import FOREMOST
from bot.pipeline.backlog import Backlogs
from bot.pipeline.ledger import Owner, Shelf
from bot.pipeline.merging import Merger
from bot.pipeline.step import Step
from bot.store import backlogs, bodies

# These are the ids of letters, with the one that has been in doubt longest first.
IN_DOUBT: Shelf[tuple[str, ...]] = Shelf("calm_in_doubt", tuple[str, ...], Owner.KEIHO, often_read=True)


def is_needed(connection: sa.Connection, news: Step) -> bool:
    return bool(_urgent_destinations(news)) or (bool(news.edits) and backlogs.any_word_of_calm(connection))


def follow_news(step: Step, connection: sa.Connection, news: Step) -> None:
    """Call this once the step with the `news` is saved."""
    urgent = _urgent_destinations(news)
    lesser = backlogs.lesser_news(connection, urgent, news.id)
    _check_calm(step, connection, doubt_all=True, urgent=urgent)
    merger = Merger(step, bodies.News(connection))
    for team, queue in lesser:
        merger.reword(team, [unsent for unsent in queue if unsent.letter.id not in step.folded])


def carry_on(step: Step, connection: sa.Connection) -> None:
    """Spend a step on the words of calm that are still in doubt."""
    _check_calm(step, connection, doubt_all=False, urgent=())


def _urgent_destinations(news: Step) -> set[str]:
    return {str(letter.destination) for letter in news.letters if letter.priority >= FOREMOST}


def _check_calm(step: Step, connection: sa.Connection, *, doubt_all: bool, urgent: Collection[str]) -> None:
    """Foremost news waits only for the letters to its own destinations."""
    earlier = step.ledger.get(IN_DOUBT) or ()
    queues = backlogs.with_calm(connection, step.now, also=set(earlier))
    queue_of = {id_: queue for queue in queues for id_ in queue.words_of_calm}
    doubts = [id_ for id_ in (*earlier, *(queue_of if doubt_all else ())) if id_ in queue_of]
    writer, left = Backlogs(step, bodies.News(connection)), []
    for queue in dict.fromkeys(queue_of[id_] for id_ in doubts):
        has_its_turn = queue.destination in urgent if urgent else not step.is_full
        if has_its_turn:
            step.spend(1)
            writer.tidy(queue.team, queue.read(connection))
        else:
            left += queue.words_of_calm
    if left:
        step.ledger.put(IN_DOUBT, "", tuple(left))
    else:
        step.ledger.remove(IN_DOUBT)
