"""A made-up team whose policy is a table of stages, and which has no rules of its own."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from tests.storms.subjects import MINUTE, START
from tests.storms.teams import STAGE_WATCHERS, Rule, Team, active_hours, notify, quiet_hours, some_hours, some_towns

NAMES = ("臨時休業", "午後から", "自宅待機", "警戒体制")  # The gravest comes first.
NORMAL, UNKNOWN = "平常", "判定できません"
LAST_EVENING = "前日17時"

_WEATHER = [("rain", 2), ("rain", 3), ("rain", 3), ("rain", 4), ("landslide", 3), ("wind", 3), ("flood", 3)]


def words_of(name):
    return f"{name}の手順"


@dataclass(frozen=True)
class Entry:
    name: str
    matches: tuple  # each a hazard and the lowest level
    at: datetime | None = None  # on the first day
    since: timedelta | str | None = None
    linger: timedelta | None = None
    inactive: tuple = ()
    watched: bool = False  # It has a `notify` of its own.

    def written(self):
        matches = [{"hazards": hazard, "min_severity": lowest} for hazard, lowest in self.matches]
        keys = {"name": self.name, "match": matches[0] if len(matches) == 1 else matches}
        keys["message"] = words_of(self.name)
        if self.at:
            keys["at"] = f"{self.at:%H:%M}"
        if self.since:
            keys["since"] = self.since if self.since == LAST_EVENING else f"{self.since // MINUTE}m"
        if self.linger:
            keys["linger"] = f"{self.linger // MINUTE}m"
        if self.inactive:
            keys["active"] = active_hours(self.inactive)
        if self.watched:
            keys["notify"] = [notify(STAGE_WATCHERS)]
        return keys


@dataclass(frozen=True)
class StagedTeam(Team):
    """Its `rules` are not in its file. They are what its entries' matches amount to, since those are told as news."""

    entries: tuple = ()
    channels: tuple = ()
    quiet: tuple = ()

    def with_entries(self, entries):
        rules = (
            Rule(entry.name, (hazard,), lowest, self.channels, quiet=self.quiet, inactive=entry.inactive)
            for entry in entries
            for hazard, lowest in entry.matches
        )
        return replace(self, entries=tuple(entries), rules=tuple(rules))

    def policy(self):
        stages = [*(entry.written() for entry in self.entries), {"name": NORMAL, "message": words_of(NORMAL)}]
        hours = {"quiet_hours": quiet_hours(self.quiet)} if self.quiet else {}
        return {"notify": [notify(to) for to in self.channels], "stages": stages, **hours}

    def edited(self, rng, hazards):
        changed = rng.randrange(len(self.entries))
        name, before, after = self.entries[changed].name, self.entries[:changed], self.entries[changed + 1 :]
        edits = [
            replace(self, towns=some_towns(rng)),
            replace(self, name=self.name + "x"),
            self.with_entries((*before, _make_entry(rng, name, hazards), *after)),
            self.with_entries((*before, *after) or self.entries),
        ]
        return rng.choice(edits)


def _make_entry(rng, name, hazards):
    choices = _WEATHER + [("tsunami", 2), ("tsunami", 3)] * ("tsunami" in hazards)
    matches = tuple(dict(rng.sample(choices, rng.choice([1, 1, 2]))).items())
    entry = Entry(name, matches, inactive=some_hours(rng, 0.12), watched=rng.random() < 0.15)
    timing = rng.choice(["now", "now", "at", "at", "since", "linger"])
    if timing == "at":
        return replace(entry, at=START + rng.randrange(-10, 75) * MINUTE)
    if timing == "linger":
        return replace(entry, linger=rng.choice([10, 30, 120]) * MINUTE)
    if timing == "since":
        quake = (("earthquake", 4),) * ("earthquake" in hazards)
        return replace(entry, matches=matches + quake, since=rng.choice([30 * MINUTE, 180 * MINUTE, LAST_EVENING]))
    return entry


def make_team(rng, like, hazards):
    """It takes the place of the team `like`, with that one's towns and report."""
    own = [f"slack:#{like.id}", f"email:{like.id}@example.com", "slack:#shared"]
    team = StagedTeam(
        like.id,
        like.name,
        like.towns,
        (),
        like.report_at,
        like.since,
        listed=rng.random() < 0.4,
        channels=tuple(rng.sample(own, rng.choice([1, 2]))),
        quiet=some_hours(rng, 0.15),
    )
    names = sorted(rng.choices(NAMES, k=rng.choice([1, 2, 3, 4])), key=NAMES.index)
    return team.with_entries([_make_entry(rng, name, hazards) for name in names])
