"""One seeded storm, played to the real bot: its pollers, pipeline, store and courier, on a clock that we move."""

import random
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from bot.channels.contract import DeliveryError, Verdict
from bot.model.clock import JST
from bot.model.destinations import Channel
from bot.service.bot import Bot
from bot.store import memory, tables
from tests.storms import teams
from tests.storms.feed import Feed
from tests.storms.push import Push, has_push
from tests.storms.weather import MINUTE, Weather

START = datetime(2026, 7, 1, 9, tzinfo=JST)
STORMY_MINUTES = 70
NEVER = START + timedelta(days=9)


@dataclass(frozen=True)
class Delivery:
    """What arrived. The judge sees nothing else of the bot."""

    id: str
    team: str
    destination: str
    text: str
    placement: str
    parent: str
    mentioned: bool


@dataclass
class Turn:
    """One poll, or one pushed telegram: how the world was, and what was delivered."""

    at: datetime
    clock: datetime  # what the bot's machine took the time to be
    teams: dict
    feed_down: bool
    channels_down: set
    muted: set
    deliveries: list = field(default_factory=list)
    pushed: object = None  # the telegram, if this is no poll

    @property
    def polled(self):
        return self.pushed is None


class Channels:
    workers, pace = 1, 0

    def __init__(self):
        self.turn = None

    def send(self, parcel):
        letter = parcel.letter
        if str(letter.destination) in self.turn.channels_down:
            raise DeliveryError(Verdict.RETRY, "down")
        if letter.placement == "edit" and not parcel.parent_receipt:
            return ""
        to, mentioned = str(letter.destination), bool(letter.mentions)
        self.turn.deliveries.append(
            Delivery(letter.id, letter.team, to, letter.text, letter.placement.value, letter.parent, mentioned)
        )
        return parcel.parent_receipt if letter.placement == "edit" else letter.id


