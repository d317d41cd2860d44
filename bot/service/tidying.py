"""The letters that wait in the outbox are merged and folded here, and those that have failed are made good."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

import sqlalchemy as sa

from bot.pipeline.backlog import Backlogs, Unsent
from bot.pipeline.merging import Merger
from bot.pipeline.step import Step
from bot.service.engine import Engine
from bot.store import backlogs, bodies

_Queues = Callable[[sa.Connection], Iterable[backlogs.Queue | backlogs.Missed]]
_Rewriter = Callable[[Step, bodies.News], Callable[[str, Sequence[Unsent]], None]]


def tidy_the_outbox(engine: Engine) -> None:
    passes: list[tuple[_Queues, _Rewriter]] = [
        (backlogs.with_several, lambda step, news: Merger(step, news).merge),
        (partial(backlogs.waiting, now=engine.clock()), lambda step, news: Backlogs(step, news).tidy),
        (backlogs.missed, lambda step, news: Backlogs(step, news).make_good),
    ]
    for queues, rewriter in passes:
        done: set[tuple[str, str]] = set()
        while _rewrite_some(engine, queues, rewriter, done):
            pass


def _rewrite_some(engine: Engine, queues: _Queues, rewriter: _Rewriter, done: set[tuple[str, str]]) -> bool:
    """Rewrite as many queues as one step has room for, and return whether any remains."""
    with engine.unhurried_step() as (step, connection):
        rewrite = rewriter(step, bodies.News(connection))
        for queue in queues(connection):
            reader = queue.team, queue.destination
            if reader in done:
                continue
            if step.is_full:
                return True
            done.add(reader)
            rewrite(queue.team, queue.read(connection))
    return False
