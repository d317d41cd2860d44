"""Made-up teams: the files that the bot reads, and what their writers mean by them."""

import json
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from tests.storms.weather import LADDERS, MINUTE, TOWNS

ESCALATIONS = "slack:#boss"
_HAZARDS = [(), (), (), ("rain",), ("rain", "landslide"), ("wind",), ("flood",), ("tornado", "rain")]


@dataclass(frozen=True)
class Rule:
    name: str
    hazards: tuple
    lowest: int
    destinations: tuple
    beginnings_only: bool = False
    quiet: tuple = ()  # from and to
    inactive: tuple = ()
    remind: bool = False
    acknowledge: bool = False

    def selects(self, hazard, level):
        return level >= self.lowest and (hazard in self.hazards if self.hazards else hazard != "tsunami")

    def holds(self, level, at):
        if self.inactive and self.inactive[0] <= at < self.inactive[1]:
            return True
        return bool(self.quiet) and self.quiet[0] <= at < self.quiet[1] and level < 4

    @property
    def watches_weather(self):
        hazards = set(LADDERS) - {"flood", "tornado", "tsunami"}
        return any(self.selects(hazard, level) for hazard in hazards for level in LADDERS[hazard])

    def written(self):
        match = {"min_severity": self.lowest}
        rule = {"name": self.name, "match": match, "notify": [_notify(to) for to in self.destinations]}
        if self.hazards:
            match["hazards"] = self.hazards
        if self.beginnings_only:
            match["statuses"] = "発表"
        if self.quiet:
            rule["quiet_hours"] = f"{self.quiet[0]:%H:%M}-{self.quiet[1]:%H:%M}"
        if self.inactive:
            rule["active"] = f"{self.inactive[1]:%H:%M}-{self.inactive[0]:%H:%M}"
        if self.remind:
            rule["remind"] = "30m"
        if self.acknowledge:
            rule["acknowledge"] = {"within": "10m", "then": [_notify(ESCALATIONS)]}
        return rule


@dataclass(frozen=True)
class Team:
    id: str  # which a rename leaves as it is
    name: str
    towns: tuple
    rules: tuple
    report_at: datetime | None = None

    def rules_for(self, destination):
        if destination == ESCALATIONS:
            return [rule for rule in self.rules if rule.acknowledge]
        return [rule for rule in self.rules if destination in rule.destinations]

    def selecting(self, destination, thing, level):
        town, hazard = thing
        return [rule for rule in self.rules_for(destination) if town in self.towns and rule.selects(hazard, level)]

    @property
    def destinations(self):
        return sorted({destination for rule in self.rules for destination in rule.destinations})

    def written(self):
        team = {"team": self.name, "areas": self.towns, "rules": [rule.written() for rule in self.rules]}
        if self.report_at:
            team["report"] = {"at": f"{self.report_at:%H:%M}", "when_clear": True}
        return json.dumps(team, ensure_ascii=False)


def _notify(destination):
    channel, _, address = destination.partition(":")
    return {channel: address} | ({"mention": "@channel"} if channel == "slack" else {})


def _towns(rng):
    return tuple(rng.sample(list(TOWNS), rng.choice([1, 2, 2, 3])))


def _hours(rng, start, chance):
    begin = start + rng.randrange(-10, 50) * MINUTE
    return (begin, begin + rng.randrange(15, 50) * MINUTE) if rng.random() < chance else ()


def make_rule(rng, team_id, start):
    hazards = rng.choice(_HAZARDS)
    own = [f"slack:#{team_id}", f"slack:#{team_id}", "slack:#shared", f"email:{team_id}@example.com"]
    return Rule(
        name=f"rule{rng.randrange(10**9)}",
        hazards=hazards,
        lowest=2 if "tornado" in hazards else rng.choice([2, 3] if hazards == ("wind",) else [2, 3, 3, 4]),
        destinations=tuple(dict.fromkeys(rng.choices(own, k=rng.choice([1, 1, 2])))),
        beginnings_only=rng.random() < 0.1,
        quiet=_hours(rng, start, 0.25),
        inactive=_hours(rng, start, 0.15),
        remind=rng.random() < 0.2,
        acknowledge=rng.random() < 0.15,
    )


def make_team(rng, team_id, start):
    rules = tuple(make_rule(rng, team_id, start) for _ in range(rng.choice([1, 1, 2])))
    report_at = start + timedelta(minutes=rng.randrange(10, 90)) if rng.random() < 0.3 else None
    return Team(team_id, f"team-{team_id}", _towns(rng), rules, report_at)


def on_the_coast(rng, team, start):
    rule = replace(make_rule(rng, team.id, start), hazards=("tsunami",), lowest=rng.choice([2, 2, 3]))
    return replace(team, rules=(*team.rules, rule))


def edited(rng, team, start):
    first, *others = team.rules
    new = make_rule(rng, team.id, start)
    edits = [
        {"towns": _towns(rng)},
        {"name": team.name + "x"},
        {"rules": (replace(first, name=new.name), *others)},
        {"rules": (replace(first, hazards=new.hazards, lowest=new.lowest), *others)},
        {"rules": (replace(first, destinations=new.destinations), *others)},
        {"rules": (*team.rules, replace(new, destinations=first.destinations, quiet=(), inactive=()))},
        {"rules": tuple(others) or (new,)},
    ]
    return replace(team, **rng.choice(edits))
