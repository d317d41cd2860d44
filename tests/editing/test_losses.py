"""An edit that stops watching something says so, and one that stops nothing says nothing."""

from datetime import date
from pathlib import Path

import pytest

from bot.editing.losses import losses
from bot.rules.loading import load_team
from tests.support.shared import ROOT

TODAY = date(2026, 7, 1)
TEAM = """\
areas: [江東区, 品川区]
notify: [{slack: "#a"}, {slack: "#b"}]
report: {at: "07:00"}
rules:
  - {name: weather, match: {min_severity: 警報}}
  - {name: quakes, match: {min_intensity: 4}}
  - {name: coast, match: {hazards: tsunami}}
  - {name: thunder, match: {hazards: thunder}, active: {hours: "06:00-18:00"}}
  - {name: both, match: {all_of: [{hazards: rain}, {hazards: wind}]}}
stages:
  - {name: 休業, match: {kinds: 暴風特別警報}, at: "06:30"}
  - {name: 通常}
"""


def team(text):
    loaded = load_team(Path("team.yaml"), lambda *_: text.encode())
    assert loaded.team, loaded.problems
    return loaded.team


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (", 品川区]", "]", "places will no longer be watched: 品川区"),
        ("min_severity: 警報}", "min_severity: 危険警報}", "暴風警報"),
        ("min_severity: 警報}", "min_severity: 警報, areas: 品川区}", "in some places, hours or cases"),
        ("min_severity: 警報}", "min_severity: 警報, statuses: 解除}", "in some places, hours or cases"),
        ("min_intensity: 4", "min_intensity: 5弱", "震度4"),
        ("hazards: tsunami", "hazards: tsunami, min_severity: 警報", "津波注意報"),
        ("hazards: tsunami", "hazards: tsunami, nearby_coasts: false", "the rule coast"),
        ("06:00-18:00", "08:00-18:00", "雷注意報"),
        ('18:00"}', '18:00", except_days: 12-24}', "雷注意報"),
        ("{hazards: wind}", "{hazards: snow}", "the rule both"),
        (', {slack: "#b"}', "", "Nothing more will be sent to Slack: #b"),
        ("name: coast,", 'name: coast, notify: {slack: "#a"},', "rule coast will no longer send to Slack: #b"),
        ('"07:00"', '"07:00", days: weekdays', "The report at 07:00"),
        ("06:30", "09:00", "may no longer be declared when they now are: 休業"),
        (TEAM[TEAM.index("stages:") :], "", "will no longer be declared: 休業"),
        ("rules:", "quiet_hours: 22:00-05:00\nrules:", "Quiet hours will hold"),
    ],
)
def test_what_stops_is_named_in_one_sentence(old, new, said):
    assert [said in loss for loss in losses(team(TEAM), team(TEAM.replace(old, new)), TODAY)] == [True]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("[江東区, 品川区]", "東京都"),
        ("name: weather", "name: renamed, message: words"),
        ("min_severity: 警報", "min_severity: 注意報"),
        ("min_intensity: 4", "min_intensity: 3"),
        ("name: 休業", "name: 閉店"),
        ("06:00-18:00", "05:00-19:00"),
        ('"07:00"', '["07:00", "17:00"]'),
    ],
)
def test_watching_as_much_or_more_is_no_loss(old, new):
    assert losses(team(TEAM), team(TEAM.replace(old, new)), TODAY) == []


@pytest.mark.parametrize("path", sorted(ROOT.glob("rules/*.yaml")), ids=lambda path: path.name)
def test_a_team_that_is_unchanged_loses_nothing(path):
    assert losses(load_team(path).team, load_team(path).team, TODAY) == []
