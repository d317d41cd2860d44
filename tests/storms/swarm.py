"""A seeded swarm of quakes under one town, played through the storms' faults, and judged by what its readers got."""

import re
from collections import defaultdict
from datetime import timedelta

from bot.demo.quakes import Quake
from tests.storms.one_team import DESTINATIONS, OneTeam
from tests.storms.storm import START
from tests.storms.weather import MINUTE, TOWNS, Sent, Weather

SCALE = {"2": "2", "3": "3", "4": "4", "5-": "5弱", "5+": "5強", "6-": "6弱"}
TOWN, NEIGHBOUR = TOWNS["秋田市"], "0521000"  # in one region
_SAID = re.compile(r"地震 (地域の最大)?震度(\d[弱強]?)(?:(?!地震 ).)*?(\d\d:\d\d)ころの地震", re.DOTALL)


class Swarm(OneTeam):
    team = "areas: 秋田市\nrules: [{match: {min_intensity: 4}}]"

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
        return self._publish_all(weather)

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
        for post in self.posts(destination):
            for regional, value, time in _SAID.findall(post.text.partition("[これまでの経過]")[0]):
                heard[time].append((bool(regional), value, post.mentioned))
        return heard
