"""Severities and times, as a written policy has them."""

from datetime import timedelta

import pytest

from bot.rules.calendar import parse_hours, parse_time
from tests.support.story import rain


@pytest.mark.parametrize("phrase", ["警報以上", "レベル３以上", "警戒レベル3相当以上", "warning or above"])
def test_a_severity_may_say_and_above(bot, phrase):
    bot.follow(min_severity=phrase)
    bot.receive(rain(千代田区="10"), rain(千代田区="03"))
    assert [change["kind_code"] for message in bot.messages for change in message.changes] == ["03"]


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        *(("午前7時", 7), ("午前７時３０分現在", 7.5), ("午前6時半", 6.5), ("朝7時", 7), ("午前0時", 0), ("正午", 12)),
        *(
            ("午後0時30分", 12.5),
            ("午後3時", 15),
            ("午後15時", 15),
            ("夕方5時", 17),
            ("夜10時", 22),
            ("午後 1:30", 13.5),
        ),
        *(("7am", 7), ("7:30 P.M.", 19.5), ("12am", 0), ("12pm", 12), ("24:00", 24)),
    ],
)
def test_a_time_of_day(text, hours):
    assert parse_time(text) == timedelta(hours=hours)


@pytest.mark.parametrize("text", ["午前12時", "午後12時", "午前13時", "夜1時", "7", "午前7時pm", "7時60分", "24時半"])
def test_a_time_that_could_be_two_or_none_is_refused(text):
    with pytest.raises(ValueError, match="24-hour clock"):
        parse_time(text)


@pytest.mark.parametrize(
    ("text", "start", "end"),
    [
        ("午後10時から翌7時まで", 22, 7),
        ("午前8時半〜午後5時", 8.5, 17),
        ("午前9時～11時", 9, 11),
        ("午後1時-17時", 13, 17),
    ],
)
def test_a_span_of_hours(text, start, end):
    assert parse_hours(text) == (timedelta(hours=start), timedelta(hours=end))


@pytest.mark.parametrize("text", ["午後1時から5時", "午前9時〜5時"])
def test_a_span_whose_end_could_be_either_half_of_the_day_is_refused(text):
    with pytest.raises(ValueError, match="morning or the afternoon"):
        parse_hours(text)
