"""A storm is one conversation."""

import pytest

from bot.made_up import builders
from tests.support.story import others, rain, tornado, wind

LOUD = [{"slack": "#bosai", "mention": "@channel"}]


def placements(bot):
    return " ".join(message.placement + "!" * bool(message.mentions) for message in bot.messages)


def test_it_is_loud_only_when_it_gets_worse(bot):
    bot.team(notify=LOUD, rules=[{"match": {"min_severity": "warning"}}])
    bot.receive(rain(千代田区="03"), wind(千代田区="05"), rain(千代田区="43"), rain(千代田区="03"), wind(千代田区=""))
    bot.receive(rain(千代田区="10"), rain(千代田区="03"))
    assert placements(bot) == "top! broadcast top! thread thread broadcast top!"
    assert [bool(message.parent) for message in bot.messages] == [False, *[True] * 5, False]


def test_the_first_warning_after_advisories_and_a_sighting_are_loud(bot):
    bot.team(notify=LOUD, rules=[{"name": "all"}])
    bot.receive(
        others(千代田区="14"), tornado("千代田区"), rain(千代田区="03"), tornado("千代田区", sighted_in=["130010"])
    )
    assert placements(bot) == "top! broadcast top! top!"


def test_a_rule_with_a_mention_of_its_own_is_heard_at_the_top(bot):
    bot.team(rules=[{"name": "all"}, {"match": {"hazards": "wind"}, "notify": LOUD}])
    bot.receive(rain(千代田区="03"), wind(千代田区="05"))
    assert placements(bot) == "top top!"


@pytest.mark.parametrize(
    ("spread", "expected"), [("thread", "top thread top thread"), ("channel", "top broadcast top top")]
)
def test_a_kind_reaching_further_towns_can_stay_in_the_thread(bot, spread, expected):
    bot.team(spread=spread, rules=[{"name": "all"}])
    bot.receive(*(rain(千代田区=a, 新宿区=b) for a, b in [("03", ""), ("03", "03"), ("43", "03"), ("43", "43")]))
    assert placements(bot) == expected


def test_with_spread_a_kind_that_comes_back_is_loud_again(bot):
    bot.team(spread="thread", rules=[{"name": "all"}])
    bot.receive(rain(千代田区="43"), rain(千代田区="03"), rain(千代田区="43"))
    assert placements(bot) == "top thread top"


def test_with_spread_another_river_is_still_loud(bot):
    bot.team(spread="thread", rules=[{"name": "all"}])
    bot.receive(*(builders.river(bot.now, section, "51") for section in ("130005000100", "830304000100")))
    assert placements(bot) == "top top"


def test_threads_can_be_turned_off(bot):
    bot.team(threads=False, notify=LOUD, rules=[{"name": "all"}])
    bot.receive(rain(千代田区="03"), rain(千代田区="10"), rain(千代田区=""))
    assert [letter.placement for letter in bot.letters] == ["top"] * 3


def test_the_first_message_shows_what_is_in_force_even_when_the_rule_tells_no_liftings(bot):
    bot.follow(statuses="発表")
    bot.receive(rain(千代田区="03"), wind(千代田区="05"), rain(千代田区=""), wind(千代田区=""))
    edits = [letter for letter in bot.letters if letter.placement == "edit"]
    assert {edit.parent for edit in edits} == {bot.messages[0].id}
    assert [edit.subject.removeprefix("【最新の状況】") for edit in edits] == [
        "🟥 レベル３大雨警報 発表中：千代田区（ほか1件）",
        "🟥 暴風警報 発表中：千代田区",
        "【7月1日 12:20時点】⬜ 通知対象の警報等はすべて解除・終了しました",
    ]


def test_the_last_lifting_shows_in_the_channel_though_a_tornado_advisory_is_running_out(bot):
    bot.follow()
    bot.receive([rain(千代田区="03"), tornado("千代田区")], rain(千代田区=""))
    assert placements(bot) == "top broadcast"
    assert "すべて解除" not in bot.text


def test_outlooks_and_drills_stay_out_of_the_conversation(bot):
    bot.team(rules=[{"match": {"drills": True}}, {"match": {"hazards": "outlook"}}])
    bot.receive(rain(千代田区="03"), lambda at: builders.outlook("VPFD61", at, "130010", 0, {"大雨": "高"}))
    bot.receive(wind(千代田区="05", change={"mode": "訓練"}))
    assert [letter.parent for letter in bot.letters] == ["", "", ""]
