"""The engine runs the pipeline, and commits each Step in one transaction."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from typing import TypeVar

import sqlalchemy as sa

from bot.delivery.courier import Courier
from bot.drills import guard
from bot.insight import health
from bot.insight.vitals import Vitals
from bot.language import later
from bot.messages import metering
from bot.messages.rendering import Renderer
from bot.model.clock import Clock
from bot.model.letters import FOREMOST, Letter
from bot.pipeline import inheritance, troubles
from bot.pipeline.backlog import Backlogs
from bot.pipeline.knowledge import Knowledge
from bot.pipeline.ledger import Shelf
from bot.pipeline.merging import Merger
from bot.pipeline.regrouping import regroup
from bot.pipeline.rounds import Round
from bot.pipeline.step import Pipeline, Step
from bot.rules.matching import Rulebook, for_reports
from bot.rules.teams import Team
from bot.settings.config import Config
from bot.sources.wanted import Interest
from bot.store import backlogs, bodies, memory
from bot.store.database import Database

T = TypeVar("T")


class Engine:
    def __init__(self, config: Config, database: Database, clock: Clock, courier: Courier, vitals: Vitals) -> None:
        self.config = config
        self.database = database
        self.clock = clock
        self.vitals = vitals
        self.rulebook = Rulebook([])
        self.renderer = Renderer()
        self._courier = courier
        # This is a copy of what is in the database, which only the leader writes.
        self._pipeline: Pipeline | None = None
        self._term = 0
        self.on_unfinished: Callable[[], None] = lambda: None  # This is called after a step that leaves a round.

    @property
    def interest(self) -> Interest:
        hazards = self.rulebook.interest
        if self.config.file.web.listen:  # The status page has charts.
            hazards |= for_reports(hazards)
        return Interest(hazards, self.config.file.feed.formats)

    @contextmanager
    def step(self) -> Iterator[tuple[Step, sa.Connection]]:
        with self.database.lock, metering.rationed():
            try:
                with self.database.transaction() as connection:
                    step = self._begin(connection)
                    if not inheritance.is_due(step):
                        regroup(step)
                    yield step, connection
                    _save(connection, step)
                    rewritten = self._rewrite_waiting(connection, step)
            except BaseException:
                self._pipeline = None  # It has moved on and the database has not, so it is read again.
                raise
            if step.letters or rewritten:
                self._courier.wake()
            unfinished = self.next_round is not None
        if unfinished:
            self.on_unfinished()

    @property
    def next_round(self) -> Round | None:
        """Until the rules are loaded there is no audience, and a round would seem to have been told to all."""
        with self.database.lock:
            return self._loaded().rounds.next() if self.rulebook.teams else None

    def _begin(self, connection: sa.Connection) -> Step:
        now, pipeline = self.clock(), self._current(connection)
        return Step(pipeline, now, memory.muted(connection, now), partial(self._knowledge, connection, pipeline, now))

    def _rewrite_waiting(self, connection: sa.Connection, news: Step) -> list[Letter]:
        """Rewrite the waiting letters that this step's news would make wrong, since they may go before the next tick.

        They are the words of calm, and the lesser news that a foremost letter is about to overtake.
        """
        urgent = {str(letter.destination) for letter in news.letters if letter.priority >= FOREMOST}
        with_calm = backlogs.waiting_with_calm(connection, news.now) if news.edits or urgent else []
        lesser = backlogs.lesser_news(connection, urgent, news.id)
        if not (with_calm or lesser):
            return []
        step, changes_of = self._begin(connection), bodies.News(connection)
        writer, merger = Backlogs(step, changes_of), Merger(step, changes_of)
        for team, queue in with_calm:
            writer.tidy(team, queue)
        for team, queue in lesser:
            merger.reword(team, [unsent for unsent in queue if unsent.letter.id not in step.folded])
        _save(connection, step)
        return step.letters

    def _knowledge(self, connection: sa.Connection, pipeline: Pipeline, now: datetime) -> Knowledge:
        return health.assess(connection, pipeline.ledger, now, self.config.file.feed.interval).knowledge

    def recall(self, shelf: Shelf[T], key: str = "") -> T | None:
        with self.database.lock:
            return self._loaded().ledger.get(shelf, key)

    def _loaded(self) -> Pipeline:
        if self._pipeline and self._term == self.database.term:
            return self._pipeline
        with self.database.transaction() as connection:
            return self._current(connection)

    def _current(self, connection: sa.Connection) -> Pipeline:
        if self._pipeline is None or self._term != self.database.term:
            self._term = self.database.term
            self._pipeline = Pipeline(
                self.rulebook,
                self.renderer,
                memory.load_state(connection),
                memory.load_ledger(connection),
                Team("operator", (), self.config.file.operator.language),
                self.config.operator_targets,
            )
        self._pipeline.rulebook, self._pipeline.renderer = self.rulebook, self.renderer
        return self._pipeline


def _save(connection: sa.Connection, step: Step) -> None:
    for problem in set(step.template_failures):
        title = later("A template failed, and the built-in one went out.")
        troubles.report(step, f"template {problem.path}", title, cause=str(problem), passing=True)
    guard.protect_real_news(connection, step)
    memory.save(connection, step)
