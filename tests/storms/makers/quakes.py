"""One quake or a swarm of them, with first reports, omitted towns, withdrawals and silent stations."""

from dataclasses import replace
from datetime import timedelta

from bot.made_up.quakes import SILENT, Quake
from tests.storms.subjects import INTENSITIES, MINUTE, START, TOWNS
from tests.storms.truth import Shock

_NEIGHBOURS = {"秋田市": "0521000", "能代市": "0520600", "盛岡市": "0321600"}  # Each is in its town's region.
_FELT = ["3", "3", "4", "4", "5-", "5+", "6+"]
_ORDER = list(INTENSITIES)


def make(truth, rng):
    swarm = rng.random() < 0.4
    at = START + rng.randrange(-40, 10 if swarm else 25) * MINUTE
    while at < START + 55 * MINUTE:
        if not START - 15 * MINUTE < at <= START + MINUTE:  # Such a quake would be neither clearly old nor new.
            course = rng.choice([_usual] * 5 + [_omitted, _withdrawn, _presumed, _after_a_tremor])
            shock = Shock(at, f"架空湾{len(truth.shocks) + 1:02}", course.__name__.strip("_"), {})
            course(_Reports(truth, shock), rng)
            truth.shocks.append(shock)
        at += rng.choice([1, 2, 4, 9, 20] if swarm else [20, 45]) * MINUTE


class _Reports:
    """Sends the telegrams of one shock, each some seconds after it."""

    def __init__(self, truth, shock):
        self.truth, self.shock = truth, shock
        self.quake = Quake(shock.at, shock.epicentre)

    def send(self, seconds, make):
        sent = self.truth.send(make(self.shock.at + timedelta(seconds=seconds)))
        self.shock.telegrams.append(sent)
        return sent

    def first(self, seconds, values, neighbours):
        self.shock.regional = {town: max(values[town], neighbours[town], key=_ORDER.index) for town in values}
        self.send(seconds, lambda at: self.quake.first_report(at, _by_code(values, neighbours)))

    def hypocentre(self, seconds):
        self.shock.located.append(self.send(seconds, self.quake.hypocentre))

    def towns(self, seconds, values, neighbours, *, final=True):
        sent = self.send(seconds, lambda at: self.quake.towns(at, _by_code(values, neighbours)))
        self.shock.located.append(sent)
        if final:
            self.shock.values = values
            self.shock.final.append(sent)


def _by_code(values, neighbours):
    own = {TOWNS[town]: value for town, value in values.items()}
    return own | {_NEIGHBOURS[town]: value for town, value in neighbours.items()}


def _felt(rng):
    return {town: rng.choice(_FELT) for town in TOWNS}


def _usual(reports, rng):
    values, neighbours = _felt(rng), _felt(rng)
    for seconds in (95, 125)[: rng.choice([0, 1, 2])]:
        reports.first(seconds, values, neighbours)
    if rng.random() < 0.5:
        reports.hypocentre(160)
    for seconds in (200, 500)[: rng.choice([1, 2])]:
        reports.towns(seconds, values, neighbours)


def _omitted(reports, rng):
    """The list of towns leaves out one whose region was shaken hard."""
    values, town = _felt(rng), rng.choice(list(TOWNS))
    neighbours = _felt(rng) | {town: "6+"}
    reports.first(95, values, neighbours)
    del values[town]
    reports.towns(rng.choice([200, 500]), values, neighbours)


def _withdrawn(reports, rng):
    reports.shock.passing = dict.fromkeys(TOWNS, "7")
    reports.towns(200, reports.shock.passing, {}, final=False)
    reports.send(500, lambda at: reports.quake.withdrawal(at, "VXSE53"))
    reports.towns(800, {town: rng.choice(["3", "4"]) for town in TOWNS}, {})


def _presumed(reports, rng):
    values, neighbours, town = _felt(rng), _felt(rng), rng.choice(list(TOWNS))
    reports.shock.passing = {town: "5-"}
    reports.towns(200, values | {town: SILENT}, neighbours, final=False)
    reports.towns(700, values | {town: rng.choice(["4", "5-", "5-", "6+"])}, neighbours)


def _after_a_tremor(reports, rng):
    """A tremor's report brings no tsunami, and the first report of a strong shock then comes under its EventID."""
    tremor = replace(reports.quake, epicentre="架空沖", magnitude="2.5")
    reports.send(60, lambda at: tremor.towns(at, dict.fromkeys(TOWNS.values(), "1")))
    values, neighbours = _felt(rng), _felt(rng)
    reports.first(150, values, neighbours)
    reports.towns(600, values, neighbours)
