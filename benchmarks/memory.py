"""The running bot through a stormy fortnight, on a clock that jumps."""

from collections.abc import Iterator
from contextlib import closing
from datetime import timedelta
from statistics import mean

import urllib3

from benchmarks import process
from benchmarks.figures import Figure, Workload
from benchmarks.options import Options
from benchmarks.stage import Driven, new_world
from benchmarks.weather import TOWNS, Weather, write_teams
from bot.made_up.builders import Telegram
from tests.support.world import World

TEAMS = 100
SNAPSHOT_MB = (2, 5, 2, 2, 2, 2, 5)  # by day of the week, so that days 9 and 14 are equally heavy
COMPARED_WITH = 9  # the first day after the longest-lived records, the timelines, have begun to expire
UNWANTED_AN_HOUR = 36  # which brings a week's `extra` feed to 10,000 entries
LISTED = 600  # in the three short feeds together
_LONGEST_INTERVAL = 600  # that the config allows. The bot's own schedule is then seldom in the way.


def stormy_fortnight(options: Options) -> Iterator[Figure | Workload]:
    process.need_proc()
    teams = options.teams or TEAMS
    for _ in range(options.runs):
        with new_world(options) as world:
            write_teams(world.folder / "rules", teams, TOWNS)
            world.configure(web={"listen": "127.0.0.1:0"})  # The page's charts need every timeline and outlook.
            with closing(Driven(world, options, _LONGEST_INTERVAL)) as keiho:
                weather = Weather()
                with process.profiled(options, keiho.process.pid, "memory"):
                    daily = [mean(_day(world, keiho, weather, day, options.step)) for day in range(options.days)]
                peak = process.megabytes(keiho.process.pid, "VmHWM")
                read = urllib3.request("GET", f"{keiho.page_url}status.json", timeout=60).json()
        yield Workload(f"{teams} teams for {options.days} days, with a snapshot every {options.step} minutes")
        means = "daily means " + " ".join(f"{size:.0f}" for size in daily) + " MB"
        yield Figure(f"Mean resident memory on day {options.days}", daily[-1], 200, means, " MB")
        yield Figure("Peak resident memory", peak, 200, f"{len(keiho.slack.posts):,} Slack posts", " MB")
        if options.days > COMPARED_WITH:
            yield Figure(f"Day {options.days}, against day {COMPARED_WITH}", daily[-1] / daily[COMPARED_WITH - 1], 1.05)
        assert (read["stale"], read["telegrams_put_aside"]) == (False, 0), "the bot did not read everything"


def _day(world: World, keiho: Driven, weather: Weather, day: int, minutes: int) -> Iterator[float]:
    """Yield the resident size after each step. A longer step has fewer snapshots, but a day has the same news."""
    steps_a_day = 24 * 60 // minutes
    for step in range(day * steps_a_day, (day + 1) * steps_a_day):
        world.now += timedelta(minutes=minutes)
        news = list(weather.share(step, 7 * steps_a_day, world.now))
        unwanted = [Telegram("VPWW53", f"{n:06d}", world.now, "") for n in range(UNWANTED_AN_HOUR * minutes // 60)]
        _publish(world, *news, *unwanted, weather.snapshot(world.now, SNAPSHOT_MB[day % 7] * 1_000_000))
        keiho.do("eqvol", "extra", "regular")
        assert any("VPWS50" in name for name in world.jma.downloads)
        keiho.do("catch up")
        keiho.do("tick")
        if step * minutes % 60 == 0:
            keiho.do("prune")
        if step * minutes % 360 == 0:
            assert urllib3.request("GET", keiho.page_url, timeout=60).status == 200
        keiho.do("give back")
        yield process.megabytes(keiho.process.pid, "VmRSS")


def _publish(world: World, *telegrams: Telegram) -> None:
    jma = world.jma
    jma.requests.clear()
    jma.listings = jma.listings[-LISTED:]
    jma.files = {listing.name: jma.files[listing.name] for listing in jma.listings}
    jma.publish(*telegrams)
