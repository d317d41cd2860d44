"""Made-up teams and weather, in bulk."""

import random
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from bot.demo import builders
from bot.demo.builders import Telegram
from bot.families.warnings import kinds
from bot.families.warnings import reader as warnings
from bot.jma import areas
from bot.jma.areas import Level
from tests.support.story import write_yaml

OFFICES = areas.at_level(Level.OFFICE)
TYPES = [f"VPWW{number}" for number in range(55, 62)]
_HAZARDS = ("rain", "landslide", "surge", "flood", "wind", "snow", "wave", "thunder", "tornado")


def write_teams(folder: Path, count: int, towns: list[str], start: int = 0) -> None:
    """Ten rules each: all warnings for three towns, and one rule for each of nine hazards."""
    for number in range(start, start + count):
        watched = random.Random(number).sample(towns, 3)
        rules = [{"match": {"min_severity": "warning"}}, *({"match": {"hazards": hazard}} for hazard in _HAZARDS)]
        write_yaml(folder / f"t{number}.yaml", {"areas": watched, "notify": [{"slack": f"#t{number}"}], "rules": rules})


class Weather:
    """Each telegram moves a third of one issuing area's towns to a random level."""

    def __init__(self) -> None:
        self.in_force: dict[str, list[str]] = {}
        self._rng = random.Random(1)

    def telegrams(self, times: list[datetime]) -> Iterator[Telegram]:
        for at in times:
            towns, code = sorted(self._rng.choice(OFFICES).towns), self._rng.choice(TYPES)
            ladder = [kind.code for kind in kinds.ladder(warnings.HAZARDS[code][0])]
            before = {town: self.in_force.get(town, []) for town in towns}
            level = self._rng.choice([[], [], [], [ladder[0]], [self._rng.choice(ladder)]])
            moved = towns if not level else self._rng.sample(towns, len(towns) // 3 + 1)
            self.in_force |= {town: [kind for kind in before[town] if kind not in ladder] + level for town in moved}
            yield builders.warning(code, at, {town: self.in_force.get(town, []) for town in towns}, before)
