"""The running bot through ten stormy weeks, on a clock that moves six hours at a time."""

import random
import sqlite3
import subprocess
import sys
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

from benchmarks.delivery import Sink
from benchmarks.figures import Figure, UnavailableError
from benchmarks.weather import OFFICES, Weather, write_teams
from bot.demo import builders
from bot.demo.builders import Telegram
from bot.families.rivers.sections import sections
from bot.families.warnings import reader as warnings
from bot.jma import areas
from tests.support.heavy import DANGER
from tests.support.servers import eventually
from tests.support.story import NOON
from tests.support.world import World

WEEKS = 10
STEP, STEPS_A_DAY = timedelta(hours=6), 4
PER_STEP = {"warnings": 86, "unwanted": 262, "timelines": 5}  # A stormy week has 2,400 warnings in 10,000 entries.

# What `keiho run` does, but for the clock. It imports nothing of the benchmark, whose memory would count.
CHILD = """
import sys
from datetime import UTC, datetime
from pathlib import Path
import bot.cli
from bot.telemetry import logs
from bot.settings.config import load_config
from bot.service.bot import Bot
from bot.service.runner import Runner

logs.configure("critical")
now = [float(input())]
runner = Runner(Bot(load_config(Path(sys.argv[1])), lambda: datetime.fromtimestamp(now[0], UTC)))
runner.bot.open()
runner.start()
for step, line in enumerate(sys.stdin):
    now[0] = float(line)
    if step % 4 == 0:
        runner.bot.prune()
runner.stop()
"""


def stormy_weeks() -> Iterator[Figure]:
    if not Path("/proc/self/status").exists():
        raise UnavailableError("it reads Linux's /proc")
    with TemporaryDirectory() as folder, closing(World(Path(folder))) as world, closing(Sink()) as sink:
        write_teams(world.folder / "rules", 100, [town.code for town in areas.at_level(areas.Level.TOWN)])
        config = world.configure(
            slack={"api_url": sink.url}, feed={"interval": 0.25}, operator={"notify": {"slack": "#ops"}}
        )
        with subprocess.Popen([sys.executable, "-c", CHILD, config], stdin=subprocess.PIPE, text=True) as child:
            weather, weekly = Weather(), []
            for _ in range(WEEKS):
                resident = []
                for step in range(7 * STEPS_A_DAY):
                    _time_passes(world, child, list(_telegrams(weather, world.now + STEP, step)))
                    resident.append(_status(child.pid, "VmRSS"))
                weekly.append(mean(resident))
            peak = _status(child.pid, "VmHWM")
    yield Figure("Peak resident memory, 100 teams", peak, 150, f"{len(sink.arrivals)} Slack posts", " MB")
    detail = "weekly means " + " ".join(f"{size:.0f}" for size in weekly) + " MB"
    yield Figure(f"Resident memory in week {WEEKS}, against week 2", weekly[-1] / weekly[1], 1.05, detail)


def _status(pid: int, field: str) -> float:
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) * 1024 / 1e6


def _time_passes(world: World, child: subprocess.Popen[str], telegrams: list[Telegram]) -> None:
    world.now += STEP
    print(world.now.timestamp(), file=child.stdin, flush=True)
    world.jma.requests.clear()
    world.jma.listings = world.jma.listings[-400:]
    world.jma.files = {listing.name: world.jma.files[listing.name] for listing in world.jma.listings}
    world.jma.publish(*telegrams)
    database = world.folder / "keiho.db"
    eventually(lambda: any("VPWS50" in name for name in world.jma.downloads) and _is_idle(database))


def _is_idle(database: Path) -> bool:
    query = "SELECT 1 FROM entries WHERE state = 'pending' UNION SELECT 1 FROM outbox WHERE state = 'pending'"
    with closing(sqlite3.connect(database)) as connection:
        return not connection.execute(query).fetchone()


@cache
def _timeline(office: areas.Place) -> Telegram:
    grades = dict.fromkeys(warnings.CURRENT_HAZARDS[:8], (0, 0, 2, 3, 3, 2, 0, 0, 0, 0, 0, 0))
    return builders.timeline(NOON, sorted(office.towns), grades)


def _telegrams(weather: Weather, now: datetime, step: int) -> Iterator[Telegram]:
    rng = random.Random(now.timestamp())
    yield from weather.telegrams([now - timedelta(seconds=15 * n) for n in range(PER_STEP["warnings"], 0, -1)])
    yield from (Telegram("VPWW53", f"{number:06d}", now, "") for number in range(PER_STEP["unwanted"]))
    yield from (replace(_timeline(office), sent_at=now) for office in rng.sample(OFFICES, PER_STEP["timelines"]))
    yield builders.tornado(now, sorted(rng.choice(OFFICES).towns)[:5])
    yield builders.river(
        now, rng.choice([code for code, s in sections().items() if s.cities]), rng.choice(["10", "30"])
    )
    yield builders.bulletin(now, "記録雨", [rng.choice(OFFICES).code], now.isoformat())
    # On two days of the seven the snapshot is padded to 5 MB with Property elements.
    entries = sum(map(len, weather.in_force.values())) or 1
    padding = DANGER * (4_200_000 // entries // len(DANGER.encode())) if step < 2 * STEPS_A_DAY else ""
    yield builders.snapshot(now, weather.in_force, now - timedelta(minutes=1), padding)
