"""The running bot through a stormy week, on a clock that moves ten minutes at a time."""

from collections.abc import Iterator
from contextlib import closing
from datetime import timedelta
from pathlib import Path
from statistics import mean

import urllib3

from benchmarks.figures import Figure, UnavailableError
from benchmarks.stage import Driven, new_world
from benchmarks.weather import TOWNS, Weather, write_teams
from bot.demo.builders import Telegram
from tests.support.world import World

STEP, STEPS_A_DAY = timedelta(minutes=10), 144
SNAPSHOT_MB = (2, 5, 2, 2, 2, 2, 5)  # by day
UNWANTED_A_STEP = 6  # which brings the week's `extra` feed to 10,000 entries
LISTED = 600  # in the three short feeds together


def stormy_week(runs: int) -> Iterator[Figure]:
    if not Path("/proc/self/status").exists():
        raise UnavailableError("it reads Linux's /proc")
    for _ in range(runs):
        with new_world() as world:
            write_teams(world.folder / "rules", 100, TOWNS)
            world.configure(web={"listen": "127.0.0.1:0"})  # The page's charts need every timeline and outlook.
            with closing(Driven(world, STEP.total_seconds())) as keiho:
                weather = Weather()
                daily = [mean(_day(world, keiho, weather, day)) for day in range(len(SNAPSHOT_MB))]
                peak = _status(keiho, "VmHWM")
                read = urllib3.request("GET", f"{keiho.page_url}status.json").json()
                assert (read["stale"], read["telegrams_put_aside"]) == (False, 0)
        yield Figure("Peak resident memory", peak, 200, f"{len(keiho.slack.posts):,} Slack posts", " MB")
        detail = "daily means " + " ".join(f"{size:.0f}" for size in daily) + " MB"
        yield Figure("Day 7, against day 2, which is as heavy", daily[6] / daily[1], 1.05, detail)


def _day(world: World, keiho: Driven, weather: Weather, day: int) -> Iterator[float]:
    """The resident size after each step."""
    for step in range(day * STEPS_A_DAY, (day + 1) * STEPS_A_DAY):
        world.now += STEP
        news = list(weather.share(step, 7 * STEPS_A_DAY, world.now))
        unwanted = (Telegram("VPWW53", f"{number:06d}", world.now, "") for number in range(UNWANTED_A_STEP))
        _publish(world, *news, *unwanted, weather.snapshot(world.now, SNAPSHOT_MB[day] * 1_000_000))
        keiho.do("eqvol", "extra", "regular")
        assert any("VPWS50" in name for name in world.jma.downloads)
        keiho.do("tick", *["prune"] * (step % 6 == 0))
        if step % 36 == 0:
            assert urllib3.request("GET", keiho.page_url, timeout=60).status == 200
        keiho.do("give back")
        yield _status(keiho, "VmRSS")


def _publish(world: World, *telegrams: Telegram) -> None:
    jma = world.jma
    jma.requests.clear()
    jma.listings = jma.listings[-LISTED:]
    jma.files = {listing.name: jma.files[listing.name] for listing in jma.listings}
    jma.publish(*telegrams)


def _status(keiho: Driven, field: str) -> float:
    lines = Path(f"/proc/{keiho.process.pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) * 1024 / 1e6
