"""The operator is told in their language, and the log is in the process's."""

import logging
import re

import pytest

from bot import language
from tests.support.story import rain

_SIGNS_OF = {"ja": re.compile("[ぁ-ん]"), "en": re.compile(r"\b[A-Za-z][a-z]* [a-z]+ [a-z]+\b")}


def break_everything(world):
    world.start()
    world.team(colour="red")
    world.reload()
    world.slack.fail("#bosai", "not_in_channel")
    world.poll(rain(千代田区="03"))
    world.jma.faults["/feed/"] = b"<?xml version='1.0'?><notice/>"
    for _ in range(4):
        world.poll()
    world.jma.faults.clear()
    world.poll()
    return [re.sub("`.*?`", "", post["text"]) for post in world.slack.to("#ops")]


@pytest.mark.parametrize(("process", "operator"), [("en", "ja"), ("ja", "en")])
def test_the_operator_hears_nothing_in_the_language_of_the_process(world, monkeypatch, process, operator):
    monkeypatch.setattr(language, "_for_process", process)
    world.configure(operator={"language": operator})
    heard = break_everything(world)
    assert all(any(sign in text for text in heard) for sign in ("colour", "not_in_channel", "Atom", "✅"))
    assert [text for text in heard if _SIGNS_OF[process].search(text)] == []


def test_the_log_stays_in_the_language_of_the_process(world, caplog):
    caplog.set_level(logging.INFO, "bot")
    world.configure(operator={"language": "ja"})
    world.start()
    world.team(colour="red")
    world.reload()
    for line in ("Loaded 1 rule of 1 team.", "what last loaded stays in use", "unknown key colour"):
        assert line in caplog.text
