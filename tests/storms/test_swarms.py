"""Seeded swarms of quakes, and proof that their judge can fail."""

import random

from bot.families.earthquakes import Earthquakes
from tests.storms import run
from tests.storms.swarm import Swarm


def violations(seeds):
    with run.installation() as config:
        for seed in seeds:
            random.seed(seed)
            yield from ((seed, *violation) for violation in Swarm(seed).play(config).violations())


def test_no_swarm_has_a_violation():
    assert list(violations(range(20))) == []


def test_the_judge_notices_a_town_left_with_its_regions_value(monkeypatch):
    monkeypatch.setattr(Earthquakes, "hears", lambda *_: None)
    assert next(violations(range(20)))[1] == "missed, repeated or wrong"
