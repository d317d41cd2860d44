"""What goes wrong in one storm, and when the bot gets to poll."""

import random
from datetime import timedelta

from tests.storms.subjects import FEEDS, MINUTE, NEVER, START

STORM_ENDS = START + 70 * MINUTE
DAY_ENDS = START + 140 * MINUTE
_FAILING_CHANNELS = ("slack:#a", "slack:#shared", "email:a@example.com")


class Faults:
    def __init__(self, seed):
        self._rng = rng = random.Random(f"faults {seed}")
        self.cron = rng.random() < 0.05
        self.short_feed_holds = rng.choice([10, 30, 600]) * MINUTE
        self._network = [self._spell(0.2)]
        self._feeds = {feed: self._spell(0.12) for feed in FEEDS}
        self._stopped = self._spell(0.12)
        self._asleep = self._spell(0.15)
        self._wake(self._asleep[1], rng.randrange(3, 15))
        self._mute = self._spell(0.1)
        self._channels = {to: self._spell(0.15) for to in _FAILING_CHANNELS}
        self._clock_step = self._spell(0.1), rng.choice([-10, -10, 10]) * MINUTE
        self.days_off = rng.choice([0, 0, 0, 0, 1, 1, 8])  # after the storm, until the machine wakes for a report

    def _spell(self, chance):
        begin = START + self._rng.randrange(-3, 55) * MINUTE
        end = min(begin + self._rng.randrange(4, 50) * MINUTE, STORM_ENDS)
        return (begin, end) if self._rng.random() < chance else (NEVER, NEVER)

    def _wake(self, at, minutes_offline):
        """A machine wakes before its network does."""
        online = at + minutes_offline * MINUTE
        self._network.append((at, min(online, STORM_ENDS) if at <= STORM_ENDS else online))

    def poll_times(self, report_at):
        """Polls go through the storm, and then until the long feed, the snapshot and every hold have caught up."""
        times, at = [], START
        while at < STORM_ENDS:
            times += [at] if self.is_running(at) else []
            at += timedelta(seconds=self._rng.randrange(70, 460))
        times += [START + minutes * MINUTE for minutes in range(79, 140, 10)]
        if self.days_off:
            wakes_at = report_at + timedelta(days=self.days_off) - 3 * MINUTE
            self._wake(wakes_at, self._rng.choice([0, 6, 6]))
            times += [wakes_at + minutes * MINUTE for minutes in (0, 4, 8, 12)]
        return times

    def publish(self, truth):
        """Decide when JMA's server lists each telegram, and when its link begins to work."""
        rng = self._rng
        trouble = rng.choice([0, 0.1, 0.25])
        for sent in truth.sent:
            if sent.lost or (sent.may_be_lost and rng.random() < trouble / 2):
                continue
            delay = rng.randrange(3, 9) if rng.random() < trouble else rng.random()
            sent.listed_at = sent.readable_at = sent.telegram.sent_at + delay * MINUTE
            if rng.random() < trouble:
                for_good = sent.may_be_lost and rng.random() < 0.2
                sent.readable_at = NEVER if for_good else sent.listed_at + rng.randrange(12) * MINUTE
        for sent in truth.snapshots:
            sent.listed_at = sent.readable_at = sent.telegram.sent_at + MINUTE
            if sent.listed_at < STORM_ENDS and rng.random() < 0.05:
                sent.readable_at += 5 * MINUTE

    def is_running(self, at):
        return not (_within(self._stopped, at) or _within(self._asleep, at) or at > DAY_ENDS)

    def was_stopped(self, since, until):
        return since < self._stopped[1] <= until

    def feeds_down(self, at):
        offline = any(_within(spell, at) for spell in self._network)
        return frozenset(feed for feed, spell in self._feeds.items() if offline or _within(spell, at))

    def channels_down(self, at):
        return frozenset(to for to, spell in self._channels.items() if _within(spell, at))

    def muted(self, at):
        return frozenset("a" if _within(self._mute, at) else "")

    def clock(self, at):
        spell, step = self._clock_step
        return at + step if _within(spell, at) else at


def _within(spell, at):
    return spell[0] <= at < spell[1]
