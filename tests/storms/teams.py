"""Made-up teams: the files that the bot reads, and what their writers mean by them."""

import csv
import io
import json
import zlib
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from tests.storms.subjects import (
    DANGER,
    INLAND_TOWN,
    MINUTE,
    OWN_RIVER,
    PREFECTURES,
    QUAKE_FEED,
    START,
    SUBJECTS,
    TOWNS,
    WARNING,
    WEATHER_FEED,
)

ESCALATIONS = "slack:#boss"
STAGE_WATCHERS = "slack:#heads"  # It hears only of entering and leaving certain stages.
# A team with a list has a site in each of its towns. Other rows are closed, or are for these two to hear of.
NEIGHBOURS = ("slack:#neighbour", "email:neighbour@example.com")
OWN_SITE, NEIGHBOURS_SITE, CLOSED_SITE = "自社", "隣店", "閉鎖"
_WEATHER = [(), (), (), ("rain",), ("rain", "landslide"), ("wind",), ("flood",), ("tornado", "rain")]
_BY_DEFAULT = {subject.hazard for subject in SUBJECTS.values() if not subject.on_request}
_ON_THE_QUAKE_FEED = {"earthquake", "tsunami", "megaquake", "volcano"}
# For each hazard that is told only on request, the lowest levels that a rule may ask from.
_LOWEST = {
    "earthquake": [3, 3, 4],
    "tsunami": [2, 2, 3],
    "megaquake": [3],
    "volcano": [3],
    "typhoon": [2],
    "heat": [2],
    "bulletin": [2],
}
_SPECIAL_MATCHES = {
    "all_of": {"all_of": [{"hazards": "rain"}, {"hazards": "landslide"}]},
    "forecast": {"forecast": {"wind": 10}},
    "own river": {"rivers": OWN_RIVER, "min_level": 3},
}
_MILDEST = {("rain", 2): "レベル２大雨注意報", ("tsunami", 2): "津波注意報", ("earthquake", 3): "震度4"}


@dataclass(frozen=True)
class Rule:
    name: str
    hazards: tuple
    lowest: int
    destinations: tuple
    speciality: str = ""  # a key of _SPECIAL_MATCHES, which then stands in for `hazards` and `lowest`
    beginnings_only: bool = False
    quiet: tuple = ()  # from and to
    inactive: tuple = ()
    remind: bool = False
    acknowledge: bool = False
    drills: bool = False
    speaks: bool = False

    def asks_for(self, hazard, level):
        return not self.speciality and level >= self.lowest and hazard in (self.hazards or _BY_DEFAULT)

    def selects(self, subject, level):
        return self.asks_for(SUBJECTS[subject].hazard, level)

    def holds(self, urgency, clock):
        return self.is_inactive(clock) or (_within(self.quiet, clock) and urgency < DANGER)

    def is_inactive(self, clock):
        return _within(self.inactive, clock)

    @property
    def at_all_hours(self):
        return replace(self, quiet=(), inactive=())

    @property
    def feeds(self):
        feeds = {QUAKE_FEED if hazard in _ON_THE_QUAKE_FEED else WEATHER_FEED for hazard in self.hazards}
        return feeds or {WEATHER_FEED}

    @property
    def watches_weather(self):
        subjects = ("rain", "landslide", "wind", "snowstorm", "dry")
        return any(self.selects(subject, level) for subject in subjects for level in SUBJECTS[subject].names)

    @property
    def words(self):
        """They differ for rules that select differently, so that the judge can tell whose they are."""
        selection = repr((self.name, self.hazards, self.lowest, self.speciality))
        return f"指示{zlib.crc32(selection.encode()):010}" if self.speaks else ""

    @property
    def mild_kind(self):
        """A second rule, for this kind alone, says to carry on as usual."""
        return _MILDEST.get((*self.hazards, self.lowest), "") if self.speaks and not self.speciality else ""

    @property
    def mild_words(self):
        return f"通常どおり{self.words[2:]}" if self.mild_kind else ""

    def written(self):
        match = dict(_SPECIAL_MATCHES.get(self.speciality, {"min_severity": self.lowest}))
        if self.hazards and not self.speciality:
            match["hazards"] = self.hazards
        shared = {"statuses": "発表"} if self.beginnings_only else {}
        shared |= {"drills": True} if self.drills else {}
        rule = {"name": self.name, "match": match | shared, **self._delivery()}
        if self.speaks:
            rule["message"] = self.words
        if not self.mild_kind:
            return [rule]
        mild = {"name": f"{self.name}-mild", "match": {"kinds": self.mild_kind} | shared, "message": self.mild_words}
        return [rule | mild, rule]

    def _delivery(self):
        keys = {"notify": [notify(to) for to in self.destinations]}
        if self.quiet:
            keys["quiet_hours"] = quiet_hours(self.quiet)
        if self.inactive:
            keys["active"] = active_hours(self.inactive)
        if self.remind:
            keys["remind"] = "30m"
        if self.acknowledge:
            keys["acknowledge"] = {"within": "10m", "then": [notify(ESCALATIONS)]}
        return keys


