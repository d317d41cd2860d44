"""A short seeded run of the simulator, and proof that its judge can fail."""

from dataclasses import replace

import pytest

from bot.pipeline import telling, threads
from bot.pipeline.knowledge import Knowledge
from bot.pipeline.ledger import Ledger
from tests.storms import run


@pytest.mark.parametrize("first", range(0, 80, 20))
def test_no_storm_has_a_violation(first):
    violations, checked = run.judge(range(first, first + 20))
    assert violations == []
    assert min(checked[name] for name in ("false calm", "missed", "told twice", "quiet worsening")) > 20


def forgetful(ledger, shelf, key, value, put=Ledger.put):
    if not shelf.name.startswith("beliefs"):
        put(ledger, shelf, key, value)


def hushed(notice, hits, *, warned, tone_of=threads.tone_of):
    return replace(tone_of(notice, hits, warned=warned), first_warning=False)


@pytest.mark.parametrize(
    ("owner", "name", "breakage", "violation"),
    [
        (Knowledge, "proves", lambda *_, **__: True, "unproven calm"),
        (Ledger, "put", forgetful, "told twice"),
        (threads, "tone_of", hushed, "quiet worsening"),
        (telling, "review", lambda *_: None, "missed"),
    ],
)
def test_the_judge_notices_a_breakage(monkeypatch, owner, name, breakage, violation):
    monkeypatch.setattr(owner, name, breakage)
    found = (found for seed in range(0, 60, 5) for _, found, _ in run.judge(range(seed, seed + 5))[0])
    assert violation in found
