"""The messages that a made-up storm, quake and tsunami would bring a team."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import timedelta

from bot.editing.naming import label_of, some_of
from bot.insight.selftests import DEFAULT_TIME
from bot.language import tr
from bot.made_up.scenarios import TITLES, scenes
from bot.messages.rendering import Renderer
from bot.model.letters import Letter, Purpose
from bot.pipeline.rehearsal import Rehearsal
from bot.rules.teams import Team

_BETWEEN_SCENES = timedelta(minutes=20)
_SHOWN_PER_SCENE = 3
_LONGEST_TEXT = 4000


@dataclass(frozen=True, slots=True)
class Sample:
    subject: str
    text: str
    to: str


@dataclass(frozen=True, slots=True)
class Moment:
    caption: str
    samples: list[Sample]
    more: int  # This many further messages differ from those shown.
    is_held: bool


@dataclass(frozen=True, slots=True)
class Preview:
    title: str
    moments: list[Moment]  # There are none if the scenario cannot reach the team's places.


def preview(scenario: str, team: Team, renderer: Renderer) -> Preview:
    rehearsal, now = Rehearsal([team], renderer), DEFAULT_TIME
    moments = []
    for scene in scenes(scenario, team, now):
        steps = [rehearsal.poll(scene.reports(now), now, reminding=False)]
        now += _BETWEEN_SCENES
        steps += rehearsal.wait(until=now)
        samples = _samples([letter for step in steps for letter in step.letters])
        shown = samples[:_SHOWN_PER_SCENE]
        moments.append(Moment(tr(scene.caption), shown, len(samples) - len(shown), any(step.held for step in steps)))
    return Preview(tr(TITLES[scenario]), moments)


def _samples(letters: list[Letter]) -> list[Sample]:
    readers: dict[tuple[str, str], list[str]] = defaultdict(list)
    for letter in letters:
        if letter.purpose not in (Purpose.BOARD, Purpose.REMINDER):
            readers[letter.subject, _cut(letter.text)].append(label_of(letter.destination))
    widest_first = sorted(readers.items(), key=lambda item: -len(item[0][1]))
    return [Sample(subject, text, some_of(to)) for (subject, text), to in widest_first]


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}…"
