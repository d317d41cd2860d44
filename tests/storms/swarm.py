"""A seeded swarm of quakes under one town, played through the storms' faults, and judged by what its readers got."""

import re
from collections import defaultdict
from datetime import timedelta

from bot.demo.quakes import Quake
from tests.storms.feed import Feed
from tests.storms.storm import START, Channels, Storm
from tests.storms.weather import MINUTE, TOWNS, Sent, Weather

SCALE = {"2": "2", "3": "3", "4": "4", "5-": "5弱", "5+": "5強", "6-": "6弱"}
TOWN, NEIGHBOUR = TOWNS["秋田市"], "0521000"  # in one region
DESTINATIONS = ("slack:#a", "email:a@example.com")
TEAM = """
areas: 秋田市
notify: [{slack: "#a", mention: here}, {email: a@example.com}]
rules: [{match: {min_intensity: 4}}]
"""
_SAID = re.compile(r"地震 (地域の最大)?震度(\d[弱強]?)(?:(?!地震 ).)*?(\d\d:\d\d)ころの地震", re.DOTALL)


class Swarm(Storm):
    def _weather(self):
        rng, weather, at = self.rng, Weather(START), START - 40 * MINUTE
        self.shaking = {}  # by the quake's time, the town's own value
        while (at := at + rng.choice([1, 2, 4, 9, 20]) * MINUTE) < START + 55 * MINUTE:
            if START - 15 * MINUTE < at <= START + MINUTE:
                continue  # It would be neither clearly old nor clearly new.
            quake, values = Quake(at), {town: rng.choice(list(SCALE)) for town in (TOWN, NEIGHBOUR)}
            self.shaking[at] = values[TOWN]
            after = [at + timedelta(seconds=seconds) for seconds in (95, 125, 160, 200, 500)]
            telegrams = [quake.first_report(time, values) for time in after[: rng.choice([0, 1, 2])]]
            telegrams += [quake.hypocentre(after[2])] * rng.choice([0, 1])
            telegrams += [quake.towns(time, values) for time in after[3 : rng.choice([4, 5])]]
            weather.sent += [Sent(telegram, {}, telegram.sent_at) for telegram in telegrams]
        trouble = rng.choice([0, 0.1, 0.25])
        for sent in weather.sent:
            self._publish(sent, trouble)
        return weather

    def _spell(self, chance):
        begin, end = super()._spell(chance)
        return max(begin, START + MINUTE), end  # The first start is at START.

    def play(self, config):
        feed = Feed([*self.weather.sent, *self.snapshots], self.rng.choice([10, 30, 600]) * MINUTE)
        channels, bot = Channels(), None
        (config.rules / "a.yaml").write_text(TEAM, "utf-8")
        try:
            for at in self._times():
                turn = channels.turn = self._turn(at, {})
                feed.now, feed.down = at, turn.feed_down
                self.turns.append(turn)
                if bot is None or self._cron or self.rng.random() < 0.1:
                    bot = self._restart(bot, config, feed, channels)
                bot.once()
        finally:
            self._wipe(bot)
        return self

    def violations(self):
        for destination in DESTINATIONS:
            heard = self._heard(destination)
            for at, value in self.shaking.items():
                said = heard[f"{at:%H:%M}"]
                own = [(value, rang) for regional, value, rang in said if not regional]
                if at < START:
                    yield from [("old quake", at)] * bool(said)
                elif [value for value, _ in own] != [SCALE[value]] and (own or value >= "4"):
                    yield "missed, repeated or wrong", at, destination, value, said
                elif value >= "5" and destination.startswith("slack") and not self._rang(at, heard):
                    yield "quiet danger", at, said

    def _rang(self, at, heard):
        """Or the first report did, of a shock just before that it could be taken for."""
        return any(rang for back in range(4) for *_, rang in heard[f"{at - back * MINUTE:%H:%M}"])

    def _heard(self, destination):
        heard = defaultdict(list)
        for delivery in (delivery for turn in self.turns for delivery in turn.deliveries):
            if delivery.destination == destination and delivery.placement != "edit":
                for regional, value, time in _SAID.findall(delivery.text.partition("[これまでの経過]")[0]):
                    heard[time].append((bool(regional), value, delivery.mentioned))
        return heard
