"""Benchmarks that need no server."""

from collections import deque
from collections.abc import Callable, Iterator
from datetime import timedelta
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from lxml import etree

from benchmarks import hazards
from benchmarks.figures import Figure, UnavailableError, best_of, ratio
from benchmarks.weather import TOWNS, Weather, write_teams
from bot.families.reading import code_in, type_of
from bot.families.reading import read as read_telegram
from bot.jma import areas
from bot.made_up import builders
from bot.messages.rendering import Renderer
from bot.model.changes import Change
from bot.pipeline.audiences import Audiences
from bot.pipeline.ledger import Ledger
from bot.pipeline.regrouping import regroup
from bot.pipeline.rehearsal import Rehearsal
from bot.pipeline.rounds import Round
from bot.pipeline.step import Pipeline, Step
from bot.rules.loading import load_team, team_files
from bot.rules.matching import Rulebook
from bot.rules.teams import Team, default_team
from bot.sources import files
from bot.state.merge import merge
from bot.state.sheets import State
from tests.support.hazard_files import hazard_files
from tests.support.heavy import big_snapshot
from tests.support.shared import paths
from tests.support.story import NOON, read

TOKYO = sorted(areas.reach("130000"))
ELSEWHERE = [town for town in TOWNS if town not in TOKYO]

_SNAPSHOT = "a 5 MB snapshot"
REAL_FILES = {
    "warnings": ("*VPWW5[5-9]", "*VPWW6[01]"),
    "earthquakes": ("*VXSE*",),
    "tsunami": ("*VTSE*",),
    "volcanoes": ("*VFVO*",),
    "heat": ("*VPFT50",),
    "typhoons": ("*VPT[AW]*",),
}


def jma_files(pattern: str) -> list[Path]:
    return [*paths(f"{pattern}.xml"), *hazard_files(pattern)]


def reading(runs: int) -> Iterator[Figure]:
    sets = {_SNAPSHOT: [bytes(big_snapshot(NOON))]}
    for family, patterns in REAL_FILES.items():
        found = [
            path.read_bytes() for pattern in patterns for path in jma_files(pattern) if type_of(code_in(path.name))
        ]
        if not found:
            raise UnavailableError("JMA's telegrams are not in ../shared/jma")
        sets[f"{len(found)} files of {family}"] = found
    for _ in range(runs):
        for what, documents in sets.items():
            tasks = (partial(_read_all, reader, documents) for reader in (read_telegram, etree.fromstring))
            target = 2 if what == _SNAPSHOT else None  # Nobody feels the time that a small telegram takes.
            yield ratio(f"Reading {what}, against bare lxml", *best_of(3, *tasks, warm=True), target)


def _read_all(reader: object, documents: list[bytes]) -> None:
    deque(map(reader, documents), maxlen=0)


def _load(folder: Path) -> list[Team]:
    return [load_team(path).team for path in team_files(folder)[0]]


def matching(runs: int) -> Iterator[Figure]:
    telegrams = (
        builders.warning("VPWW55", NOON, {town: ["03"] for town in TOKYO}),
        hazards.quake(NOON, TOKYO, "5+"),
        hazards.tsunami_warning(NOON, ["伊豆諸島", "小笠原諸島"]),
        hazards.eruption_warning(NOON, ["1336100"]),
        hazards.heat(NOON, areas.places()["130000"]),
        hazards.typhoon_chances(NOON, {areas.places()[town].parent: 60 for town in TOKYO}),
    )
    changes = [change for telegram in telegrams for change in merge(State(), read(telegram))[1]]
    assert len({change.source.family for change in changes}) == len(telegrams)
    with TemporaryDirectory() as name:
        write_teams(Path(name), 10, TOKYO)
        few = _load(Path(name))
        write_teams(Path(name), 990, ELSEWHERE, start=10)
        many = _load(Path(name))
    assert _match(_audiences(few), changes) == _match(_audiences(many), changes) > 0
    for _ in range(runs):
        fresh = ([_audiences(teams) for _ in range(5)] for teams in (many, few))  # so that nothing is remembered
        tasks = (lambda books=books: _match(books.pop(), changes) for books in fresh)
        yield ratio("Matching with 1,000 teams and 10,000 rules, against 10 teams", *best_of(5, *tasks), target=1.5)


def _audiences(teams: list[Team]) -> Audiences:
    step = Step(Pipeline(Rulebook(teams), Renderer()), NOON)
    regroup(step)
    return step.pipeline.audiences


def _match(audiences: Audiences, changes: list[Change]) -> int:
    round_ = Round("", changes=changes)
    rules = (rule for audience in round_.waiting(Ledger(), audiences) for rule in audience.rules)
    return sum(rule.selection.hears(one) for rule in rules for one in round_.concerning(rule.selection, rule.in_sight))


def scaling(runs: int) -> Iterator[Figure]:
    with TemporaryDirectory() as name:
        big, small = Path(name, "big"), Path(name, "small")
        write_teams(big, 1000, ELSEWHERE)
        write_teams(small, 100, ELSEWHERE)
        _load(small)  # for the tables that are read once
        for _ in range(runs):
            times = against_a_tenth(lambda: Rulebook(_load(big)), lambda: Rulebook(_load(small)))
            yield ratio("Loading 10,000 rules, against 1,000", *times, target=11)

    with TemporaryDirectory() as name:
        written = _write_storms(Path(name))
        for _ in range(runs):
            times = against_a_tenth(partial(_replay, written), partial(_replay, written[: len(written) // 10]))
            yield ratio(f"Replaying {len(written):,} telegrams, against a tenth of them", *times, target=11)


def _write_storms(folder: Path) -> list[Path]:
    """The same 200 telegrams ten times over, four minutes apart."""
    written = []
    for _ in range(10):
        weather = Weather()
        others = [weather.quake] * 10 + [weather.heat] * 5 + [weather.tsunami, weather.volcano] * 2
        for make in [weather.warning] * 180 + others + [weather.typhoon_chances]:
            telegram = make(NOON + timedelta(minutes=4 * len(written)))
            written.append(folder / telegram.name)
            written[-1].write_bytes(bytes(telegram))
    return written


def against_a_tenth(whole: Callable[[], object], tenth: Callable[[], object]) -> tuple[float, float]:
    """The tenth is the mean of ten in a row, so that both sides run as long."""
    long, ten_short = best_of(1, whole, lambda: deque((tenth() for _ in range(10)), maxlen=0))
    return long, ten_short / 10


def _replay(written: list[Path]) -> None:
    deque(Rehearsal([default_team()], Renderer()).play(files.Archive(written).polls()), maxlen=0)
