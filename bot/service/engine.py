"""The engine runs the pipeline, and commits each Step in one transaction."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from typing import Any, TypeVar

import sqlalchemy as sa

from bot.delivery.courier import Courier
from bot.drills import guard
from bot.insight import health
from bot.insight.vitals import Vitals
from bot.language import later
from bot.messages import metering
from bot.messages.rendering import Renderer
from bot.model.clock import Clock
from bot.model.letters import Letter
from bot.pipeline import farewells, inheritance, troubles
from bot.pipeline.knowledge import Knowledge
from bot.pipeline.ledger import Shelf
from bot.pipeline.regrouping import regroup
from bot.pipeline.rounds import Round
from bot.pipeline.step import Pipeline, Step
from bot.rules.matching import Rulebook, for_reports
from bot.rules.teams import Team
from bot.service import rewriting
from bot.service.right_of_way import RightOfWay
from bot.settings.config import Config
from bot.sources.wanted import Interest
from bot.store import memory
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
        # These are the records that `recall` has been asked for, as they were last committed in that term.
        self._recalled: tuple[int, dict[tuple[Shelf[Any], str], Any]] = 0, {}
        self.right_of_way = RightOfWay(database, self.foremost_is_untold)
        self.on_unfinished: Callable[[], None] = lambda: None  # This is called after a step that leaves work to do.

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
                self._recalled = 0, {}
                raise
            term, recalled = self._recalled
            self._recalled = term, {place: step.ledger.get(*place) for place in recalled}
            if step.letters or rewritten:
                self._courier.wake()
            unfinished = self.is_unfinished
        if unfinished:
            self.on_unfinished()

    @contextmanager
    def unhurried_step(self) -> Iterator[tuple[Step, sa.Connection]]:
        """Take a step that can wait for foremost news."""
        with self.right_of_way.turn(), self.step() as opened:
            yield opened

    @property
    def is_unfinished(self) -> bool:
        """Whether earlier steps have left work for the teller."""
        with self.database.lock:
            if not self.rulebook.teams:
                return False
            return bool(self.next_round or self.letters_in_doubt() or farewells.are_owed(self._loaded().ledger))

    def letters_in_doubt(self) -> tuple[str, ...]:
        return self.recall(rewriting.IN_DOUBT) or ()

    def foremost_is_untold(self) -> bool:
        round_ = self.next_round
        return round_ is not None and round_.foremost

    @property
    def next_round(self) -> Round | None:
        """Until the rules are loaded there is no audience, and a round would seem to have been told to all."""
        with self.database.lock:
            return self._loaded().rounds.next() if self.rulebook.teams else None

    def _begin(self, connection: sa.Connection) -> Step:
        now, pipeline = self.clock(), self._current(connection)
        return Step(pipeline, now, memory.muted(connection, now), partial(self._knowledge, connection, pipeline, now))

    def _rewrite_waiting(self, connection: sa.Connection, news: Step) -> list[Letter]:
        if not rewriting.is_needed(connection, news):
            return []
        step = self._begin(connection)
        rewriting.follow_news(step, connection, news)
        _save(connection, step)
        return step.letters

    def _knowledge(self, connection: sa.Connection, pipeline: Pipeline, now: datetime) -> Knowledge:
        return health.assess(connection, pipeline.ledger, now, self.config.file.feed.interval).knowledge

    def recall(self, shelf: Shelf[T], key: str = "") -> T | None:
        """Return a record as it was last committed. Only the first call for it in a term waits for an open step."""
        term, recalled = self._recalled
        if term != self.database.term or (shelf, key) not in recalled:
            with self.database.lock:
                ledger = self._loaded().ledger
                recalled = {place: ledger.get(*place) for place in (*self._recalled[1], (shelf, key))}
                self._recalled = self.database.term, recalled
        record: T | None = recalled[shelf, key]
        return record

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
