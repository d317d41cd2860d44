"""How long Keiho's other work can hold up a tsunami warning."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from datetime import timedelta
from functools import partial

from lxml import etree

from benchmarks import chain, hazards
from benchmarks.figures import Figure, Workload, best_of, ratio
from benchmarks.options import Options
from benchmarks.process import profiled
from benchmarks.stage import Driven, new_world
from benchmarks.weather import TOWNS, advisories_everywhere, write_teams
from bot.families.tsunami.regions import regions
from tests.support.story import NOON
from tests.support.world import World

COAST = "小笠原諸島"
TEAMS, RECIPIENTS = 100, 500
_PAUSE_SECONDS = 0.1  # Other work begins its next step in this gap between two tsunami telegrams.


def tsunami(options: Options) -> Iterator[Figure | Workload]:
    teams = options.teams or TEAMS
    yield Workload(f"{teams} teams of three towns and ten rules, or one of all Japan with {RECIPIENTS} recipients")
    snapshot = bytes(advisories_everywhere(NOON))
    for _ in range(options.runs):
        waits = {}
        with _beside_the_coast(options, lambda world: write_teams(world.folder / "rules", teams, _elsewhere())) as (
            world,
            keiho,
        ):
            world.publish(advisories_everywhere)
            with profiled(options, keiho.process.pid, "tsunami-snapshot"):
                waits["a 5 MB snapshot that is all new"] = _longest_wait(world, keiho, "regular")
            world.publish(lambda at: hazards.typhoon_chances(at, dict.fromkeys(hazards.DISTRICTS, 60)))
            with profiled(options, keiho.process.pid, "tsunami-typhoon"):
                waits["a typhoon that threatens all Japan"] = _longest_wait(world, keiho, "extra")
            write_teams(world.folder / "rules", teams, _elsewhere()[::-1])
            until_told = ("reload", "extra", "regular", "catch up", "extra", "regular", "tick")
            with profiled(options, keiho.process.pid, "tsunami-reload"):
                waits["a reload that moves every team"] = _longest_wait(world, keiho, *until_told)
        with _beside_the_coast(options, _write_a_crowd) as (world, keiho):
            world.publish(advisories_everywhere)
            with profiled(options, keiho.process.pid, "tsunami-heaviest"):
                waits["that snapshot for the heaviest team"] = _longest_wait(world, keiho, "regular")
        [parse] = best_of(5, partial(etree.fromstring, snapshot), warm=True)
        for what, wait in waits.items():
            yield ratio(f"A tsunami warning behind {what}, against a bare parse", wait, parse, target=5)


def behind_a_chain(options: Options) -> Iterator[Figure | Workload]:
    yield Workload(f"{chain.LARGE:,} stores at level 3, whose managers are all replaced by one edit")
    snapshot = bytes(advisories_everywhere(NOON))
    for _ in range(options.runs):
        with _beside_the_coast(options, lambda world: chain.write_chain(world, chain.LARGE)) as (world, keiho):
            world.publish(chain.level_3_everywhere)
            with profiled(options, keiho.process.pid, "chain-storm"):
                storm = _longest_wait(world, keiho, "regular")
            chain.write_chain(world, chain.LARGE, managers="new")
            with profiled(options, keiho.process.pid, "chain-reload"):
                reload = _longest_wait(world, keiho, "reload", "tick")
        [parse] = best_of(5, partial(etree.fromstring, snapshot), warm=True)
        yield ratio("A tsunami warning behind the chain's storm, against a bare parse", storm, parse, target=5)
        yield ratio("A tsunami warning behind its reload, against a bare parse", reload, parse, target=5)


def _elsewhere() -> list[str]:
    [coast] = (region for region in regions().values() if region.name == COAST)
    return [town for town in TOWNS if town not in coast.towns]


def _write_a_crowd(world: World) -> None:
    recipients = [f"r{number}@example.com" for number in range(RECIPIENTS)]
    world.team("crowd", areas="全国", notify=[{"email": recipients}], rules=[{"name": "all"}])


@contextmanager
def _beside_the_coast(options: Options, write_others: Callable[[World], object]) -> Iterator[tuple[World, Driven]]:
    with new_world(options) as world:
        world.team("coast", areas="小笠原村", notify=[{"slack": "#coast"}], rules=[{"match": {"hazards": "tsunami"}}])
        write_others(world)
        with closing(Driven(world, options)) as keiho:
            _warn_and_lift(world, keiho)
            yield world, keiho


def _longest_wait(world: World, keiho: Driven, *duties: str) -> float:
    """One tsunami telegram follows another while the work and its posts last, so that one meets the worst moment."""
    with ThreadPoolExecutor(1) as thread:
        other_work, waits = thread.submit(list, map(keiho.do, duties)), []
        while True:
            earlier = len(keiho.slack.posts)
            waits += _warn_and_lift(world, keiho)
            if other_work.done() and all(post.channel == "#coast" for post in keiho.slack.posts[earlier:]):
                break
        other_work.result()
    return max(waits)


def _warn_and_lift(world: World, keiho: Driven) -> list[float]:
    """For each, the time from the start of the poll to Slack's having the post."""
    waits, slack = [], keiho.slack
    for lifted in (False, True):
        time.sleep(_PAUSE_SECONDS)
        world.now += timedelta(seconds=1)
        world.publish(partial(hazards.tsunami_warning, coasts=[COAST], lifted=lifted))
        earlier, start = len(slack.posts), time.perf_counter()
        keiho.poll_alone("eqvol")

        def arrival(earlier: int = earlier) -> float | None:
            return next((post.at for post in slack.posts[earlier:] if post.channel == "#coast"), None)

        with slack.arrived:
            waits.append(slack.arrived.wait_for(arrival, timeout=60) - start)
    return waits
