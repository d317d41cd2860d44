"""The truth of one made-up storm, and the telegrams in which JMA tells it."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from itertools import pairwise

from bot.demo import builders
from tests.support import tsunami

MINUTE = timedelta(minutes=1)
TOWNS = {"秋田市": "0520100", "能代市": "0520200", "盛岡市": "0320100"}
PREFECTURES = {"秋田市": "秋田県", "能代市": "秋田県", "盛岡市": "岩手県"}
COAST, COASTAL_TOWNS = "秋田県", ("秋田市", "能代市")
RIVER_TOWN, RIVER_SECTION = "秋田市", "820209000400"

# For each hazard and level, the code and the name.
LADDERS = {
    "rain": {
        2: ("10", "レベル２大雨注意報"),
        3: ("03", "レベル３大雨警報"),
        4: ("43", "レベル４大雨危険警報"),
        5: ("33", "レベル５大雨特別警報"),
    },
    "landslide": {3: ("09", "レベル３土砂災害警報"), 4: ("49", "レベル４土砂災害危険警報")},
    "wind": {2: ("15", "強風注意報"), 3: ("05", "暴風警報")},
    "snowstorm": {3: ("02", "暴風雪警報")},
    "dry": {2: ("21", "乾燥注意報")},
    "flood": {3: ("30", "レベル３氾濫警報"), 4: ("40", "レベル４氾濫危険警報")},
    "tornado": {2: ("1", "竜巻注意情報")},
    "tsunami": {2: ("62", "津波注意報"), 3: ("51", "津波警報"), 5: ("52", "大津波警報")},
}
TELEGRAMS = {"rain": "VPWW55", "landslide": "VPWW56", "wind": "VPWW58", "snowstorm": "VPWW58", "dry": "VPWW61"}
_HAZARDS = ["rain"] * 5 + ["landslide"] * 2 + ["wind"] * 2 + ["snowstorm", "dry", "flood", "flood", "tornado"]


@dataclass
class Sent:
    """A telegram, and what it says: for each thing (a town and a hazard), the level or 0."""

    telegram: builders.Telegram
    says: dict
    true_at: datetime  # a snapshot lags
    listed_at: datetime | None = None  # None if it is lost
    readable_at: datetime | None = None  # its link gives 404 until then
    served_at: datetime | None = None  # by the feed or the socket
    pushed_at: datetime | None = None


@dataclass
class Weather:
    start: datetime
    sent: list = field(default_factory=list)
    history: dict = field(default_factory=lambda: defaultdict(list))  # by thing: each time that its level moved

    def level(self, thing, at):
        return next((level for time, level in reversed(self.history[thing]) if time <= at), 0)

    def since(self, thing, at):
        """When the thing reached the level that it has at `at`."""
        return next((time for time, _ in reversed(self.history[thing]) if time <= at), self.start)

    def last_drop(self, thing, at):
        """When the thing was last lowered or lifted, whatever it has done since."""
        steps = pairwise(self.history[thing])
        return max((time for (_, was), (time, level) in steps if time <= at and level < was), default=self.start)

    def move(self, rng, at):
        hazard = rng.choice(_HAZARDS)
        town = RIVER_TOWN if hazard == "flood" else rng.choice(list(TOWNS))
        if hazard == "tornado":
            self._advise_of_tornadoes(town, at, timedelta(minutes=rng.choice([20, 30, 45])))
            return
        current = self.level((town, hazard), at)
        levels = [level for level in LADDERS[hazard] if level != current] + [0, 0] * bool(current)
        self.set(town, hazard, rng.choice(levels), at)

    def calm_down(self, at):
        for town, hazard in list(self.history):
            if hazard != "tornado" and self.level((town, hazard), at):
                at += timedelta(seconds=25)
                self.set(town, hazard, 0, at)

    def set(self, town, hazard, level, at):
        self._note((town, hazard), level, at)
        if hazard == "flood":
            telegram = builders.river(at, RIVER_SECTION, LADDERS[hazard][level][0] if level else "10")
            self.sent.append(Sent(telegram, {(town, hazard): level}, at))
            return
        if level and hazard in ("wind", "snowstorm"):  # One gives way to the other.
            self._note((town, "snowstorm" if hazard == "wind" else "wind"), 0, at)
        towns = [other for other in TOWNS if PREFECTURES[other] == PREFECTURES[town]]
        hazards = [other for other in TELEGRAMS if TELEGRAMS[other] == TELEGRAMS[hazard]]
        now, before = (self._codes(towns, hazards, moment) for moment in (at, at - timedelta(seconds=1)))
        telegram = builders.warning(TELEGRAMS[hazard], at, now, before, whole_office=False)
        self.sent.append(Sent(telegram, self._levels(towns, hazards, at), at))

    def send_a_tsunami(self, rng):
        """It rises and falls by itself, whatever the weather does, and may still stand at the end."""
        at, level = self.start + rng.randrange(-25, 20) * MINUTE, 0
        codes = {0: "00"} | {step: code for step, (code, _) in LADDERS["tsunami"].items()}
        while at < self.start + 62 * MINUTE:
            was, level = level, rng.choice([step for step in codes if step != level])
            code = codes[level] if level else rng.choice(["60", "72"] if was == 2 else ["50", "73"])
            says = {(town, "tsunami"): level for town in COASTAL_TOWNS}
            for thing in says:
                self._note(thing, level, at)
            self.sent.append(Sent(tsunami.grades({COAST: f"{codes[was]}>{code}"})(at), says, at))
            at += timedelta(seconds=rng.choice([90, 400, 900, 1800]))

    def _note(self, thing, level, at):
        if level != self.level(thing, at):
            self.history[thing].append((at, level))

    def _levels(self, towns, hazards, at):
        return {(town, hazard): self.level((town, hazard), at) for town in towns for hazard in hazards}

    def _codes(self, towns, hazards, at):
        codes = {TOWNS[town]: [] for town in towns}
        for (town, hazard), level in self._levels(towns, hazards, at).items():
            if level:
                codes[TOWNS[town]].append(LADDERS[hazard][level][0])
        return codes

    def _advise_of_tornadoes(self, town, at, lasting):
        """For the whole prefecture. A second one extends the first."""
        towns = [other for other in TOWNS if PREFECTURES[other] == PREFECTURES[town]]
        until = (at + lasting).replace(second=0)
        for other in towns:
            history = self.history[other, "tornado"]
            history[:] = [(time, level) for time, level in history if time <= at]
            self._note((other, "tornado"), 2, at)
            history.append((until, 0))
        telegram = replace(builders.tornado(at, [TOWNS[other] for other in towns]), valid_until=until)
        self.sent.append(Sent(telegram, {(other, "tornado"): 2 for other in towns}, at))

    def snapshot(self, at, lag):
        """As JMA's is described: each kind has the time of its last telegram, a quiet town that of its newest."""
        cut = at - lag
        towns = {}
        for town, code in TOWNS.items():
            times = {hazard: self._last_telegram((town, hazard), cut) for hazard in TELEGRAMS}
            levels = {hazard: self.level((town, hazard), cut) for hazard in TELEGRAMS}
            kinds = {LADDERS[hazard][level][0]: times[hazard] for hazard, level in levels.items() if level}
            towns[code] = kinds or {"": max(times.values())}
        return Sent(builders.dated_snapshot(at, towns), self._levels(TOWNS, TELEGRAMS, cut), cut)

    def _last_telegram(self, thing, cut):
        times = (sent.true_at for sent in self.sent if thing in sent.says and sent.true_at <= cut)
        return max(times, default=self.start - timedelta(hours=5))
