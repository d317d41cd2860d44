"""The `tests:` of a team file."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from bot.families import FAMILIES
from bot.insight import explanation
from bot.insight.stages import explain_moves
from bot.jma import areas
from bot.language import listing, tr
from bot.messages.rendering import Renderer
from bot.model.clock import JST
from bot.model.letters import Letter, Purpose
from bot.model.reports import Report
from bot.model.text import fold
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
        yield Outcome(test.name or tr("test {number}", number=number), line, failure)


def _run(team: Team, test: TestSection, renderer: Renderer) -> list[str]:
    rehearsal = Rehearsal([team], renderer)
    steps: list[Step] = []
    lengths = [given.wait or timedelta(seconds=1) for given in test.given]
    now = (test.at or DEFAULT_TIME) - sum(lengths, timedelta(0))
    if test.given[0].wait:
        rehearsal.poll([], now)
    for given, length in zip(test.given, lengths, strict=True):
        now += length
        if given.wait:
            steps = [*rehearsal.wait(until=now), rehearsal.poll([], now)]
        else:
            steps = _receive(rehearsal, team, given, now, at_their_own_times=not test.at and not _waits(test))
    letters = [letter for step in steps for letter in step.letters if letter.purpose is not Purpose.BOARD]
    expected = {str(target.destination) for entry in test.expect for target in entry.targets()}
    if not test.given[-1].wait:  # A report that happens to fall on the moment is beside the point, unless expected.
        letters = [sent for sent in letters if sent.purpose is not Purpose.REPORT or _is_expected(sent, test, expected)]
    told = {str(letter.destination) for letter in letters}
    headings = {column.heading for entry in test.expect for column in entry.columns()}
    if headings:  # A column stands for whichever of its recipients are told, but never for silence.
        expected = expected | told.intersection(map(str, team.readers)) or headings
    wrong_stage = _wrong_stage(test, team, rehearsal)
    if wrong_stage:
        return [wrong_stage, *(line for step in steps for line in explain_moves(team, step.stage_moves))]
    if told == expected or "expect" not in test.model_fields_set:
        return _wrong_words(test, "\n".join(dict.fromkeys(letter.text for letter in letters)))
    return [
        tr("expected {expected}, got {told}", expected=_or_silence(expected), told=_or_silence(told)),
        *(line for step in steps for entry in step.journal for line in explanation.explain(team, entry)),
        *(f"  → {letter.destination}: {explanation.held(reason)}" for step in steps for letter, reason in step.held),
    ]


def _wrong_stage(test: TestSection, team: Team, rehearsal: Rehearsal) -> str:
    if test.stage is None:
        return ""
    judgement = rehearsal.pipeline.judgements.get(team.name)
    if judgement is None:
        return tr("it expects the stage {expected}, and the team has no stages", expected=test.stage)
    found = judgement.stages.worst.name
    if fold(found) == fold(test.stage):
        return ""
    return tr("expected the stage {expected}, got {found}", expected=test.stage, found=found)


def _or_silence(destinations: set[str]) -> str:
    return listing(sorted(destinations)) or tr("silence")


def _waits(test: TestSection) -> bool:
    return any(given.wait for given in test.given)


def _is_expected(report: Letter, test: TestSection, expected: set[str]) -> bool:
    return test.at is not None and str(report.destination) in expected


def _receive(
    rehearsal: Rehearsal, team: Team, given: GivenSection, now: datetime, *, at_their_own_times: bool
) -> list[Step]:
    if given.telegrams:
        polls = _from_files([team.path.parent / name.replace("\\", "/") for name in given.telegrams])
    else:
        polls = [[report for report in _made_up(given, now) if report.alerts or report.charts]]
    if not any(polls):
        raise ValueError(
            tr("this `given` comes to no telegram, so the test would prove nothing. Check its areas or files.")
        )
    times = (poll[0].source.sent_at if at_their_own_times else now for poll in polls)
    return [rehearsal.poll(poll, at, reminding=False) for poll, at in zip(polls, times, strict=True)]


def _wrong_words(test: TestSection, text: str) -> list[str]:
    said = fold(text)
    faults = [tr("it does not say {words}", words=words) for words in test.says if fold(words) not in said]
    faults += (tr("it says {words}", words=words) for words in test.does_not_say if fold(words) in said)
    return [*faults, *(f"  {line}" for line in text.splitlines() if line)] if faults else []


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
