"""Simulations of a day on JMA's feed, through the functions that the bot decides by."""

import gzip
import random
from bisect import bisect_left
from collections.abc import Callable, Iterator
from datetime import timedelta
from statistics import mean

from benchmarks.figures import Figure, UnavailableError
from benchmarks.pure import jma_files
from bot.families import HAZARDS
from bot.rules.matching import Rulebook
from bot.rules.selection import Selection
from bot.rules.teams import Rule, Team
from bot.sources import wanted
from bot.sources.atom import Entry
from bot.sources.pacing import next_poll
from tests.support.shared import JMA
from tests.support.story import NOON

DAY, MAX_AGE = 86_400, 60

# A day with three times the mean of a stormy week's 10,000 entries and 2,400 warnings. Every warning is taken to
# bring a new timeline, besides the four a day of each of the 58 offices. It has three typhoons, and a great
# earthquake with its swarm and tsunami.
STORMY_DAY = {
    "VPWW55": 515,
    "VPWW61": 515,
    "VPWW53": 900,
    "VPWW54": 900,
    "VXWW50": 300,
    "VPFJ51": 350,
    "VXKO50": 300,
    "VPHW50": 200,
    "VPHW51": 200,
    "VPBS50": 100,
    "VPWS50": 144,
    "VPWP50": 1030 + 58 * 4,
    "VPFD61": 58 * 3,
    "VPFW60": 58 * 2,
    "VPTA50": 22,
    "VPTW60": 72,
    "VPFT50": 31,
    "VXSE51": 100,
    "VXSE52": 50,
    "VXSE53": 300,
    "VXSE62": 10,
    "VTSE41": 6,
    "VTSE51": 60,
    "VFVO50": 1,
    "VFVO53": 56,
    "VFVO54": 5,
    "VFVO55": 5,
}


def simulate_cache(seed: int, wait: Callable[[int], float], others_every: float) -> tuple[float, int]:
    """The mean delay from publication to our seeing it, and our number of requests."""
    rng = random.Random(seed)
    now, fetched_at = rng.uniform(0, MAX_AGE), 0.0
    copies, polls = [], []
    while now < DAY:
        # Once the copy is too old, whoever asks next makes the cache fetch a new one.
        while fetched_at + MAX_AGE <= now:
            fetched_at = min(fetched_at + MAX_AGE + rng.expovariate(1 / others_every), now)
        copies.append(fetched_at)
        polls.append(now)
        now += wait(int(now - fetched_at)) + rng.uniform(0.02, 0.2)
    published = (rng.uniform(0, copies[-1]) for _ in range(2000))
    return mean(polls[bisect_left(copies, at)] - at for at in published), len(polls)


def cache_delay(_runs: int) -> Iterator[Figure]:
    crowds = (
        ("others ask 20 times a second", 0.05, 0.6),
        ("others ask once a second", 1, None),
        ("nobody else asks", 1e9, None),
    )
    for what, others_every, target in crowds:
        timed = [simulate_cache(seed, lambda age: next_poll(60, age, MAX_AGE), others_every) for seed in range(50)]
        interval = DAY / mean(requests for _, requests in timed) - 0.11
        fixed = [simulate_cache(seed, lambda _, interval=interval: interval, others_every) for seed in range(50)]
        ours, theirs = (mean(delay for delay, _ in runs) for runs in (timed, fixed))
        detail = f"{ours:.0f} s against {theirs:.0f} s, at {timed[0][1]} and {fixed[0][1]} requests a day"
        yield Figure(f"Delay behind a 60 s cache when {what}, against a fixed interval", ours / theirs, target, detail)


def download(_runs: int) -> Iterator[Figure]:
    if not JMA.is_dir():
        raise UnavailableError("JMA's telegrams are not in ../shared/jma")
    everything = Rulebook([Team("all", (Rule("all", "all", Selection(hazards=frozenset(HAZARDS)), ()),))])
    interest = wanted.Interest(everything.interest, "current")
    rng = random.Random(1)
    minutes: list[list[Entry]] = [[] for _ in range(DAY // 60)]
    for code, count in STORMY_DAY.items():
        for number in range(count):
            minute = number * 10 if code == "VPWS50" else rng.randrange(len(minutes))
            office = f"{rng.randrange(2, 46):02d}0000"
            minutes[minute].append(Entry(f"{code} {number}", "", code, office, NOON + timedelta(minutes=minute)))
    taken = [
        entry.telegram
        for minute, listed in enumerate(minutes)
        for entry in wanted.worth_having(listed, NOON + timedelta(minutes=minute), long_feed=False, snapshot_at=None)
        if interest.wants(entry.telegram, entry.office)
    ]
    feed = (JMA / "feeds" / "extra_20230710T085741JST.xml").read_bytes()
    feeds = 3 * len(minutes) * len(gzip.compress(feed))  # as if all three had changed at every poll
    sizes = {code: _sizes(code) for code in set(taken)}
    for what, index, target in (("gzipped", 1, 5), ("if JMA gzipped only the feeds", 0, None)):
        total = feeds + sum(sizes[code][index] for code in taken)
        detail = f"{total / 1e6:.0f} MB, {len(taken)} telegrams"
        yield Figure(f"A stormy day's download for all Japan, {what}", total / 1e8, target, detail, "% of 10 GB")


def _sizes(code: str) -> tuple[float, float]:
    """The mean size of JMA's own files of the type, plain and gzipped."""
    if code == "VPWS50":  # There is no real one, and a made-up one would pack too well.
        plain, packed = _sizes("VPWW61")
        return 5e6, 5e6 * packed / plain
    documents = [path.read_bytes() for path in jma_files(f"*{code.replace('VXKO50', 'VXKO')}*")]
    return mean(map(len, documents)), mean(len(gzip.compress(document)) for document in documents)
