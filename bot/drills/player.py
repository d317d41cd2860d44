"""The player takes a drill through its scenes on the real clock, and leaves its letters in the real outbox."""

from collections import deque
from collections.abc import Callable
from datetime import datetime, timedelta
from uuid import uuid4

from bot.drills import ending, letters, plans
from bot.drills.plans import Plan
from bot.made_up.scenarios import Scene
from bot.model.clock import Clock
from bot.pipeline import acknowledgements, escalations
from bot.pipeline.step import Step
from bot.store import drills, outbox, record
from bot.store.database import Database
from bot.store.drills import Drill, Ending

_SIGN_OF_LIFE = timedelta(seconds=10)


class Player:
    def __init__(self, plan: Plan, database: Database, clock: Clock, by: str) -> None:
        """Begin the drill, or raise DrillError."""
        self.on_scene: Callable[[Scene, Step], None] = lambda _scene, _step: None
        self.id = uuid4().hex
        self._plan, self._database, self._clock = plan, database, clock
        now = self._seen_at = self._next_at = clock()
        self._rehearsal, self._scenes = plan.rehearsal(), deque(plan.scenes(now))
        self._issued_at = now.replace(microsecond=0)
        self._last_press = 0
        with database.visit(write=True) as connection:
            ending.tidy(connection, now)
            plans.refuse_if_busy(connection, plan)
            drills.add(connection, Drill(self.id, plan.team.name, plan.scenario, by, plan.destinations, now, now))

    def turn(self) -> Ending | None:
        """Do what is due, and return how the drill has ended, if it has."""
        now = self._clock()
        with self._database.visit() as connection:
            ended = drills.ending_of(connection, self.id)
            presses = drills.presses(connection, self.id, after=self._last_press)
        if ended:
            return ended
        self._answer(presses, now)
        while self._scenes and now >= self._next_at:
            self._play(self._scenes.popleft(), now)
        self._commit(self._rehearsal.poll([], now))
        if not self._scenes and now >= self._next_at:
            return self.end(Ending.FINISHED)
        return None

    def end(self, how: Ending) -> Ending:
        """End it in this way, unless it has just been ended in another. Return the way that counts."""
        with self._database.visit(write=True) as connection:
            ending.end(connection, self.id, how, self._clock())
            return drills.ending_of(connection, self.id) or how

    def _answer(self, presses: list[drills.Press], now: datetime) -> None:
        step = Step(self._rehearsal.pipeline, now)
        for press in presses:
            acknowledgements.acknowledge(step, press.requests, press.member)
            self._last_press = press.seq
        escalations.escalate(step)
        self._commit(step)

    def _play(self, scene: Scene, now: datetime) -> None:
        """Nobody is kept waiting for a scene of which nobody is told."""
        # Telegrams are ordered by their times, so scenes that are played within one second must still differ in that.
        self._issued_at = max(now.replace(microsecond=0), self._issued_at + timedelta(seconds=1))
        step = self._rehearsal.poll(scene.reports(self._issued_at), now)
        if letters.posted_to(step):
            self._next_at = now + self._plan.pace
        if self._commit(step):
            self.on_scene(scene, step)

    def _commit(self, step: Step) -> bool:
        """Store the step's letters and its record, and return False if the drill has been ended meanwhile."""
        has_news = step.letters or step.held or step.edits or step.stage_moves
        if not has_news and step.now - self._seen_at < _SIGN_OF_LIFE:
            return True
        step.letters[:] = [letters.made_up(letter, self.id) for letter in step.letters]
        step.held[:] = [(letters.made_up(letter, self.id), why) for letter, why in step.held]
        step.notices.clear()  # Without them, the bot cannot fold a made-up letter into real news.
        with self._database.visit(write=True) as connection:
            # This locks the drill's row, so that no letter can be added behind a real warning that ends the drill.
            if not drills.note_alive(connection, self.id, step.now):
                return False
            outbox.add(connection, step)
            record.save(connection, step, self.id)
        self._seen_at = step.now
        return True
