"""The `tests:` of a team file."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from bot.families import FAMILIES
from bot.insight import explanation
from bot.jma import areas
from bot.messages.rendering import Renderer
from bot.model.clock import JST
from bot.model.reports import Report
from bot.pipeline.rehearsal import Rehearsal
from bot.pipeline.step import Step
from bot.rules.schema import GivenSection, TestSection
from bot.rules.teams import Team
from bot.sources import files

# A Wednesday at noon that is no holiday, so that a test means the same on every day that it is run.
DEFAULT_TIME = datetime(2026, 7, 1, 12, tzinfo=JST)


@dataclass(frozen=True, slots=True)
class Outcome:
    name: str
    line: int
    failure: list[str]  # empty if it passed


def run(team: Team, renderer: Renderer) -> Iterator[Outcome]:
    for number, (line, test) in enumerate(team.tests, 1):
        try:
            failure = _run(team, test, renderer)
        except ValueError as error:
            failure = [str(error)]
        yield Outcome(test.name or f"test {number}", line, failure)


def _run(team: Team, test: TestSection, renderer: Renderer) -> list[str]:
    rehearsal = Rehearsal([team], renderer)
    steps: list[Step] = []
    for index, given in enumerate(test.given):
        now = (test.at or DEFAULT_TIME) - timedelta(seconds=len(test.given) - 1 - index)
        if given.telegrams:
            polls = _from_files([team.path.parent / name.replace("\\", "/") for name in given.telegrams])
            steps = [rehearsal.poll(poll, now if test.at else poll[0].source.sent_at) for poll in polls]
        else:
            polls = [[report for report in _made_up(given, now) if report.alerts]]
            steps = [rehearsal.poll(polls[0], now)]
        if not any(polls):
            raise ValueError(
                "this `given` comes to no telegram, so the test would prove nothing. Check its areas or files."
            )
    told = {str(letter.destination) for step in steps for letter in step.letters if letter.purpose != "board"}
    expected = {str(target.destination) for entry in test.expect for target in entry.targets()}
    if told == expected:
        return []
    return [
        f"expected {', '.join(sorted(expected)) or 'silence'}, got {', '.join(sorted(told)) or 'silence'}",
        *(line for step in steps for reading in step.readings for line in explanation.explain(team, reading)),
        *(f"  → {letter.destination}: held ({reason})" for step in steps for letter, reason in step.held),
    ]


def _from_files(paths: list[Path]) -> list[list[Report]]:
    archive = files.Archive(paths)
    if archive.failures:
        raise ValueError("\n".join(map(str, archive.failures)))
    return list(archive.polls())


def _made_up(given: GivenSection, now: datetime) -> Iterator[Report]:
    everywhere = [town.code for town in areas.at_level(areas.Level.TOWN)]
    towns = frozenset(town for place in given.areas for town in (place.towns if place else everywhere))
    for family in FAMILIES:
        yield from family.given(given, [kind for kind in given.kinds if kind.family == family.name], towns, now)
