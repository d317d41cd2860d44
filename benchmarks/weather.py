"""Made-up teams and weather, in bulk."""

import random
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

from benchmarks import hazards
from bot.families.rivers.sections import sections
from bot.families.tsunami.regions import regions as coasts
from bot.families.warnings import kinds
from bot.families.warnings import reader as warnings
from bot.jma import areas
from bot.jma.areas import Level, Place
from bot.made_up import builders
from bot.made_up.builders import Telegram
from tests.support.heavy import DANGER
from tests.support.story import NOON, write_yaml

OFFICES = areas.at_level(Level.OFFICE)
TOWNS = [town.code for town in areas.at_level(Level.TOWN)]
TYPES = [f"VPWW{number}" for number in range(55, 62)]
_HAZARDS = (
    *(["rain", "landslide", "surge"], "flood", ["wind", "snow", "wave", "thunder"], "tornado"),
    *("earthquake", "tsunami", "volcano", "heat", "typhoon"),
)
_ADVISORIES = ("10", "14", "15", "16", "20", "21", "23", "24")


def write_teams(folder: Path, count: int, towns: list[str], start: int = 0) -> None:
    """Three towns and ten rules each: one for all warnings, four for weather, and one for each other family."""
    for number in range(start, start + count):
        watched = random.Random(number).sample(towns, 3)
        rules = [{"match": {"min_severity": "warning"}}, *({"match": {"hazards": hazard}} for hazard in _HAZARDS)]
        write_yaml(folder / f"t{number}.yaml", {"areas": watched, "notify": [{"slack": f"#t{number}"}], "rules": rules})


def advisories_everywhere(at: datetime) -> Telegram:
    """A 5 MB snapshot with four advisories in every town, and not its neighbours' four."""
    rng = random.Random(1)
    return builders.snapshot(at, {town: rng.sample(_ADVISORIES, 4) for town in TOWNS}, at, DANGER)


class Weather:
    """Each method makes the next telegram of its sort."""

    def __init__(self) -> None:
        self._rng = random.Random(1)
        self._in_force: dict[str, dict[str, datetime]] = defaultdict(dict)  # each town's kinds, with when last said
        self._in_snapshot = {office: self._snapshot_items(office, NOON) for office in OFFICES}
        self._timelines: dict[Place, Telegram] = {}
        self._coasts: list[str] = []
        self._erupting = False

    def week(self) -> dict[Callable[[datetime], Telegram], int]:
        """How many of each a stormy week has, but for the snapshots."""
        return {
            self.warning: 2400,
            self.timeline: 2400 + 7 * 4 * len(OFFICES),  # one for each warning, besides the four a day
            self.outlook: 7 * 5 * len(OFFICES),
            self.tornado: 450,
            self.river: 700,
            self.bulletin: 230,
            self.heat: 73,
            self.typhoon_chances: 51,
            self.typhoon_track: 170,
            self.quake: 100,
            self.tsunami: 4,
            self.volcano: 4,
        }

    def warning(self, at: datetime) -> Telegram:
        """It moves a third of one issuing area's towns to a random level, or lifts that hazard in all."""
        office, code = self._rng.choice(OFFICES), self._rng.choice(TYPES)
        towns, ladder = sorted(office.towns), [kind.code for kind in kinds.ladder(warnings.HAZARDS[code][0])]
        before = {town: self._in_force[town] for town in towns}
        level = self._rng.choice([[], [], [], [ladder[0]], [self._rng.choice(ladder)]])
        for town in self._rng.sample(towns, len(towns) // 3 + 1) if level else towns:
            others = {kind: since for kind, since in before[town].items() if kind not in ladder}
            self._in_force[town] = others | dict.fromkeys(level, at)
        for town in towns:
            self._in_force[town] = {kind: at if kind in ladder else said for kind, said in self._in_force[town].items()}
        self._in_snapshot[office] = self._snapshot_items(office, at)
        return builders.warning(code, at, {town: self._in_force[town] for town in towns}, before)

    def _snapshot_items(self, office: Place, at: datetime) -> str:
        towns = {town: self._in_force[town] or {"": at} for town in sorted(office.towns)}
        return builders.dated_snapshot(at, towns).body.partition(">")[2].removesuffix("</Warning>")

    def snapshot(self, at: datetime, size: int) -> Telegram:
        """Of what `warning` has left in force, brought to about `size` bytes with Property elements."""
        body = builders.tag("Warning", *self._in_snapshot.values(), type=warnings.TOWN_LAYER)
        missing = (size - len(body.encode())) // len(DANGER.encode())
        each = missing // body.count("</Kind>") + 1
        body = body.replace("</Kind>", DANGER * each + "</Kind>", missing // each)
        return replace(builders.dated_snapshot(at, {}), body=body)

    def timeline(self, at: datetime) -> Telegram:
        office = self._rng.choice(OFFICES)
        if office not in self._timelines:
            grades = dict.fromkeys(warnings.CURRENT_HAZARDS[:8], (0, 0, 2, 3, 3, 2, 0, 0, 0, 0, 0, 0))
            self._timelines[office] = builders.timeline(NOON, sorted(office.towns), grades)
        return replace(self._timelines[office], sent_at=at)

    def outlook(self, at: datetime) -> Telegram:
        region = self._rng.choice(areas.at_level(Level.REGION)).code
        return builders.outlook("VPFD61", at, region, 0, {"大雨": "".join(self._rng.choices("高中--", k=3))})

    def tornado(self, at: datetime) -> Telegram:
        return builders.tornado(at, sorted(self._rng.choice(OFFICES).towns)[:5])

    def river(self, at: datetime) -> Telegram:
        section = self._rng.choice([code for code, section in sections().items() if section.cities])
        return builders.river(at, section, self._rng.choice(["10", "10", "30"]))

    def bulletin(self, at: datetime) -> Telegram:
        return builders.bulletin(at, "記録雨", [self._rng.choice(OFFICES).code], at.isoformat())

    def heat(self, at: datetime) -> Telegram:
        return hazards.heat(at, self._rng.choice(OFFICES))

    def typhoon_chances(self, at: datetime) -> Telegram:
        """Of one of two storms, for a third of Japan."""
        storm = self._rng.randrange(2)
        districts = hazards.DISTRICTS[125 * storm + 125 :][:125]
        return hazards.typhoon_chances(at, dict.fromkeys(districts, self._rng.randrange(5, 95)), storm)

    def typhoon_track(self, at: datetime) -> Telegram:
        return hazards.typhoon_track(at, self._rng.randrange(2))

    def quake(self, at: datetime) -> Telegram:
        return hazards.quake(at, self._rng.choice(OFFICES).towns, self._rng.choice(["1", "1", "2", "3", "4", "5+"]))

    def tsunami(self, at: datetime) -> Telegram:
        warned = self._coasts
        self._coasts = [] if warned else self._rng.sample([coast.name for coast in coasts().values()], 20)
        return hazards.tsunami_warning(at, warned or self._coasts, lifted=bool(warned))

    def volcano(self, at: datetime) -> Telegram:
        self._erupting = not self._erupting
        return hazards.eruption_warning(at, ["1438200", "1420600"], lifted=not self._erupting)

    def share(self, part: int, of: int, until: datetime) -> Iterator[Telegram]:
        """The telegrams of one of so many equal parts of the week, a second apart."""
        week = self.week().items()
        due = [make for make, count in week for _ in range(count * (part + 1) // of - count * part // of)]
        return (make(until - timedelta(seconds=len(due) - place)) for place, make in enumerate(due))
