"""What every family must do. Each is tried on its own example."""

import ast
import random
import re
from dataclasses import replace
from pathlib import Path

import pytest

import bot as package
from bot.families import FAMILIES, HAZARDS, KINDS, TYPES
from bot.families.examples import TOWN
from bot.insight.explanation import explain
from bot.messages.rendering import Renderer
from bot.messages.templates import Templates
from bot.model.destinations import Channel
from bot.model.letters import Purpose
from bot.rules.notices import Notice
from bot.state import codec
from bot.state.merge import merge
from bot.state.sheets import State
from tests.support.story import NOON

every_family = pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.name)
with_news = pytest.mark.parametrize("family", [f for f in FAMILIES if f.kinds], ids=lambda family: family.name)


def merged(reports, state=None):
    state, changes = state or State(), []
    for report in reports:
        edits, made = merge(state, report)
        state = state.with_edits(edits)
        changes += made
    return state, changes


def in_force(state):
    slots = ((key, area, slot) for key, sheet in state.sheets() for area, slot in sheet.slots.items())
    return {(key, area): slot.alert for key, area, slot in slots if slot.alert}


def as_drill(report):
    return replace(report, source=replace(report.source, mode="訓練"))


def play(bot, family, reports, **keys):
    match = {"areas": TOWN, "hazards": sorted({kind.hazard for kind in family.kinds}), **keys.pop("match", {})}
    bot.team(rules=[{"match": match}], **keys)
    bot.steps += [bot.rehearsal.poll([report], report.source.sent_at) for report in reports]


@with_news
def test_any_order_and_any_repetition_end_alike(family):
    story, shuffler = family.example(NOON), random.Random(1)
    for length in range(1, len(story) + 1):
        expected = in_force(merged(story[:length])[0])
        for _ in range(10):
            jumbled = shuffler.sample(story[:length] * 2, 2 * length)
            assert in_force(merged(jumbled)[0]) == expected


@with_news
def test_a_second_copy_changes_nothing(family):
    state, changes = merged(family.example(NOON))
    assert changes
    assert merged(family.example(NOON), state)[1] == []


@with_news
def test_drills_stay_apart(family, bot):
    story = family.example(NOON)
    drilled, _ = merged(map(as_drill, story))
    assert merged(story, drilled)[1] == merged(story)[1]
    play(bot, family, map(as_drill, story))
    assert bot.messages == []
    play(bot, family, map(as_drill, story), match={"drills": True})
    assert bot.messages
    assert all(message.subject.startswith("【訓練】") for message in bot.messages)


@with_news
def test_explain_answers_for_a_rule_that_hears_and_one_that_does_not(family, bot):
    play(bot, family, family.example(NOON))
    [team] = bot.rehearsal.pipeline.rulebook.teams.values()
    entries = [entry for step in bot.steps for entry in step.journal]
    assert any(line.strip().startswith("match: ") for entry in entries for line in explain(team, entry))
    bot.follow(areas=TOWN, hazards="frost")
    [team] = bot.rehearsal.pipeline.rulebook.teams.values()
    assert any("hazards failed" in line for entry in entries for line in explain(team, entry))


@with_news
@pytest.mark.parametrize("language", ["ja", "en"])
def test_every_change_renders_in_every_format(family, language, bot):
    bot.team(language=language, rules=[{"name": "all"}])
    [team] = bot.rehearsal.pipeline.rulebook.teams.values()
    renderer = Renderer()
    for change in merged(family.example(NOON))[1]:
        for channel in (Channel.SLACK, Channel.EMAIL):
            message = renderer.render(Notice(team, Purpose.NEWS, (change,)), channel, NOON, lambda *_: None)
            assert message.failure is None
            assert not re.search(r"[{}]|None", message.text)
            assert bool(re.search("[A-Za-z]{4}", message.subject)) == (language == "en")
            assert family.page.partition("#")[0] in message.text.splitlines()[-1]


@with_news
def test_its_state_is_stored_whole(family):
    story = family.example(NOON)
    for length in range(1, len(story) + 1):
        for _, sheet in merged(story[:length])[0].sheets():
            assert codec.unpack_sheet(codec.pack_sheet(sheet)) == sheet


@every_family
def test_it_has_a_template_and_both_languages(family):
    assert not family.kinds or f"families/{family.name}.j2" in Templates().paths
    assert all(japanese and english for japanese, english in family.phrases.values())
    assert all(family.english(kind).isascii() for kind in family.kinds)
    assert all(kind.family == family.name and kind.hazard in HAZARDS for kind in family.kinds)
    assert all(report.source.sent_at <= NOON for report in family.example(NOON))


def test_no_two_families_share_a_name():
    for names in (
        [kind.key for kind in KINDS],
        [type_.code for family in FAMILIES for type_ in family.telegram_types],
        [type_.title for type_ in TYPES.values()],
        [key for family in FAMILIES for key in family.phrases],
        [key for family in FAMILIES for key in family.template_fields],
    ):
        assert sorted(names) == sorted(set(names))


def test_no_file_outside_names_a_family():
    """By import, by name, by hazard or by telegram code. Migrations and the English dictionary only quote."""
    root = Path(package.__file__).parent
    folders = {f"bot.families.{path.parent.name}" for path in root.glob("families/*/__init__.py")}
    # "warning" is also a severity, and "other" a plain word.
    words = ({family.name for family in FAMILIES} | set(HAZARDS) | set(TYPES)) - {"warning", "other"}
    found = []
    for path in root.rglob("*.py"):
        if {"families", "demo", "made_up", "migrations", "english.py"} & set(path.relative_to(root).parts):
            continue
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                modules = {f"{node.module}.{alias.name}" for alias in node.names}
                found += [(path.name, module) for module in modules if module.startswith(tuple(folders))]
            elif isinstance(node, ast.Constant) and node.value in words:
                found.append((path.name, node.value))
    assert found == []
