"""Seeded runs of the slower hazards, and proof that their judge can fail."""

import random

import pytest

from bot.pipeline import telling
from tests.storms import run, series

every_series = pytest.mark.parametrize("story", [series.Volcano, series.Megaquake, series.Typhoon, series.Heat])


def violations(story, seeds):
    with run.installation() as config:
        for seed in seeds:
            random.seed(seed)
            yield from ((seed, *violation) for violation in story(seed).play(config).violations())


@every_series
def test_none_has_a_violation(story):
    assert list(violations(story, range(15))) == []


@every_series
def test_the_judge_notices_silence(story, monkeypatch):
    monkeypatch.setattr(telling.sending, "send", lambda *_, **__: None)
    assert next(violations(story, range(3)))[1] == "missed"
