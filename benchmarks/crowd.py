"""How long the heaviest team can keep another team's warning from the database."""

import random
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, nullcontext
from datetime import timedelta
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.figures import Figure
from bot.demo import builders
from bot.jma import areas
from bot.pipeline import boards, news
from tests.support import postgres
from tests.support.story import rain, read
from tests.support.world import World

RECIPIENTS = 500
ADVISORIES = ("10", "14", "15", "16", "20", "21", "23", "24")  # four in every town, and not its neighbours' four


def heaviest_team() -> Iterator[Figure]:
    yield from _turns("SQLite", nullcontext())
    if postgres.SERVER:
        yield from _turns("PostgreSQL", postgres.fresh_database())


def _turns(name: str, database: AbstractContextManager[str | None]) -> Iterator[Figure]:
    rng = random.Random(1)
    everywhere = {town.code: rng.sample(ADVISORIES, 4) for town in areas.at_level(areas.Level.TOWN)}
    with TemporaryDirectory() as folder, database as url, closing(World(Path(folder), url)) as world:
        recipients = [f"r{number}@example.com" for number in range(RECIPIENTS)]
        world.team("crowd", areas="全国", notify=[{"email": recipients}], rules=[{"name": "all"}])
        world.team()
        world.start()
        all_new = _turn(world, builders.snapshot(world.now, everywhere, world.now))
        later = [_turn(world, rain(千代田区=code)(world.now + timedelta(minutes=1))) for code in ("33", "") * 3]
        with world.bot.database.transaction() as connection:
            connection.exec_driver_sql("DELETE FROM outbox")  # or closing would send them all
    what = f"A team for all Japan with {RECIPIENTS} recipients, on {name}"
    yield Figure(f"{what}: 7,220 new advisories", all_new, None, "", " ms")
    yield Figure(f"{what}: a level 5 or its end among them", median(later), None, f"worst {max(later):.0f} ms", " ms")


def _turn(world: World, telegram: builders.Telegram) -> float:
    world.now += timedelta(minutes=1)
    report, start = read(telegram), time.perf_counter()
    with world.bot.engine.step() as (step, _):
        news.receive(step, [report])
        boards.settle(step)
    return (time.perf_counter() - start) * 1000
