"""The page of a chain of stores in a nationwide storm, and what its viewers cost a warning."""

import statistics
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import replace
from datetime import timedelta
from functools import partial
from itertools import cycle, islice

import urllib3

from benchmarks import chain
from benchmarks.figures import Figure, Workload, duration, ratio, timed
from benchmarks.options import Options
from benchmarks.process import profiled
from benchmarks.stage import Driven, new_world
from bot.made_up import builders
from tests.support.world import World

VIEWERS, REFRESH_SECONDS = 50, 10
WARNINGS, SECONDS_APART = 8, 2.3
_ISLAND = "1342100"  # This is 小笠原村, which has a team of its own here.


def against_a_tenth(options: Options) -> Iterator[Figure | Workload]:
    yield Workload(f"{chain.LARGE:,} stores against {chain.SMALL}, all at level 3 and a third at level 4")
    with _in_a_storm(options, chain.LARGE) as large, _in_a_storm(options, chain.SMALL) as small:
        sizes = [len(_load(keiho)) for _, keiho in (large, small)]
        yield Figure("Its bytes", sizes[0] / sizes[1], 5, f"{sizes[0]:,} against {sizes[1]:,}")
        for _ in range(options.runs):
            with profiled(options, large[1].process.pid, "overview"):
                first = [_first_load(*side) for side in (large, small)]
            again = [timed(lambda keiho=keiho: _load(keiho)) for _, keiho in (large, small)]
            yield ratio("The first load of a minute, which builds it", *first, target=5)
            yield ratio("A further load", *again, target=5)


def among_viewers(options: Options) -> Iterator[Figure | Workload]:
    yield Workload(f"{VIEWERS} pages of {chain.LARGE:,} stores; {WARNINGS} warnings a side, {SECONDS_APART} s apart")
    with _in_a_storm(options, chain.LARGE) as (world, keiho):
        _load(keiho)
        for _ in range(options.runs):
            alone = _first_posts(world, keiho)
            with _watched(keiho), profiled(options, keiho.process.pid, "viewers"):
                watched = _first_posts(world, keiho)
            means = statistics.mean(watched), statistics.mean(alone)
            slowest = f"the slowest {duration(max(watched))} against {duration(max(alone))}"
            figure = ratio("A warning's first post, against none open", *means, target=1.2)
            yield replace(figure, detail=f"{figure.detail}; {slowest}")


@contextmanager
def _in_a_storm(options: Options, stores: int) -> Iterator[tuple[World, Driven]]:
    with new_world(options) as world:
        chain.write_chain(world, stores)
        world.team("island", areas=_ISLAND, notify=[{"slack": "#island"}], rules=[{"match": {"hazards": "wind"}}])
        world.configure(web={"listen": "127.0.0.1:0"})
        world.publish(chain.level_4_in_a_third)
        with closing(Driven(world, options)) as keiho:
            keiho.do("tick")
            yield world, keiho


def _load(keiho: Driven) -> bytes:
    response = urllib3.request("GET", f"{keiho.page_url}?team=chain", timeout=600, retries=False)
    assert response.status == 200, response.data
    return response.data


def _first_load(world: World, keiho: Driven) -> float:
    """What is built for the page is kept for a minute at most."""
    world.now += timedelta(minutes=1)
    keiho.do("extra", "tick")
    return timed(lambda: _load(keiho))


@contextmanager
def _watched(keiho: Driven) -> Iterator[None]:
    """Each page refreshes as its script would, and they are spread evenly over the interval."""
    closed = threading.Event()

    def watch(number: int) -> None:
        due = time.monotonic() + number * REFRESH_SECONDS / VIEWERS
        while not closed.wait(max(due - time.monotonic(), 0)):
            _load(keiho)
            due += REFRESH_SECONDS

    with ThreadPoolExecutor(VIEWERS) as pages:
        watching = pages.map(watch, range(VIEWERS))
        try:
            yield
        finally:
            closed.set()
        list(watching)


def _first_posts(world: World, keiho: Driven) -> list[float]:
    """Issue and lift a wind warning in turn. Return the time from the start of each poll to Slack's having the post."""
    waits, slack, storm = [], keiho.slack, {_ISLAND: ("05",)}
    for now, before in islice(cycle([(storm, None), ({}, storm)]), WARNINGS):
        time.sleep(SECONDS_APART)
        world.now += timedelta(seconds=2)
        world.publish(partial(builders.warning, "VPWW58", now=now, before=before))
        earlier, start = len(slack.posts), time.perf_counter()
        keiho.do("extra")
        with slack.arrived:
            assert slack.arrived.wait_for(lambda earlier=earlier: len(slack.posts) > earlier, timeout=60)
        waits.append(slack.posts[earlier].at - start)
    return waits