class Storm:
    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self._has_tsunami = has_tsunami(seed)
        self.weather = self._weather()
        self.snapshots = [self._snapshot(START + minutes * MINUTE) for minutes in range(-19, 150, 10)]
        self.turns = []
        self._cron = rng.random() < 0.05
        self._feed_outage = self._spell(0.25)
        self._downtime = self._spell(0.15)
        self._mute = self._spell(0.1)
        self._channel_outages = {to: self._spell(0.15) for to in ("slack:#a", "slack:#shared", "email:a@example.com")}
        self._clock_step = self._spell(0.1), rng.choice([-10, -10, 10]) * MINUTE
        pushed = has_push(seed) and not self._cron
        self.push = Push(seed, [*self.weather.sent, *self.snapshots], START) if pushed else None

    def _weather(self):
        rng, weather, at = self.rng, Weather(START), START - 25 * MINUTE
        calms_at = START + rng.randrange(30, 100) * MINUTE
        while (at := at + timedelta(seconds=rng.choice([15, 20, 90, 200, 400, 700]))) < START + 62 * MINUTE:
            if at >= calms_at:
                weather.calm_down(at)
                break
            weather.move(rng, at)
        if self._has_tsunami:
            weather.send_a_tsunami(rng)
        trouble = rng.choice([0, 0.1, 0.25])
        for sent in weather.sent:
            self._publish(sent, trouble)
        return weather

    def _publish(self, sent, trouble):
        """Only a warning is ever lost for good, since only there a snapshot can make up for it."""
        rng, healed = self.rng, sent.telegram.code.startswith("VPW")
        if healed and rng.random() < trouble / 2:
            return
        delay = rng.randrange(3, 9) if rng.random() < trouble else rng.random()
        sent.listed_at = sent.readable_at = sent.telegram.sent_at + delay * MINUTE
        if rng.random() < trouble:
            sent.readable_at = NEVER if healed and rng.random() < 0.2 else sent.listed_at + rng.randrange(12) * MINUTE

    def _snapshot(self, at):
        sent = self.weather.snapshot(at + timedelta(seconds=19), timedelta(seconds=self.rng.randrange(30, 720)))
        sent.listed_at = sent.readable_at = sent.telegram.sent_at + MINUTE
        if at < START + STORMY_MINUTES * MINUTE and self.rng.random() < 0.05:
            sent.readable_at += 5 * MINUTE
        return sent

    def _spell(self, chance):
        begin = START + self.rng.randrange(-3, 55) * MINUTE
        end = min(begin + self.rng.randrange(4, 50) * MINUTE, START + STORMY_MINUTES * MINUTE)
        return (begin, end) if self.rng.random() < chance else (NEVER, NEVER)

    def _times(self):
        """Polls through the storm, and then until the long feed, the snapshot and every hold have caught up."""
        at = START
        while at < START + STORMY_MINUTES * MINUTE:
            if not _within(self._downtime, at):
                yield at
            at += timedelta(seconds=self.rng.randrange(70, 460))
        yield from (START + minutes * MINUTE for minutes in range(79, 140, 10))

    def play(self, config):
        feed = Feed([*self.weather.sent, *self.snapshots], self.rng.choice([10, 30, 600]) * MINUTE)
        channels, bot = Channels(), None
        current = {id_: teams.make_team(self.rng, id_, START) for id_ in "ab"}
        if self._has_tsunami:
            current["a"] = teams.on_the_coast(self.rng, current["a"], START)
        _write(config, current.values())
        try:
            for at in self._times():
                last_poll = self.turns[-1] if self.turns else None
                self._push_until(at, bot, channels)
                stormy = bool(self.turns) and at < START + STORMY_MINUTES * MINUTE
                edit = stormy and self.rng.random() < 0.06
                if edit:
                    team = current[self.rng.choice("ab")]
                    current = current | {team.id: teams.edited(self.rng, team, START)}
                    _write(config, current.values())
                turn = channels.turn = self._turn(at, current)
                feed.now, feed.down = at, turn.feed_down
                was_down = last_poll is not None and at - last_poll.at > 10 * MINUTE
                self.turns.append(turn)
                if bot is None or self._cron or was_down or self.rng.random() < 0.03:
                    bot = self._restart(bot, config, feed, channels)
                elif edit:
                    bot.reloader.check(force=True)
                self._apply_mute(bot, turn)
                self._poll(bot)
        finally:
            self._wipe(bot)
        return self

    def _push_until(self, moment, bot, channels):
        for at, sent in self.push.before(moment) if self.push else ():
            if bot and not _within(self._downtime, at):
                last = self.turns[-1]
                channels.turn = replace(last, at=at, clock=last.clock + (at - last.at), deliveries=[], pushed=sent)
                self.turns.append(channels.turn)
                self.push.hand_over(bot, sent, at)

    def _poll(self, bot):
        bot.once()
        if self.push:
            self.push.flush(bot)

    def _wipe(self, bot):
        if bot:
            with bot.database.transaction() as connection:
                for table in tables.metadata.sorted_tables:
                    connection.execute(table.delete())
            bot.close()

    def _turn(self, at, current):
        spell, step = self._clock_step
        down = {destination for destination, outage in self._channel_outages.items() if _within(outage, at)}
        clock = at + step if _within(spell, at) else at
        return Turn(
            at, clock, current, _within(self._feed_outage, at), down, {"a"} if _within(self._mute, at) else set()
        )

    def _restart(self, bot, config, feed, channels):
        if bot:
            bot.close(timeout=0)
        bot = Bot(
            Push.configured(config) if self.push else config,
            lambda: self.turns[-1].clock,
            dict.fromkeys(Channel, channels),
        )
        bot.client.http = feed
        if not self._cron:  # As in `keiho run`, each feed's telegrams are committed by themselves.
            bot.collect_together = lambda feeds: [bot.collect(feed) for feed in feeds]
        bot.open()
        return bot

    def _apply_mute(self, bot, turn):
        if any(earlier.muted for earlier in self.turns[-2:]):
            with bot.database.transaction() as connection:
                memory.mute(connection, turn.teams["a"].name, NEVER if turn.muted else None)


def has_tsunami(seed):
    return seed % 4 == 3


def _within(spell, at):
    return spell[0] <= at < spell[1]


def _write(config, current):
    for team in current:
        (config.rules / f"{team.id}.yaml").write_text(team.written(), "utf-8")
