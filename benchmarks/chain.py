"""A chain of stores in one list, with a manager for every ten: 5,000 stores against 500."""

import csv
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path

from benchmarks.figures import Figure, Workload, ratio
from benchmarks.options import Options
from benchmarks.slack import NearSlack
from benchmarks.stage import new_world
from benchmarks.weather import TOWNS
from bot.made_up import builders
from bot.made_up.builders import Telegram
from bot.pipeline import acknowledgements
from bot.record.export import export
from bot.record.query import Query
from bot.rules.loading import load_team
from bot.rules.matching import Rulebook
from bot.settings.config import load_config
from bot.setup.destinations import address_book
from tests.support.story import NOON
from tests.support.world import World
from tools.compile_postal import records

LARGE, SMALL = 5000, 500
_STORES_OF_A_MANAGER, _STORES_OF_A_SUPERIOR = 10, 100
_STAGES = [
    {"name": "休業", "match": {"min_level": 4}, "message": "店を閉めてください"},
    {"name": "警戒", "match": {"min_severity": "warning"}},
    {"name": "営業"},
]


@cache
def _addresses() -> list[str]:
    businesses = list(records("office_data"))[::4][:LARGE]
    return [one["prefecture"] + one["city"] + one["neighborhood"] + one["banchi"] for one in businesses]


def write_chain(world: World, stores: int, managers: str = "m") -> Path:
    """The stores are all over Japan whatever their number, and each manager's are neighbours."""
    rows = [
        (
            f"{number}号店",
            address,
            f"#{managers}{number // _STORES_OF_A_MANAGER}",
            f"#s{number // _STORES_OF_A_SUPERIOR}",
        )
        for number, address in enumerate(_addresses()[:: LARGE // stores])
    ]
    asking = {"within": "10m", "then": [{"slack": {"column": "上司"}}, {"slack": "#director"}]}
    path = world.team(
        "chain",
        areas=None,
        areas_from="stores.csv",
        notify=[{"slack": {"column": "担当"}}, {"slack": "#hq"}],
        rules=[{"name": "warnings", "match": {"min_severity": "warning"}, "acknowledge": asking}],
        stages=_STAGES,
    )
    with (world.folder / "rules" / "stores.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("店舗名", "住所", "担当", "上司"), *rows])
    return path


def level_3_everywhere(at: datetime) -> Telegram:
    return builders.snapshot(at, dict.fromkeys(TOWNS, ("03",)), at)


def level_4_in_a_third(at: datetime) -> Telegram:
    return builders.snapshot(at, dict.fromkeys(TOWNS, ("03",)) | dict.fromkeys(TOWNS[::3], ("43",)), at)


def calm(at: datetime) -> Telegram:
    return builders.snapshot(at, {}, at)


def scaling(options: Options) -> Iterator[Figure | Workload]:
    yield Workload(f"{LARGE:,} stores against {SMALL}, with a manager for every ten; CPU time of the bot's steps")
    _costs(options, 50)  # This loads the tables and compiles the templates, which neither side should pay for.
    for _ in range(options.runs):
        small, large = _costs(options, SMALL), _costs(options, LARGE)
        for what in large:
            yield ratio(what, large[what], small[what], target=11)


def _costs(options: Options, stores: int) -> dict[str, float]:
    with new_world(options) as world, closing(NearSlack()) as slack:
        world.configure(slack={"api_url": slack.url})
        path = write_chain(world, stores)
        world.publish(calm)
        book = address_book(load_config(world.configure()))
        costs = {"Loading": _cpu(lambda: Rulebook([load_team(path, book=book).team]).prepare())}
        world.start()
        storm = _poll(world, level_3_everywhere) + _poll(world, level_4_in_a_third)
        costs["A manager's press"] = _cpu(lambda: _press(world))
        costs["Escalating the rest"] = _poll(world, level_4_in_a_third, minutes=10)
        costs["A nationwide storm"] = storm + _poll(world, calm)
        with world.bot.database.visit() as connection:
            costs["The export"] = _cpu(lambda: export(connection, Query(NOON, world.now, world.now), "xlsx"))
        told = {post.channel for post in slack.posts}
        assert len(told) == stores // _STORES_OF_A_MANAGER + -(-stores // _STORES_OF_A_SUPERIOR) + 2, told
    return costs


def _poll(world: World, telegram: Callable[[datetime], Telegram], minutes: int = 1) -> float:
    world.now += timedelta(minutes=minutes)
    world.publish(telegram)
    return _cpu(world.bot.once)


def _press(world: World) -> None:
    with world.bot.engine.step() as (step, _):
        latest = step.ledger.keys(acknowledgements.DEADLINES)[-1]
        first_part, *_ = (id_ for id_ in step.ledger.keys(acknowledgements.REQUESTS) if id_.startswith(f"{latest}."))
        acknowledgements.acknowledge(step, [first_part], "U1")


def _cpu(task: Callable[[], object]) -> float:
    """Other threads parse the telegrams and talk to Slack, and are not counted."""
    start = time.thread_time()
    task()
    return time.thread_time() - start
