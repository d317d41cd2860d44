"""What `check`, `test`, `explain` and `backtest` say of stages."""

import json

import pytest

from tests.language.english import english_lines
from tests.support.stages import GALE, LADDER, LIFTED, STORM, clock
from tests.support.story import write_yaml

NORMAL = {"name": "平常"}


@pytest.fixture
def team(tmp_path):
    def write(stages, **keys):
        write_yaml(tmp_path / "config.yaml", "")
        write_yaml(tmp_path / "rules/a.yaml", {"areas": "京都市", "notify": "console", "stages": stages, **keys})

    return write


def entries(*keys):
    return [*({"name": name, "match": STORM, **own} for name, own in zip("ABC", keys, strict=False)), NORMAL]


@pytest.mark.parametrize(
    "stages",
    [
        entries({}, {}),
        entries({"match": {"min_level": 3}}, {"match": {"min_level": 4}}),
        entries({"match": {"kinds": "暴風警報"}}, {"match": {"kinds": "暴風特別警報"}}),
        entries({"match": {"min_intensity": 4}, "since": "6h"}, {"match": {"min_intensity": "5弱"}, "since": "1h"}),
        entries({"since": "前日17時"}, {"at": "07:00"}),
        entries({"linger": "2h"}, {"linger": "1h", "active": "weekdays"}),
        entries({"at": "07:00"}, {"at": "07:00"}),
        entries({}, {"match": {"all_of": [STORM, {"hazards": "rain"}]}}),
        entries({"match": {"hazards": "rain"}}, {"at": "11:00", "active": "06:00-10:00"}),
        [{"name": "A"}, {"name": "B", "match": STORM}, NORMAL],
    ],
)
def test_check_finds_a_stage_that_can_never_be_reached(cli, team, stages):
    team(stages)
    assert "stage B: it can never be reached" in cli("check").output
    assert english_lines(cli("--language", "ja", "check").output) == []


@pytest.mark.parametrize(
    "stages",
    [
        LADDER,
        entries({"match": {"min_level": 4}}, {"match": {"min_level": 3}}),
        entries({"linger": "1h"}, {"linger": "2h"}),
        entries({"active": "weekdays"}, {}),
        entries({"since": "12h"}, {"at": "07:00"}),
        entries({"match": {"hazards": "rain"}}, {"active": {"days": "08-13..08-16"}}),
        entries({"match": {"rivers": "鴨川", "min_level": 3}}, {"match": {"hazards": "flood", "min_level": 3}}),
    ],
)
def test_check_leaves_alone_a_stage_that_can(cli, team, stages):
    team(stages)
    result = cli("check")
    assert (result.exit_code, "never" in result.output) == (0, False), result.output


@pytest.mark.parametrize(
    ("stages", "said"),
    [
        (entries({"match": {"min_intensity": 4}}), "earthquake is an event and is never in force"),
        (entries({})[:1], "the last stage is the normal one"),
        ([NORMAL], "no stage has a match"),
        (entries({"at": "07:00", "linger": "1h"}), "takes one of at, since and linger"),
        (entries({"at": "24:00"}), "24:00 would never hold"),
        (entries({"linger": "8d"}), "up to 7d"),
        (entries({"match": {"statuses": "解除"}}), "takes no statuses"),
        (entries({"match": {"areas_from": "a.csv"}}), "only if the team has `areas_from` too"),
        ([{"name": "A", "at": "07:00"}, *entries({})], "at needs a match"),
    ],
)
def test_check_says_what_is_wrong_with_a_table(cli, team, stages, said):
    team(stages)
    assert said in cli("check").output
    assert english_lines(cli("--language", "ja", "check").output) == []


def test_a_test_can_ask_for_the_stage_at_the_end(cli, team):
    given = [{"kinds": "暴風警報", "areas": "京都市"}, {"wait": "2h"}]
    tests = [{"at": "2026-07-01 11:30", "given": given, "stage": stage} for stage in ("臨時休業", "自宅待機")]
    team(LADDER, tests=[*tests, {**tests[0], "expect": "silence"}])
    output = cli("test").output
    assert output.count("expected") == 2
    assert "expected the stage 自宅待機, got 臨時休業" in output
    assert "expected silence, got console" in output


def test_explain_and_backtest_say_what_became_of_the_stage(cli, team, tmp_path):
    team(LADDER)
    files = []
    for telegram in (GALE(clock("06:00")), LIFTED(clock("08:20"))):
        files.append(tmp_path / telegram.name)
        files[-1].write_bytes(bytes(telegram))
    assert (
        "stage 3校時から (was 自宅待機)\n    at held: 暴風警報 was in force at 07/01 07:00."
        in cli("explain", *files).output
    )
    counted = json.loads(cli("backtest", "--json", *files).stdout)
    assert counted["stages"] == {"自宅待機": ["2026-07-01"], "3校時から": ["2026-07-01"]}
