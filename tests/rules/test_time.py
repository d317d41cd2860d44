"""Quiet hours and active hours."""

from datetime import date, datetime

import pytest

from bot.model.clock import JST
from bot.rules import calendar
from tests.support.story import NOON, rain, tornado, wind

NIGHT = {"areas": "千代田区", "quiet_hours": "22:00-07:00", "rules": [{"name": "all"}]}


@pytest.mark.parametrize(
    ("text", "day", "holds"),
    [
        ("weekdays", date(2026, 7, 1), True),
        ("weekdays", date(2026, 7, 20), False),
        ("平日", date(2026, 12, 30), False),
        ("mon-fri", date(2026, 7, 20), True),
        ("金〜月", date(2026, 7, 5), True),
        ("holidays", date(2027, 1, 3), True),
        ("2026/8/13", date(2026, 8, 13), True),
        ("2026-08-13..2026-08-16", date(2026, 8, 17), False),
        ("12-25..01-07", date(2031, 1, 5), True),
    ],
)
def test_days(text, day, holds):
    assert calendar.parse_day(text)(day) is holds


def test_hours_past_midnight_belong_to_the_day_they_start():
    friday_night = calendar.Window((calendar.parse_hours("２２：００〜７時"),), (calendar.parse_day("fri"),))
    moments = [(3, 6), (3, 22), (4, 6), (4, 7), (4, 22)]
    assert [friday_night.holds(datetime(2026, 7, day, hour, tzinfo=JST)) for day, hour in moments] == [
        False,
        True,
        True,
        False,
        False,
    ]


def test_quiet_hours_end_with_one_summary_of_what_still_matters(bot):
    bot.team(**NIGHT)
    bot.receive(wind(千代田区="05"))
    bot.wait(hours=11)
    bot.receive(rain(千代田区="10"), rain(千代田区="03"), wind(千代田区=""), tornado("千代田区"))
    assert len(bot.messages) == 1
    bot.wait(hours=8)
    assert bot.story[1:] == [
        [("expired", "1", None), ("issued", None, "03"), ("issued", None, "1"), ("lifted", "05", None)]
    ]
    assert bot.text.startswith("【まとめ】🟥 レベル３大雨警報 発表")


@pytest.mark.parametrize("match", [{"min_severity": 3}, {"min_severity": 3, "statuses": "発表"}], ids=str)
@pytest.mark.parametrize(("then", "how"), [("", "解除済み"), ("10", "レベル２大雨注意報に切り替え済み")])
def test_the_morning_summary_says_what_came_and_went(bot, match, then, how):
    bot.team(**NIGHT | {"rules": [{"match": match}]})
    bot.now = NOON.replace(hour=23)
    bot.receive(rain(千代田区="03"), rain(千代田区=then))
    bot.wait(hours=9)
    [summary] = bot.messages
    assert summary.subject.endswith(f" レベル３大雨警報が出ていました（{how}）：千代田区")
    assert "7月1日 23:05 レベル３大雨警報 発表" in summary.text


def test_a_hold_does_not_swallow_the_all_clear(bot):
    bot.team(**NIGHT)
    bot.now = NOON.replace(hour=23)
    bot.receive(rain(千代田区="43"), wind(千代田区="05"), rain(千代田区=""), wind(千代田区=""))
    bot.wait(hours=9)
    assert ["すべて解除されました" in message.text for message in bot.messages] == [False, False, True]


def test_danger_its_end_and_sightings_pass_and_are_not_told_again_in_the_morning(bot):
    bot.team(**NIGHT)
    bot.now = NOON.replace(hour=23)
    bot.receive(
        rain(千代田区="03"), rain(千代田区="43"), rain(千代田区="03"), tornado("千代田区", sighted_in=["130010"])
    )
    bot.wait(hours=9)
    assert bot.changes == ["raised", "lowered", "issued"]


@pytest.mark.parametrize(("unless", "count"), [("warning", 2), ("emergency", 1), ("never", 0)])
def test_what_passes_can_be_chosen(bot, unless, count):
    bot.team(**NIGHT | {"quiet_hours": {"from": "11:00", "to": "13:00", "unless": unless}})
    bot.receive(wind(千代田区="05"), rain(千代田区="33"))
    assert len(bot.messages) == count


def test_a_warning_that_ends_and_returns_in_the_night_does_not_leave_the_board_at_all_clear(bot):
    bot.team(**NIGHT)
    bot.receive(rain(千代田区="03"))
    bot.wait(hours=11)
    bot.receive(rain(千代田区=""), rain(千代田区="03"))
    assert bot.letters[-1].subject == "【最新の状況】🟥 レベル３大雨警報 発表中：千代田区"
    bot.wait(hours=8)
    assert bot.messages[-1].subject == "【まとめ】🟥 レベル３大雨警報 発表：千代田区"


def test_an_emergency_held_by_inactive_hours_does_not_wait_for_quiet_hours_to_end_too(bot):
    bot.team(rules=[{"active": "13:00-18:00", "quiet_hours": "12:00-15:00"}])
    bot.receive(rain(千代田区="33"), wind(千代田区="05"))
    for _ in range(3):
        bot.wait(hours=1)
    assert bot.story == [[("issued", None, "33")], [("issued", None, "05")]]


def test_an_inactive_rule_hears_what_is_in_force_when_it_becomes_active(bot):
    bot.team(rules=[{"active": {"days": "weekdays", "hours": "08:00-18:00", "except_days": "2026-07-01"}}])
    bot.receive(rain(千代田区="33"))
    assert bot.messages == []
    bot.wait(hours=20)
    assert bot.changes == ["issued"]
