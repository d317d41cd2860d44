"""The status page of 1,000 teams in a storm, with no history and then with a long one."""

import sqlite3
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import timedelta
from functools import partial
from pathlib import Path

import urllib3

from benchmarks.figures import Figure, duration, ratio, timed
from benchmarks.stage import Driven, new_world
from benchmarks.weather import TOWNS, Weather, write_teams
from bot.store import tables
from tests.support.servers import eventually

TEAMS, MESSAGES, FAILED_EVERY = 1000, 400_000, 3989
VIEWERS = 6  # at once: more than waitress has threads by default
_AT_ONCE = 20_000


def page(runs: int) -> Iterator[Figure]:
    with new_world() as world:
        write_teams(world.folder / "rules", TEAMS, TOWNS)
        world.configure(web={"listen": "127.0.0.1:0"})
        weather = Weather()
        for _ in range(500):
            weather.warning(world.now - timedelta(hours=1))
        world.jma.publish(weather.snapshot(world.now, 2_000_000))
        with closing(Driven(world)) as keiho:
            load = partial(_get, keiho.page_url)
            _put_history_aside(world.folder / "keiho.db")
            without = [timed(load) for _ in range(runs + 1)][1:]
            for start in range(0, MESSAGES, _AT_ONCE):
                _make_history(world.folder / "keiho.db", start)
                keiho.do("tick")  # It must have its turn at the database.
            assert load().count(b"<li>") == 10 * TEAMS
            for none in without:
                yield ratio("The page with 400,000 past messages, against none", timed(load), none, target=2)
                yield _healthz_among_viewers(keiho.page_url)
                chores = timed(partial(keiho.do, "tick", "prune"))
                yield Figure("The hourly chores, which hold the database", chores * 1000, None, unit=" ms")


def _get(url: str) -> bytes:
    response = urllib3.request("GET", url, timeout=600, retries=False)
    assert response.status == 200, response.data
    return response.data


def _healthz_among_viewers(url: str) -> Figure:
    with ThreadPoolExecutor(VIEWERS) as viewers:
        pages, checks = [viewers.submit(timed, partial(_get, url)) for _ in range(VIEWERS)], []
        while not all(page.done() for page in pages):
            checks.append(timed(partial(_get, f"{url}healthz")))
            time.sleep(0.1)
    quickest = min(page.result() for page in pages)
    detail = f"{duration(max(checks))} against {duration(quickest)}, in {len(checks)} checks"
    what = f"The slowest /healthz while {VIEWERS} load the page, against the quickest page"
    return Figure(what, max(checks) / quickest, 0.5, detail)


def _put_history_aside(path: Path) -> None:
    """The first start has told the teams what is in force. Those messages are the models for the rest."""
    with closing(sqlite3.connect(path, timeout=60)) as database:
        eventually(lambda: not database.execute("SELECT 1 FROM outbox WHERE state != 'sent'").fetchone(), timeout=600)
        database.executescript("""
            CREATE TABLE models AS SELECT outbox.*, text, html FROM outbox JOIN bodies ON bodies.id = outbox.body;
            DELETE FROM outbox;
            DELETE FROM bodies;
        """)


def _make_history(path: Path, start: int) -> None:
    """Evenly over the teams and the last 83 days, each with a text of its own, and about 100 failed."""
    when = f"datetime(created_at, (18 * (n - {MESSAGES})) || ' seconds') || '.000000'"
    own = {
        **dict.fromkeys(("id", "body"), "printf('%032x', n)"),
        **dict.fromkeys(("created_at", "due_at", "finished_at"), when),
        "seq": "NULL",
        "team": f"'t' || (n % {TEAMS})",
        "destination": f"'slack:#t' || (n % {TEAMS})",
        "state": f"iif(n % {FAILED_EVERY}, 'sent', 'failed')",
        "foldable": "0",
    }
    columns = tables.outbox.columns.keys()
    numbers = f"WITH RECURSIVE numbers(n) AS (SELECT {start + 1} UNION ALL SELECT n + 1 FROM numbers LIMIT {_AT_ONCE})"
    copies = "FROM numbers CROSS JOIN models ON models.rowid = 1 + n % (SELECT max(rowid) FROM models)"
    with closing(sqlite3.connect(path, timeout=60)) as database:
        values = ", ".join(own.get(column, column) for column in columns)
        database.executescript(f"""
            PRAGMA synchronous = OFF;
            {numbers} INSERT INTO outbox ({", ".join(columns)}) SELECT {values} {copies};
            {numbers} INSERT INTO bodies (id, text, html) SELECT {own["id"]}, text, html {copies};
        """)
