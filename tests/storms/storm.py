"""One seeded storm, played to the real bot: its pollers, pipeline, store and courier, on a clock that we move."""

import random
from dataclasses import replace
from datetime import timedelta

from bot.channels.contract import DeliveryError, Verdict
from bot.model.destinations import Channel
from bot.service.bot import Bot
from bot.store import memory, tables
from tests.storms import makers, staged, teams
from tests.storms.faults import STORM_ENDS, Faults
from tests.storms.feed import Feed
from tests.storms.push import Push, has_push
from tests.storms.record import Delivery, Turn
from tests.storms.subjects import MINUTE, NEVER, START


class Channels:
    """Stands in for every sender, and notes what arrives in the present turn."""

    workers, pace = 1, 0

    def __init__(self, turns):
        self._turns = turns

    def send(self, parcel):
        letter, turn = parcel.letter, self._turns[-1]
        to, placement = str(letter.destination), letter.placement.value
        if to in turn.channels_down:
            raise DeliveryError(Verdict.RETRY, "down")
        if placement == "edit" and not parcel.parent_receipt:
            return ""
        turn.deliveries.append(
            Delivery(
                letter.id,
                letter.team,
                to,
                letter.text,
                placement,
                letter.parent,
                letter.mentions,
                letter.priority,
                tuple(letter.stages),
            )
        )
        return parcel.parent_receipt if placement == "edit" else letter.id


def has_stages(seed):
    return seed % 3 == 1


class Storm:
    def __init__(self, seed):
        self._rng = rng = random.Random(seed)
        self._faults = faults = Faults(seed)
        self.truth = makers.make_day(seed, _snapshot_times(faults.days_off))
        faults.publish(self.truth)
        hazards, fair = self.truth.hazards, self.truth.fair
        self._teams = {
            "a": teams.make_team(rng, "a", hazards, eager=True, reports=fair or bool(faults.days_off)),
            "b": teams.make_team(rng, "b", {"earthquake"} if fair else hazards, eager=fair, reports=fair),
        }
        if seed % 5 == 2:
            self._teams["a"] = replace(self._teams["a"], listed=True)
        if has_stages(seed):
            self._teams["b"] = staged.make_team(random.Random(f"stages {seed}"), self._teams["b"], hazards)
        self._push = Push(seed, self.truth.telegrams) if has_push(seed) and not faults.cron else None
        self._feed = Feed(self.truth.telegrams, faults.short_feed_holds)
        self._bot = None
        self.turns = []

    def play(self, config):
        self._write_teams(config)
        try:
            for at in self._faults.poll_times(self._teams["a"].report_at):
                self._take_turn(config, at)
        finally:
            self._wipe()
        return self

    def _take_turn(self, config, at):
        faults, last_at = self._faults, self.turns[-1].at if self.turns else None
        self._push_until(at)
        edit = bool(self.turns) and at < STORM_ENDS and self._rng.random() < 0.06
        if edit:
            team = self._teams[self._rng.choice("ab")]
            is_staged = isinstance(team, staged.StagedTeam)
            team = team.edited(self._rng, self.truth.hazards) if is_staged else teams.edited(self._rng, team)
            self._teams = self._teams | {team.id: team}
            self._write_teams(config)
        turn = Turn(
            at, faults.clock(at), self._teams, faults.feeds_down(at), faults.channels_down(at), faults.muted(at)
        )
        self.turns.append(turn)
        self._feed.now, self._feed.down = at, turn.feeds_down
        if self._bot is None or faults.cron or faults.was_stopped(last_at, at) or self._rng.random() < 0.04:
            self._restart(config)
        elif edit:
            self._bot.reloader.check(force=True)
        self._apply_mute(turn)
        self._bot.once()
        if self._push:
            self._push.flush(self._bot)

    def _push_until(self, moment):
        if not self._push:
            return
        for at, sent in self._push.before(moment):
            if self._bot and self._faults.is_running(at):
                last = self.turns[-1]
                self.turns.append(replace(last, at=at, clock=last.clock + (at - last.at), deliveries=[], pushed=sent))
                self._push.hand_over(self._bot, sent, at)

    def _write_teams(self, config):
        for team in self._teams.values():
            for name, text in team.files().items():
                (config.rules / name).write_text(text, "utf-8")

    def _restart(self, config):
        if self._bot:
            self._bot.close(timeout=0)
        senders = dict.fromkeys(Channel, Channels(self.turns))
        self._bot = bot = Bot(Push.configured(config) if self._push else config, lambda: self.turns[-1].clock, senders)
        bot.client.http = self._feed
        if not self._faults.cron:  # As in `keiho run`, each feed's telegrams are committed by themselves.
            bot.collect_together = lambda feeds: [bot.collect(feed) for feed in feeds]
        bot.open()
        assert len(bot.engine.rulebook.teams) == len(self._teams), bot.reloader.problems

    def _apply_mute(self, turn):
        if any(earlier.muted for earlier in self.turns[-2:]):
            with self._bot.database.transaction() as connection:
                memory.mute(connection, turn.teams["a"].name, NEVER if turn.muted else None)

    def _wipe(self):
        if self._bot:
            with self._bot.database.transaction() as connection:
                for table in tables.metadata.sorted_tables:
                    connection.execute(table.delete())
            self._bot.close()


def _snapshot_times(days_off):
    mornings = [START + timedelta(days=days) for days in sorted({0, days_off})]
    return [morning + minutes * MINUTE for morning in mornings for minutes in range(-19, 150, 10)]
