"""`forecast`, under `match`."""

import pytest

from bot.model.letters import Placement
from bot.service import budget
from tests.support.forecasts import winds
from tests.support.shared import needs_jma, paths


def subjects(bot):
    return [message.subject for message in bot.messages]


def test_a_spell_is_told_once_with_its_hours_as_a_forecast(bot):
    bot.follow(areas="千代田区", forecast={"wind": "10m/s"})
    bot.receive(winds(陸上=[5, 10, 13, 5], 海上=[20, 20, 20, 20]))
    assert subjects(bot) == ["📅 最大風速 13m/s（陸上、1日18時〜2日0時）の予想：千代田区"]
    bot.receive(winds(陸上=[5, 12, 15, 12]))
    bot.wait(hours=6)
    bot.receive(winds(陸上=[12, 12, 5, 5]))
    bot.wait(days=1)
    assert len(bot.messages) == 1


def test_a_second_spell_and_a_sooner_start_are_news(bot):
    bot.follow(areas="千代田区", forecast={"wind": 10})
    bot.receive(winds(陸上=[5, 12, 5, 5]), winds(陸上=[12, 12, 5, 5]), winds(陸上=[12, 12, 5, 11]))
    assert bot.changes == ["issued", "raised", "issued"]


@pytest.mark.parametrize(
    ("peaks", "told"),
    [((10, 30, 30), [10, 30]), ((10, 12, 14, 16, 18, 21), [10, 16, 21]), ((20, 10, 22), [20])],
    ids=["a leap", "small rises add up", "back to what was told"],
)
def test_a_clearly_higher_peak_is_news(bot, peaks, told):
    bot.follow(areas="千代田区", forecast={"wind": 10})
    bot.receive(*(winds(陸上=[5, peak]) for peak in peaks))
    assert [message.changes[0]["forecast"]["spells"][0]["peak"] for message in bot.messages] == told
    assert all("予想の値が大きくなりました" in m.text and "早まり" not in m.text for m in bot.messages[1:])


def test_a_spell_that_moves_wholly_out_of_the_hours_told_is_news(bot):
    bot.follow(areas="千代田区", forecast={"wind": 10})
    bot.receive(winds(陸上=[12, 5, 5]), winds(陸上=[5, 12, 5]))
    assert subjects(bot)[1:] == ["📅 最大風速 12m/s（陸上、1日18時〜1日21時）の予想：千代田区"]


@pytest.mark.parametrize("calm", [winds(陸上=[9], 東京湾=[15]), winds(陸上=[10], condition="未満")])
def test_wind_at_sea_or_under_the_figure_is_nothing(bot, calm):
    bot.follow(areas="千代田区", forecast={"wind": 10})
    bot.receive(calm)
    assert bot.messages == []


def test_the_clock_brings_a_spell_within_reach_once_across_restarts_and_over_budget(world):
    world.configure(feed={"daily_budget_mb": 1})
    world.team(rules=[{"match": {"forecast": {"wind": 10}, "within": "4h"}}])
    world.start()
    with world.bot.engine.step() as (step, _):
        step.ledger.put(budget.DOWNLOADED, "", budget._Downloaded(world.now.date(), 900_000))
    world.poll(winds(陸上=[5, 12]))
    counts = []
    for _ in range(3):
        world.start()
        counts.append(sum("の予想" in post["text"] and "遅延" not in post["text"] for post in world.slack.posts))
        world.poll(hours=2)
    assert counts == [0, 1, 1]


def test_other_rules_hear_nothing_of_a_forecast(bot):
    everything = {"match": {"areas": "千代田区"}, "notify": {"slack": "#all"}}
    bot.team(rules=[everything, {"match": {"areas": "千代田区", "forecast": {"wind": 10}}}])
    bot.receive(winds(陸上=[12]))
    assert [message.destination.address for message in bot.messages] == ["#bosai"]


@needs_jma
def test_jmas_four_issues_of_one_day_are_one_message(bot):
    bot.follow(areas="稚内市", forecast={"wind": 15, "rain_1h": 10, "rain_24h": 80, "wave": 3, "snow_6h": 1})
    bot.replay(paths("81_01_0*_VPWP50.xml"))
    [message] = (letter for letter in bot.letters if letter.placement is not Placement.EDIT)
    assert {change["forecast"]["of"] for change in message.changes} == {"wind", "rain_1h", "rain_24h", "wave"}