@dataclass(frozen=True)
class Team:
    id: str  # which a rename leaves as it is
    name: str
    towns: tuple
    rules: tuple
    report_at: datetime | None = None  # on the first day
    since: timedelta | None = None
    listed: bool = False  # Its towns and its destinations come from a list of sites.

    def rules_for(self, destination):
        if destination == ESCALATIONS:
            return [rule for rule in self.rules if rule.acknowledge]
        return [rule for rule in self.rules if destination in rule.destinations]

    def selecting(self, destination, thing, level):
        town, subject = thing
        return [rule for rule in self.rules_for(destination) if town in self.towns and rule.selects(subject, level)]

    def has_speciality(self, destination, speciality):
        return any(rule.speciality == speciality for rule in self.rules_for(destination))

    @property
    def destinations(self):
        return sorted({destination for rule in self.rules for destination in rule.destinations})

    def files(self):
        """Return the text of the team's file and of its list, by name."""
        if not self.listed:
            return {f"{self.id}.yaml": json.dumps(self._keys(), ensure_ascii=False)}
        team, columns = self._keys(), {}
        del team["areas"]
        team["areas_from"] = {"file": f"{self.id}.csv", "where": {"状態": "営業中"}}
        for rule in (team, *team.get("rules", ()), *team.get("stages", ())):
            if "notify" in rule:
                rule["notify"] = _by_column(rule["notify"], columns)
            if "acknowledge" in rule:
                rule["acknowledge"] = rule["acknowledge"] | {"then": _by_column(rule["acknowledge"]["then"], columns)}
        if self.report_at:
            team["report"]["notify"] = _by_column(map(notify, self.destinations), columns)
        return {f"{self.id}.csv": self._list(columns), f"{self.id}.yaml": json.dumps(team, ensure_ascii=False)}

    def _list(self, columns):
        """The neighbours stay within the team's prefectures, so that the bot downloads what the judge expects."""
        own = [address for _, address in columns]
        neighbours = dict(to.split(":") for to in NEIGHBOURS)
        theirs = [neighbours[channel] for channel, _ in columns]
        rows = [["名称", "住所", "状態", *columns.values()]]
        for town in TOWNS:
            rows.append([site_name(CLOSED_SITE, town), town, "休業", *own])
            if town in self.towns:
                rows.append([site_name(OWN_SITE, town), town, "営業中", *own])
            if PREFECTURES[town] in map(PREFECTURES.get, self.towns):
                rows.append([site_name(NEIGHBOURS_SITE, town), town, "営業中", *theirs])
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(rows)
        return text.getvalue()

    def written(self):
        return "\n".join(self.files().values())

    def policy(self):
        return {"rules": [one for rule in self.rules for one in rule.written()]}

    def _keys(self):
        team = {"team": self.name, "areas": self.towns, **self.policy()}
        if self.report_at:
            team["report"] = {"at": f"{self.report_at:%H:%M}", "when_clear": True}
        if self.report_at and self.since:
            team["report"]["since"] = f"{self.since // timedelta(hours=1)}h"
        return team


def site_name(kind, town):
    return f"{kind}{list(TOWNS).index(town)}"


