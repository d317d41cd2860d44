"""Each scenario reaches all the places of the team that it is played for."""

from datetime import timedelta

import pytest

from bot.made_up import scenarios
from tests.support.story import NOON


def play(bot, scenario):
    [team] = bot.rehearsal.pipeline.rulebook.teams.values()
    for scene in scenarios.scenes(scenario, team, NOON):
        bot.receive(scene.telegrams(bot.now + timedelta(minutes=5)))
    return [{change["kind_name"] for change in message.changes} for message in bot.messages]


def test_a_storm_rises_to_level_5_and_clears_in_every_town(bot):
    bot.follow(areas=["千代田区", "那覇市"], hazards="rain", min_severity="warning")
    told = play(bot, "storm")
    assert told == [
        {"レベル３大雨警報"},
        {"レベル４大雨危険警報"},
        {"レベル５大雨特別警報"},
        {"レベル３大雨警報"},
        {None},
    ]
    assert all({change["area_name"] for change in m.changes} == {"千代田区", "那覇市"} for m in bot.messages)


def test_the_river_that_floods_is_the_one_that_the_rule_names(bot):
    bot.follow(areas="世田谷区", rivers="多摩川", min_level=3)
    assert play(bot, "river")[:2] == [{"レベル３氾濫警報"}, {"レベル４氾濫危険警報"}]
    assert "多摩川" in bot.messages[0].text


def test_a_quake_is_told_by_region_then_by_town_and_then_comes_again(bot):
    bot.follow(areas="千代田区", min_intensity="5弱")
    assert play(bot, "quake") == [{"震度6弱"}, {"震度6強"}, {"震度5弱"}]


def test_a_tsunami_rises_and_is_lifted_on_the_teams_own_coast(bot):
    bot.follow(areas="高知市", hazards="tsunami")
    assert play(bot, "tsunami") == [{"津波警報"}, {"大津波警報"}, {"津波注意報"}, {None}]
    assert "高知県" in bot.messages[0].text


@pytest.mark.parametrize(("scenario", "town"), [("tsunami", "松本市"), ("river", "那覇市")])
def test_a_place_with_no_such_water_has_no_scenes(bot, scenario, town):
    bot.follow(areas=town)
    assert play(bot, scenario) == []
