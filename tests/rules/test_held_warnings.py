"""`keiho check` on hours that would hold a tsunami warning or a level 5."""

import pytest

from tests.support.checking import check_rules

TSUNAMI = "match: {hazards: tsunami}"
NIGHT = "quiet_hours: {hours: 22:00-07:00, unless: %s}"


@pytest.fixture
def notes(cli, tmp_path):
    def run(*rules):
        result = check_rules(cli, tmp_path, "輪島市, 珠洲市", rules)
        assert result.exit_code == 0, result.output
        return [line for line in result.output.splitlines() if "would hold" in line or "no rule would tell" in line]

    return run


@pytest.mark.parametrize(
    ("rules", "named"),
    [
        ([f"{TSUNAMI}, {NIGHT % 'emergency'}"], "would hold 津波警報,"),
        ([f"{TSUNAMI}, {NIGHT % 'never'}"], "大津波警報"),
        ([f"match: {{hazards: [rain, landslide]}}, {NIGHT % 'never'}"], "レベル５大雨特別警報"),
        ([f"{TSUNAMI}, active: 09:00-18:00"], "no rule would tell of 津波警報"),
        ([f"{TSUNAMI}, active: {{days: weekdays}}"], "no rule would tell of 津波警報"),
        ([f"{TSUNAMI}, active: 09:00-18:00", "match: {hazards: tsunami, areas: 輪島市}"], "no rule would tell"),
    ],
)
def test_the_hours_are_noted(notes, rules, named):
    [note] = notes(*rules)
    assert named in note


@pytest.mark.parametrize(
    "rules",
    [
        [f"{TSUNAMI}, quiet_hours: 22:00-07:00"],
        [f"match: {{hazards: [rain, landslide]}}, {NIGHT % 'emergency'}"],
        [f"{TSUNAMI}, {NIGHT % 'never'}", "match: {hazards: tsunami, min_severity: warning}"],
        [f"{TSUNAMI}, active: 09:00-18:00", f"{TSUNAMI}, active: 18:00-09:00"],
        ["match: {hazards: thunder}, active: 09:00-18:00"],
    ],
)
def test_hours_that_hold_neither_are_not(notes, rules):
    assert notes(*rules) == []
