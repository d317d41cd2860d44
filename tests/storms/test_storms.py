"""A short seeded run of the simulator, and proof that its judge can fail."""

from dataclasses import replace

import pytest

from bot.insight import push
from bot.pipeline import telling, threads
from bot.pipeline.knowledge import Knowledge
from bot.pipeline.ledger import Ledger
from tests.storms import run, storm


def test_no_storm_has_a_violation():
    violations, checked = run.judge(range(30))
    assert violations == []
    assert min(checked[name] for name in ("false calm", "missed", "told twice", "quiet worsening")) > 20


@pytest.mark.parametrize(
    "seeds",
    [
        pytest.param([581, 876, 1440, 1766, 1779], id="a snapshot brings a lost warning in the poll of a lifting"),
        pytest.param([414, 1489], id="a telegram of the other team in the channel is unread"),
        pytest.param([475, 785, 1379, 1641, 1758], id="the last end is told with an edit to the rules"),
        pytest.param([1322, 1420], id="a backlog is folded while news is held"),
    ],
)
def test_the_storms_that_are_hard_to_get_right(monkeypatch, seeds):
    monkeypatch.setattr(storm, "has_tsunami", lambda seed: False)  # It would make other storms of these seeds.
    monkeypatch.setattr(storm, "has_push", lambda seed: False)
    assert run.judge(seeds)[0] == []


@pytest.mark.parametrize(
    "seeds",
    [
        pytest.param([2399, 5440, 5937], id="a late telegram continues what a snapshot of its minute has ended"),
        pytest.param([6973], id="a backlog holds nothing but reminders"),
        pytest.param([14402], id="after an outage, the newest snapshot is read before the one that preceded it"),
    ],
)
def test_the_storms_that_could_repeat_themselves(seeds):
    assert run.judge(seeds)[0] == []


def test_a_warning_that_a_backlog_listed_while_it_was_held_is_followed_to_its_end():
    assert run.judge([12934])[0] == []


def test_an_all_clear_that_waits_for_a_warning_which_is_never_announced_still_comes():
    assert run.judge([15022])[0] == []


def test_a_warning_in_areas_that_a_team_has_left_does_not_hush_the_first_in_its_new_ones():
    assert run.judge([16580, 19543])[0] == []


def test_a_report_may_name_a_river_as_jma_does_in_a_lifting_whose_warning_was_never_read():
    assert run.judge([12391])[0] == []


def test_calm_is_not_ahead_of_the_feed_once_the_lifting_is_listed_though_a_milder_warning_is_not():
    assert run.judge([5286])[0] == []


@pytest.mark.parametrize(
    "seeds",
    [
        pytest.param([2727, 2875, 3059], id="another telegram is pushed in the same second as a tsunami's"),
        pytest.param([3455], id="a tsunami's summary brings the all-clear while a lifting waits"),
        pytest.param([4766], id="a report stands in for the all-clear, and is withdrawn while it waits"),
        pytest.param([8002], id="the lifting of a warning that was never seen is pushed"),
        pytest.param([8551], id="a tsunami is pushed just as a waiting word of calm is due"),
        pytest.param([3680], id="a waiting word of calm is withdrawn before a new rule's warning is written"),
        pytest.param([8721], id="a pushed snapshot tells an end, and its steps are listed afterwards"),
        pytest.param([10783], id="a push is held, and the clock steps back out of the hold"),
        pytest.param([10945], id="the rules stop asking for a hazard whose lifting is ahead of the feed"),
        pytest.param([11005], id="a snapshot falls among three telegrams of one minute"),
    ],
)
def test_the_storms_with_push_that_are_hard_to_get_right(seeds):
    assert run.judge(seeds)[0] == []


def forgetful(ledger, shelf, key, value, put=Ledger.put):
    if not shelf.name.startswith("beliefs"):
        put(ledger, shelf, key, value)


def hushed(notice, hits, *, warned, tone_of=threads.tone_of):
    return replace(tone_of(notice, hits, warned=warned), first_warning=False)


@pytest.mark.parametrize(
    ("owner", "name", "breakage", "violation", "first"),
    [
        (Knowledge, "proves", lambda *_, **__: True, "unproven calm", 29),
        (push, "awaited", lambda *_: (), "calm ahead of the feed", 14),
        (Ledger, "put", forgetful, "told twice", 0),
        (threads, "tone_of", hushed, "quiet worsening", 9),
        (telling, "review", lambda *_: None, "missed", 0),
    ],
)
def test_the_judge_notices_a_breakage(monkeypatch, owner, name, breakage, violation, first):
    """The search starts at a seed that is known to show it, and goes on in case the storms have changed."""
    monkeypatch.setattr(owner, name, breakage)
    found = (found for seed in range(first, first + 60) for _, found, _ in run.judge([seed])[0])
    assert violation in found


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(411, id="a summary ends the last warning as a new rule brings the next"),
        pytest.param(547, id="a rule for beginnings first hears of a tsunami as it is lowered"),
        pytest.param(4863, id="a held tsunami warning drops to an advisory, which is as urgent"),
    ],
)
def test_the_storms_with_a_tsunami_that_are_hard_to_get_right(monkeypatch, seed):
    monkeypatch.setattr(storm, "has_push", lambda seed: False)
    assert run.judge([seed])[0] == []
