"""Benchmarks that need no server."""

import subprocess
import sys
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import timedelta
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from lxml import etree

from benchmarks.figures import Figure, UnavailableError, best_of, ratio
from benchmarks.weather import Weather, write_teams
from bot.demo import builders
from bot.families.reading import read as read_telegram
from bot.jma import areas
from bot.messages.rendering import Renderer
from bot.model.changes import Change
from bot.pipeline.rehearsal import Rehearsal
from bot.rules.loading import load_team, team_files
from bot.rules.matching import Rulebook
from bot.rules.teams import Team, default_team
from bot.sources import files
from bot.state.merge import merge
from bot.state.sheets import State
from tests.support.heavy import big_snapshot
from tests.support.shared import paths
from tests.support.story import NOON, read

TOKYO = sorted(areas.reach("130000"))
ELSEWHERE = [town.code for town in areas.at_level(areas.Level.TOWN) if town.code not in TOKYO]


def reading() -> Iterator[Figure]:
    real = [path.read_bytes() for path in (*paths("*VPWW5[5-9].xml"), *paths("*VPWW6[01].xml"))]
    for what, documents in (("a 5 MB VPWS50", [bytes(big_snapshot(NOON))]), (f"{len(real)} VPWW55-61 files", real)):
        if not documents:
            raise UnavailableError("JMA's telegrams are not in ../shared/jma")
        tasks = (partial(_read_all, reader, documents) for reader in (read_telegram, etree.fromstring))
        yield ratio(f"Reading {what}, against bare lxml", *best_of(15, *tasks, warm=True), target=2)


def _read_all(reader: object, documents: list[bytes]) -> None:
    deque(map(reader, documents), maxlen=0)


def _load(folder: Path) -> list[Team]:
    return [load_team(path).team for path in team_files(folder)[0]]


def matching() -> Iterator[Figure]:
    changes = merge(State(), read(builders.warning("VPWW55", NOON, {town: ["03"] for town in TOKYO})))[1]
    with TemporaryDirectory() as name:
        write_teams(Path(name), 10, TOKYO)
        few = _load(Path(name))
        write_teams(Path(name), 990, ELSEWHERE, start=10)
        many = _load(Path(name))
    assert _match(Rulebook(few), changes) == _match(Rulebook(many), changes) > 0
    fresh = ([Rulebook(teams) for _ in range(15)] for teams in (many, few))  # so that nothing is remembered
    tasks = (lambda books=books: _match(books.pop(), changes) for books in fresh)
    yield ratio("Matching with 1,000 teams and 10,000 rules, against 10 teams", *best_of(15, *tasks), target=1.5)


def _match(rulebook: Rulebook, changes: list[Change]) -> int:
    return sum(rule.selection.hears(change) for rule, found in rulebook.concerned(changes).items() for change in found)


def scaling() -> Iterator[Figure]:
    with TemporaryDirectory() as name:
        big, small = Path(name, "big"), Path(name, "small")
        write_teams(big, 1000, ELSEWHERE)
        write_teams(small, 100, ELSEWHERE)
        times = against_a_tenth(9, lambda: Rulebook(_load(big)), lambda: Rulebook(_load(small)))
    yield ratio("Loading 10,000 rules, against 1,000", *times, target=11)

    with TemporaryDirectory() as name:
        written = []
        storm = list(Weather().telegrams([NOON] * 500))
        for number, made in enumerate(storm * 10):
            telegram = replace(made, sent_at=NOON + timedelta(minutes=4 * number))
            written.append(Path(name, telegram.name))
            written[-1].write_bytes(bytes(telegram))
        times = against_a_tenth(3, partial(_replay, written), partial(_replay, written[:500]))
    yield ratio("Replaying 5,000 telegrams, against 500", *times, target=11)


def against_a_tenth(rounds: int, whole: Callable[[], object], tenth: Callable[[], object]) -> tuple[float, float]:
    """The tenth is the mean of ten in a row. Alone, its best would be one that fitted into a quiet moment."""
    long, ten_short = best_of(rounds, whole, lambda: deque((tenth() for _ in range(10)), maxlen=0))
    return long, ten_short / 10


def _replay(written: list[Path]) -> None:
    deque(Rehearsal([default_team()], Renderer()).play(files.Archive(written).polls()), maxlen=0)


def help_time() -> Iterator[Figure]:
    commands = [Path(sys.executable).with_name("keiho"), "--help"], [sys.executable, "-c", "import click"]
    tasks = (partial(subprocess.run, command, check=True, stdout=subprocess.DEVNULL) for command in commands)
    yield ratio("keiho --help, against importing click", *best_of(20, *tasks), target=2)
