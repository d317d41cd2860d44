"""Drills, which use real codes and places, and make nothing so."""

from dataclasses import replace

from bot.made_up import builders
from bot.made_up.quakes import Quake
from tests.storms.subjects import COAST, MINUTE, START, TOWNS
from tests.support import tsunami


def make(truth, rng):
    at, town = START + rng.randrange(55) * MINUTE, rng.choice(list(TOWNS.values()))
    at = at.replace(second=8)
    telegrams = [
        builders.warning("VPWW55", at, {town: ["33"]}, whole_office=False),
        builders.warning("VPWW55", at, {town: []}, {town: ["03"]}, whole_office=False),
        tsunami.grades({COAST: "00>52"})(at),
        tsunami.grades({COAST: "51>50"})(at),
        Quake(at - 3 * MINUTE, "訓練湾").towns(at, {town: "7"}),
    ]
    for telegram in rng.sample(telegrams, 2):
        truth.send(replace(telegram, mode="訓練"))