def _by_column(destinations, columns):
    """Give each destination a column, whose heading is kept in `columns` by channel and address."""
    entries = []
    for entry in destinations:
        channel, address = next(iter(entry.items()))
        heading = columns.setdefault((channel, address), f"担当{len(columns)}")
        entries.append(entry | {channel: {"column": heading}})
    return entries


def quiet_hours(hours):
    return f"{hours[0]:%H:%M}-{hours[1]:%H:%M}"


def active_hours(inactive):
    return quiet_hours(inactive[::-1])


def _within(hours, clock):
    """Hours come round every day."""
    return bool(hours) and hours[0].time() <= clock.time() < hours[1].time()


def notify(destination):
    channel, _, address = destination.partition(":")
    return {channel: address} | ({"mention": "@channel"} if channel == "slack" else {})


def some_towns(rng):
    return tuple(rng.sample(list(TOWNS), rng.choice([1, 2, 2, 3])))


def some_hours(rng, chance):
    begin = START + rng.randrange(-10, 50) * MINUTE
    return (begin, begin + rng.randrange(15, 50) * MINUTE) if rng.random() < chance else ()


def _make_rule(rng, team_id):
    hazards = rng.choice(_WEATHER)
    own = [f"slack:#{team_id}", f"slack:#{team_id}", "slack:#shared", f"email:{team_id}@example.com"]
    return Rule(
        name=f"rule{rng.randrange(10**9)}",
        hazards=hazards,
        lowest=2 if "tornado" in hazards else rng.choice([2, WARNING] if hazards == ("wind",) else [2, 3, 3, 4]),
        destinations=tuple(dict.fromkeys(rng.choices(own, k=rng.choice([1, 1, 2])))),
        beginnings_only=rng.random() < 0.1,
        quiet=some_hours(rng, 0.25),
        inactive=some_hours(rng, 0.15),
        remind=rng.random() < 0.2,
        acknowledge=rng.random() < 0.15,
        drills=rng.random() < 0.2,
        speaks=rng.random() < 0.5,
    )


def make_team(rng, team_id, hazards, *, eager, reports):
    """An `eager` team asks for nearly all of the storm's `hazards`, and another for a few."""
    rules = [_make_rule(rng, team_id) for _ in range(rng.choice([1, 1, 2]))]
    towns = some_towns(rng)
    for hazard in [*sorted(hazards - {"drill"}), "all_of"]:
        if rng.random() >= (0.1 if hazard == "all_of" else 0.85 if eager else 0.3):
            continue
        rule = _make_rule(rng, team_id)
        if hazard in _LOWEST:
            rule = replace(rule, hazards=(hazard,), lowest=rng.choice(_LOWEST[hazard]))
        else:
            rule = replace(rule, hazards=(), speciality=hazard, drills=False)
        if hazard == "own river":  # It has a channel to itself, where a level is the river's and not its section's.
            rule = replace(rule, destinations=(f"email:river-{team_id}@example.com",))
            towns = tuple(dict.fromkeys((*towns, INLAND_TOWN)))
        elif rng.random() < 0.6:
            rule = replace(rule, destinations=rules[0].destinations)
        rules.append(rule)
    report_at = START + rng.randrange(10, 90) * MINUTE if reports or rng.random() < 0.4 else None
    since = timedelta(hours=rng.choice([3, 24])) if rng.random() < 0.4 else None
    return Team(team_id, f"team-{team_id}", towns, tuple(rules), report_at, since)


def edited(rng, team):
    first, *others = team.rules
    new = _make_rule(rng, team.id)
    edits = [
        {"towns": some_towns(rng)},
        {"name": team.name + "x"},
        {"rules": (replace(first, name=new.name), *others)},
        {"rules": (*team.rules, replace(new, destinations=first.destinations, quiet=(), inactive=()))},
        {"rules": (replace(first, hazards=new.hazards, lowest=new.lowest, speciality=""), *others)},
        {"rules": (replace(first, destinations=new.destinations), *others)},
        {"rules": tuple(others) or (new,)},
    ]
    return replace(team, **rng.choice(edits[:3] if first.speciality == "own river" else edits))
