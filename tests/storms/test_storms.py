"""A short seeded run of the simulator, and proof that its judge can fail."""

import subprocess
import sys
from dataclasses import replace
from datetime import timedelta

import pytest

from bot.families.earthquakes import Earthquakes
from bot.families.rivers import wording as river_wording
from bot.families.tsunami import Tsunami
from bot.insight import push
from bot.messages import stages as stage_words
from bot.model.family import Family
from bot.model.words import Words
from bot.pipeline import sending, stage_news, storm_tone, telling
from bot.pipeline.freshness import Freshness
from bot.pipeline.knowledge import Knowledge
from bot.pipeline.ledger import Ledger
from bot.pipeline.stages import evidence, told
from bot.pipeline.stages.judging import Judge
from bot.pipeline.surroundings import Surroundings
from bot.rules.notices import Notice, Situation
from bot.rules.teams import Rule
from tests.storms import run
from tests.storms.judge import CHECKS
from tests.support.world import environment


def test_no_storm_has_a_violation_and_every_check_has_its_occasion():
    verdict = run.judge(range(60))
    assert verdict.violations == []
    assert verdict.checked.keys() == CHECKS.keys()


def test_the_judge_imports_nothing_of_the_bot():
    script = "import sys, tests.storms.judge; sys.exit('bot' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], env=environment(), check=False).returncode == 0


def test_the_letters_of_a_seed_are_the_same_in_every_process(tmp_path):
    for name in "12":
        command = [sys.executable, "-m", "tests.storms.run", "--storms", "3", "--letters", tmp_path / name]
        subprocess.run(command, env=environment(PYTHONHASHSEED=name), capture_output=True, check=True)
    letters = (tmp_path / "1").read_text("utf-8")
    assert letters.count("== seed 2 letter") > 3
    assert letters == (tmp_path / "2").read_text("utf-8")


def forgetful(ledger, shelf, key, value, put=Ledger.put):
    if not shelf.name.startswith("beliefs"):
        put(ledger, shelf, key, value)


def hushed(notice, hits, *, warned, tone_of=storm_tone.tone_of):
    return replace(tone_of(notice, hits, warned=warned), first_warning=False)


def a_minute_out(words, moment, time=Words.time):
    return time(words, moment + timedelta(minutes=1))


def ten_minutes_early(*arguments, last_end=evidence._last_end):
    found = last_end(*arguments)
    return found and (found[0], found[1] - timedelta(minutes=10))


def returning(value):
    return lambda *_, **__: value


BREAKAGES = {
    "01 unproven calm": (Knowledge, "proves", returning(True), 3),
    "01 calm ahead of the feed": (push, "awaited", returning(()), 6),
    "02 calm mark": (Situation, "warnings", (), 0),
    "03 told twice": (Ledger, "put", forgetful, 0),
    "03 missed": (telling, "review", returning(None), 0),
    "03 news missed": (sending, "send", returning(None), 9),
    "03 own intensity untold": (Earthquakes, "hears", returning(None), 9),
    "04 another rivers level": (river_wording, "named_rivers", returning(frozenset()), 9),
    "05 invented time": (Words, "time", a_minute_out, 0),
    "06 unfit instruction": (Rule, "speaks_of", returning(True), 0),
    "07 graver alert unnamed": (Surroundings, "graver_than", returning(()), 0),
    "07 calm report after a quake": (Notice, "events", (), 44),
    "08 undated in force": (Freshness, "as_of", returning(None), 16),
    "09 another coasts headline": (Tsunami, "headline", Family.headline, 6),
    "10 quiet worsening": (storm_tone, "tone_of", hushed, 6),
    "10 silent worsening": (Tsunami, "is_worse", returning(False), 6),
    "anothers site": (Notice, "site_rules_at", lambda notice, _: notice.team.rules, 2),
    "own site unnamed": (Notice, "site_rules_at", returning(()), 2),
    "wrong stage": (evidence, "_in_force_at", returning(None), 22),
    "unproven normal stage": (Judge, "_in_doubt", lambda _, presumed: presumed, 121),
    "stage untold": (stage_news, "review", returning(None), 118),
    "stage told twice": (told, "keep", returning(None), 7),
    "stage not in the first line": (stage_words, "_may_head", returning(False), 7),
    "wrong end of a linger": (evidence, "_last_end", ten_minutes_early, 379),
}


@pytest.mark.parametrize("check", BREAKAGES)
def test_the_judge_notices_a_breakage(monkeypatch, check):
    """The search starts at a seed that is known to show it, and goes on in case the storms have changed."""
    owner, name, breakage, first = BREAKAGES[check]
    monkeypatch.setattr(owner, name, breakage)
    found = (found for seed in range(first, first + 150) for _, found, _ in run.judge([seed]).violations)
    assert check in found
