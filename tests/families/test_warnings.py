import re
from dataclasses import replace

import pytest

from bot.made_up import builders
from bot.made_up.builders import leaf, tag
from tests.support.shared import needs_jma, paths
from tests.support.story import landslide, rain, wind


@needs_jma
def test_jmas_advice_is_quoted_at_level_4(bot):
    bot.follow(areas="柏崎市", hazards="landslide")
    bot.replay(paths("20260726111346_VPWW56.xml"))
    assert "崖の近くや谷の出口など" in bot.text


@needs_jma
def test_tide_heights_keep_their_labels_and_times(bot):
    bot.follow(areas="宮津市", hazards="surge")
    bot.replay(paths("15_16_02_251222_VPWW57.xml"))
    assert re.search(r"高潮基準超過[^、]*7:00[^、]*２．３", bot.text)
    assert re.search(r"高潮ピーク[^、]*8:30[^、]*４．３", bot.text)


@pytest.mark.parametrize(
    ("language", "code", "named"),
    [
        ("ja", "2020112", "長野市（鬼無里戸隠）"),
        ("ja", "3420800", "広島県府中市"),
        ("en", "3420800", "Fuchu City (府中市) in Hiroshima"),
    ],
)
def test_a_first_line_names_a_place_so_that_it_can_be_found(bot, language, code, named):
    bot.team(language=language, rules=[{"name": "all"}])
    bot.receive(lambda at: builders.warning("VPWW56", at, {code: ["49"]}, {}, ""))
    assert bot.messages[0].subject.endswith(named)


def test_one_kind_says_its_heading_once_and_two_say_each(bot):
    bot.follow(areas="千代田区")
    bot.receive(rain(千代田区="03"))
    assert bot.text.count("レベル３大雨警報") == 1
    bot.receive([rain({"千代田区": "03"}, 千代田区="43"), landslide(千代田区="09")])
    assert "\n🟪 レベル４大雨危険警報 発表\n" in bot.text
    assert "\n🟥 レベル３土砂災害警報 発表\n" in bot.text


@needs_jma
def test_english_messages_leave_no_amount_or_period_in_japanese(bot):
    bot.team(language="en", rules=[{"match": {"areas": "宮津市"}}, {"match": {"areas": "稚内市"}}])
    bot.replay(paths("15_1[67]*VPWW5[5-9].xml") + paths("*VPWW58.xml"))
    details = [line for message in bot.messages for line in message.text.splitlines() if line.startswith("  ")]
    assert any("max wind" in line for line in details)
    assert [line for line in details if re.search("風向|最大風速|警戒レベル.相当|時から", line)] == []


def gale(code, **speeds):
    """A wind warning or advisory that continues, with its 最大風速 for each part of the town."""
    parts = (
        tag(
            "Local",
            leaf("AreaName", part),
            leaf("jmx_eb:WindSpeed", speed, type="最大風速", description=f"{speed}メートル"),
        )
        for part, speed in speeds.items()
    )
    figures = tag("Property", leaf("Type", "風"), tag("WindSpeedPart", tag("Base", *parts)))

    def build(at):
        telegram = wind({"千代田区": code}, 千代田区=code)(at)
        return replace(telegram, body=telegram.body.replace("</LastKind>", f"</LastKind>{figures}"))

    return build


def test_a_higher_wind_under_a_warning_that_continues_is_news(bot):
    bot.follow(areas="千代田区")
    bot.receive(gale("05", 陸上=20, 海上=25), gale("05", 陸上=20, 海上=30), gale("05", 陸上=35), gale("05", 陸上=25))
    assert [(message.subject, message.placement) for message in bot.messages[1:]] == [
        ("🟥 暴風警報 最大風速の予想が35m/sに上昇：千代田区", "broadcast")
    ]


def test_a_higher_wind_under_an_advisory_is_no_news(bot):
    bot.follow(areas="千代田区", min_severity="advisory")
    bot.receive(gale("15", 陸上=12), gale("15", 陸上=15))
    assert len(bot.messages) == 1
