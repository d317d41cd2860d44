"""Plays seeded storms and judges them. `make storms` is the full run, and the tests make a short one."""

import argparse
import logging
import random
import sys
from collections import Counter
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from bot.pipeline import step
from bot.service import downloads, reloading
from bot.settings.config import load_config
from bot.store import database
from tests.storms import transcript
from tests.storms.feed import BASE_URL
from tests.storms.judge import examine
from tests.storms.storm import Storm

_IN_MEMORY = Path("/dev/shm")
_BATCH = 25


@dataclass
class Verdict:
    violations: list = field(default_factory=list)  # each a seed, a check's name, and where it first failed
    checked: Counter = field(default_factory=Counter)  # how often each check was made
    letters: list = field(default_factory=list)


class _AtOnce(Executor):
    """Downloads in the caller's thread, so that what a seed shows does not depend on which of two finished first."""

    def submit(self, function, *arguments):
        future = Future()
        try:
            future.set_result(function(*arguments))
        except Exception as error:  # noqa: BLE001
            future.set_exception(error)
        return future


@contextmanager
def installation():
    """Compiled templates and SQL outlive the bot's restarts here, which would otherwise be most of the time."""
    built_in = reloading.Templates()
    with (
        TemporaryDirectory(dir=_IN_MEMORY if _IN_MEMORY.is_dir() else None) as name,
        patch.object(reloading, "Templates", lambda *_, **__: built_in),
        patch.object(downloads, "ThreadPoolExecutor", lambda *_: _AtOnce()),
        patch.object(database, "_create_engine", cache(database._create_engine)),
    ):
        Path(name, "rules").mkdir()
        Path(name, "config.yaml").write_text(f"feed:\n  base_url: {BASE_URL}\n  interval: 120\n", "utf-8")
        yield load_config(Path(name, "config.yaml"))


def play(seed, config):
    random.seed(seed)  # for the bot's jitter
    # With so few teams a step would always have room for them all, and a long round would never be played.
    with patch.object(step, "ROOM", 1 if seed % 5 == 4 else step.ROOM):
        return Storm(seed).play(config)


def judge(seeds):
    verdict = Verdict()
    with installation() as config:
        for seed in seeds:
            storm, failed = play(seed, config), {}
            for name, check in examine(storm.truth, storm.turns):
                verdict.checked[name] += 1
                if not check.holds:
                    failed.setdefault(name, check.where)
            verdict.violations += [(seed, name, where) for name, where in failed.items()]
            verdict.letters += transcript.letters(seed, storm)
    return verdict


def show(seed, *, whole_letters):
    with installation() as config:
        storm = play(seed, config)
    _say(transcript.course(storm, whole_letters=whole_letters))
    _say(f"{name}: {check.where}" for name, check in examine(storm.truth, storm.turns) if not check.holds)


def play_many(seeds, processes, letters):
    """Print each violation as it is found, and then the totals. Return whether there was any."""
    violations, checked = [], Counter()
    batches = [seeds[at : at + _BATCH] for at in range(0, len(seeds), _BATCH)]
    with ProcessPoolExecutor(processes) as pool:
        for verdict in pool.map(judge, batches):
            violations += verdict.violations
            checked += verdict.checked
            _say(f"seed {seed}: {name}: {where}" for seed, name, where in verdict.violations)
            if letters:
                letters.writelines(f"{line}\n" for line in verdict.letters)
    failures = Counter(name for _, name, _ in violations)
    _say(
        f"{name}: checked {count} times, violated in {failures[name]} storms" for name, count in sorted(checked.items())
    )
    _say([f"{len({seed for seed, *_ in violations})} of {len(seeds)} storms had a violation"])
    return bool(violations)


def _say(lines):
    sys.stdout.writelines(f"{line}\n" for line in lines)
    sys.stdout.flush()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, metavar="SEED", help="the first seed")
    parser.add_argument("--storms", type=int, default=2000, metavar="COUNT", help="how many seeds to play")
    parser.add_argument("--processes", type=int, default=2, metavar="COUNT")
    parser.add_argument("--letters", type=Path, metavar="FILE", help="write every letter there, in a stable form")
    parser.add_argument("--show", type=int, metavar="SEED", help="print one storm, poll by poll")
    parser.add_argument("--whole", action="store_true", help="with --show, print more than each letter's first line")
    options = parser.parse_args()
    logging.disable(logging.ERROR)
    if options.show is not None:
        show(options.show, whole_letters=options.whole)
        return
    seeds = range(options.first, options.first + options.storms)
    with options.letters.open("w", encoding="utf-8") if options.letters else nullcontext() as letters:
        sys.exit(play_many(seeds, options.processes, letters))


if __name__ == "__main__":
    main()
