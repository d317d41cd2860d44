"""Makes up one day's hazards. Each module adds one family's truth and telegrams."""

import random
from datetime import timedelta

from tests.storms.makers import drills, forecasts, megaquakes, quakes, tsunami, volcanoes, weather
from tests.storms.subjects import MINUTE, START
from tests.storms.truth import Truth

# Each family that a storm may have besides the weather, and its chance on a day that is not compound.
_FAMILIES = {
    "earthquake": (quakes.make, 0.25),
    "tsunami": (tsunami.make, 0.15),
    "megaquake": (megaquakes.make, 0.12),
    "volcano": (volcanoes.make, 0.12),
    "typhoon": (forecasts.make_typhoon, 0.12),
    "forecast": (forecasts.make_timelines, 0.12),
    "heat": (forecasts.make_heat, 0.08),
    "bulletin": (weather.make_rainband, 0.1),
    "own river": (weather.make_own_river, 0.12),
    "drill": (drills.make, 0.15),
}
_COMPOUND_CHANCE = 0.3
# Only in fair weather can a report be ⬜, so only then can it give false comfort about a quake or a tsunami.
_FAIR_CHANCE = 0.18
_ON_A_FAIR_DAY = {"earthquake": 0.6, "tsunami": 0.4, "megaquake": 0.45}
_EVENING = START + timedelta(hours=5)


def make_day(seed, snapshot_times):
    """Each family has randomness of its own, so that a change to one leaves the others of a seed as they were."""
    truth, rng = Truth(), random.Random(f"day {seed}")
    draw = rng.random()
    compound = draw < _COMPOUND_CHANCE  # A quake and a tsunami come during a level 4.
    truth.fair = draw > 1 - _FAIR_CHANCE
    if not truth.fair:
        weather.make(truth, random.Random(f"weather {seed}"), with_level_4=compound)
    for name, (make, chance) in _FAMILIES.items():
        certain = compound and name in ("earthquake", "tsunami")
        if rng.random() < (_ON_A_FAIR_DAY.get(name, 0) if truth.fair else chance) or certain:
            truth.hazards.add(name)
            make(truth, random.Random(f"{name} {seed}"))
    if rng.random() < 0.7:
        weather.calm_down(truth, _EVENING)
        tsunami.lift(truth, _EVENING + 10 * MINUTE)
    truth.sent.sort(key=lambda sent: sent.true_at)
    for at in snapshot_times:
        weather.take_snapshot(truth, at + timedelta(seconds=19), timedelta(seconds=rng.randrange(30, 720)))
    return truth
