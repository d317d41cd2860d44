"""Plays seeded storms and judges them. `make storms` is the full run, and the tests make a short one."""

import argparse
import logging
import random
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from bot.service import reloading
from bot.settings.config import load_config
from bot.store import database
from tests.storms.feed import BASE_URL
from tests.storms.judge import Judge
from tests.storms.storm import Storm

_IN_MEMORY = Path("/dev/shm")
_BATCH = 50


@contextmanager
def installation():
    """Compiled templates and SQL outlive the bot's restarts here, which would otherwise be most of the time."""
    built_in = reloading.Templates()
    with (
        TemporaryDirectory(dir=_IN_MEMORY if _IN_MEMORY.is_dir() else None) as name,
        patch.object(reloading, "Templates", lambda *_, **__: built_in),
        patch.object(database, "_create_engine", cache(database._create_engine)),
    ):
        Path(name, "rules").mkdir()
        Path(name, "config.yaml").write_text(f"feed:\n  base_url: {BASE_URL}\n  interval: 120\n", "utf-8")
        yield load_config(Path(name, "config.yaml"))


def play(seed, config):
    random.seed(seed)  # for the bot's jitter
    return Storm(seed).play(config)


def judge(seeds):
    """Each violation with its seed, and how often each check was made."""
    violations, checked = [], Counter()
    with installation() as config:
        for seed in seeds:
            court = Judge(play(seed, config))
            violations += [(seed, *violation) for violation in court.verdict()]
            checked += court.checked
    return violations, checked


def show(seed):
    with installation() as config:
        storm = play(seed, config)
    lines = []
    for sent in (*storm.weather.sent, *storm.snapshots):
        times = (sent.true_at, sent.listed_at, sent.readable_at, sent.served_at, sent.pushed_at)
        true, listed, readable, served, pushed = (f"{time:%H:%M:%S}" if time else "never" for time in times)
        says = " ".join(f"{town}/{hazard}={level}" for (town, hazard), level in sent.says.items() if level)
        code = f"{sent.telegram.code} {sent.telegram.office}"
        fate = f"listed {listed}, up {readable}, read {served}" + (f", pushed {pushed}" if storm.push else "")
        lines.append((sent.telegram.sent_at, f"{code} of {true} [{says}] {fate}"))
    written = None
    for turn in storm.turns:
        lines += [(turn.at, team.written()) for team in turn.teams.values() if turn.teams != written]
        written = turn.teams
        troubles = ["feed down"] * turn.feed_down + [f"{to} down" for to in turn.channels_down] + [*turn.muted]
        lines.append((turn.at, f"{'poll' if turn.polled else 'push'} at {turn.clock:%H:%M} {' '.join(troubles)}"))
        for sent in turn.deliveries:
            lines.append((turn.at, f"  → {sent.team} {sent.destination} {sent.placement} {sent.text.splitlines()[0]}"))
    for at, line in sorted(lines, key=lambda line: line[0]):
        sys.stdout.write(f"{at:%H:%M:%S} {line}\n")
    sys.stdout.writelines(f"{name}: {detail}\n" for name, detail in Judge(storm).verdict())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("storms", 10_000), ("first", 0), ("processes", 2)):
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--show", type=int, metavar="SEED", help="print one storm, poll by poll")
    options = parser.parse_args()
    logging.disable(logging.ERROR)
    if options.show is not None:
        show(options.show)
        return
    seeds = range(options.first, options.first + options.storms)
    failed, checked = set(), Counter()
    with ProcessPoolExecutor(options.processes) as pool:
        for violations, counts in pool.map(judge, (seeds[at : at + _BATCH] for at in range(0, len(seeds), _BATCH))):
            checked += counts
            for seed, name, detail in violations:
                if (seed, name) not in failed:
                    failed.add((seed, name))
                    sys.stdout.write(f"seed {seed}: {name}: {detail}\n")
            sys.stdout.flush()
    for name, count in sorted(checked.items()):
        sys.stdout.write(f"{name}: checked {count} times, violated in {sum(n == name for _, n in failed)} storms\n")
    sys.stdout.write(f"{len({seed for seed, _ in failed})} of {len(seeds)} storms had a violation\n")
    sys.exit(bool(failed))


if __name__ == "__main__":
    main()
