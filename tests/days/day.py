"""Weather that moves by the clock, for the real process."""

import json
import sqlite3
import subprocess
import sys
from collections import defaultdict
from contextlib import closing
from datetime import timedelta

from bot.families.warnings import kinds
from bot.jma import areas, feeds
from bot.made_up import builders
from tests.support.hurried import set_clock
from tests.support.servers import PATIENCE, eventually
from tests.support.stages import clock
from tests.support.world import environment

_HOP = timedelta(minutes=20)  # After 25 minutes without a snapshot, Keiho takes JMA's feed for frozen.
_MARKS = "SELECT value FROM records WHERE shelf = 'feeds'"
_DONE = "SELECT count(*) FROM entries WHERE state = 'done'"
# Each jump in time puts the stages in doubt for a moment. A doubt left over from one jump would last until the next.
_BUSY = """SELECT 1 FROM records WHERE shelf = 'rounds' OR shelf LIKE 'stage_doubts%'
           UNION SELECT 1 FROM outbox WHERE state IN ('pending', 'sending')"""
_TELEGRAMS = {"rain": "VPWW55", "wind": "VPWW58"}


class Day:
    def __init__(self, world, begins):
        self.world = world
        self._file = world.folder / "clock"
        self._command = [sys.executable, "-m", "tests.support.hurried", str(self._file)]
        self._in_force = defaultdict(dict)  # by town, then hazard
        world.configure(feed={"interval": 600})
        self._set(clock(begins))
        self._snapshot()

    def start(self):
        self.process = self.world.spawn(command=self._command, KEIHO_LANGUAGE="ja")
        eventually(lambda: self.world.mail.mails)  # The greetings follow the first telegrams by a step.
        self._settle()

    def stop(self):
        self.process.kill()

    def run(self, *arguments):
        options = {"cwd": self.world.folder, "env": environment(KEIHO_LANGUAGE="ja"), "timeout": PATIENCE}
        subprocess.run([*self._command, *arguments], check=True, capture_output=True, **options)

    def at(self, time, *makers):
        """Let the day go on until then, publish these, and wait until all that follows has been delivered."""
        while clock(time) >= self._snapshot_at + _HOP:
            self._set(self._snapshot_at + _HOP)
            self._snapshot()
            self._settle()
        self._set(clock(time))
        self._settle()  # A telegram that came with the jump in time would meet feeds that are not yet current.
        self.world.jma.publish(*(maker(self.world.now) for maker in makers))
        self._settle()

    def wait_for(self, condition):
        """Let a few seconds pass at a time, as a file must before it is taken for saved."""

        def a_little_later():
            self._set(self.world.now + timedelta(seconds=4))
            self._settle()
            return condition()

        eventually(a_little_later)

    def warn(self, hazard, code, towns):
        """Return a maker for each issuing area. With no code the hazard is lifted."""
        by_office = defaultdict(list)
        for town in towns:
            by_office[areas.office_of(town)].append(town)

        def make(at, own):
            office = areas.reach(areas.office_of(own[0]))
            before = {town: [self._in_force[town][hazard]] for town in office if self._in_force[town].get(hazard)}
            for town in own:
                self._in_force[town][hazard] = code
            return builders.warning(_TELEGRAMS[hazard], at, before | dict.fromkeys(own, code.split()), before)

        assert not code or kinds.WEATHER[code].hazard == hazard
        return [lambda at, own=own: make(at, own) for own in by_office.values()]

    def _set(self, moment):
        self.world.now = moment
        set_clock(self._file, moment)

    def _snapshot(self):
        now = self._snapshot_at = self.world.now
        in_force = {town: list(filter(None, own.values())) for town, own in self._in_force.items()}
        self.world.jma.publish(builders.snapshot(now, in_force, now - timedelta(minutes=1)))

    def _settle(self):
        eventually(self._is_idle)

    def _is_idle(self):
        """Every feed is read and caught up, every telegram is in, and all its news is delivered."""
        assert self.process.poll() is None, self.process.log()
        with closing(sqlite3.connect(self.world.folder / "keiho.db", timeout=PATIENCE)) as database:
            database.execute("BEGIN")
            marks = [json.loads(mark)[0] for (mark,) in database.execute(_MARKS)]
            [(done,)], busy = database.execute(_DONE).fetchall(), database.execute(_BUSY).fetchall()
        now = self.world.now.isoformat()
        read = sum(mark.get("read_at") == now and (mark.get("catch_up_at") or "never") > now for mark in marks)
        return read == len(feeds.ALL) and done == len(self.world.jma.listings) and not busy
