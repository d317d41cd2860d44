"""What the default messages say."""

from datetime import timedelta

import pytest

from bot.families.warnings import kinds
from bot.families.warnings.kinds import Weather
from bot.jma import areas
from bot.made_up import builders
from bot.messages import slack
from tests.support.slack import texts
from tests.support.story import NOON, others, rain, times_named, tornado, town, wind


def timeline(*grades):
    return lambda at: builders.timeline(at, [town("千代田区")], {Weather.RAIN: grades})


def test_the_first_line_says_what_where_and_how_bad_and_the_last_gives_credit(bot):
    bot.follow()
    bot.receive([others(千代田区="14"), rain(千代田区="43", headline="JMA自身の言葉。")])
    lines = bot.text.splitlines()
    assert lines[0] == "🟪 レベル４大雨危険警報 発表：千代田区（ほか1件）"
    assert {"JMA自身の言葉。", "― 架空気象台 7月1日 12:05発表"} <= set(lines)
    assert lines[-2:] == [
        "出典：気象庁ホームページ（Keihoが編集・加工）",
        "https://www.jma.go.jp/bosai/warning/#area_type=class20s&area_code=1310100",
    ]


@pytest.mark.parametrize(
    ("match", "telegram", "page"),
    [
        (
            {"hazards": "outlook"},
            lambda at: builders.outlook("VPFD61", at, "130010", 0, {"大雨": "高"}),
            "probability/#",
        ),
        (
            {"kinds": "線状降水帯発生"},
            lambda at: builders.bulletin(at, "線状降水帯発生", ["130010"], "1"),
            "information/#area_type=offices&area_code=130000",
        ),
    ],
)
def test_the_link_leads_to_the_page_that_shows_it(bot, match, telegram, page):
    bot.follow(**match)
    bot.receive(telegram)
    assert bot.text.splitlines()[-1].startswith(f"https://www.jma.go.jp/bosai/{page}")


def test_english_keeps_the_japanese_name_alongside_and_shows_a_level_only_where_there_is_one(bot):
    bot.team(language="en", rules=[{"name": "all"}])
    bot.receive(wind(千代田区="05"), rain(千代田区="43"))
    assert [message.subject for message in bot.messages] == [
        "🟥 Storm Warning [暴風警報] issued: Chiyoda City (千代田区)",
        "🟪 Level 4 Urgent Warning (Heavy Rain) [レベル４大雨危険警報] issued: Chiyoda City (千代田区)",
    ]


def test_a_new_warning_leads_over_the_end_of_a_worse_one(bot):
    bot.follow()
    bot.receive(rain(千代田区="33"), [rain(千代田区=""), wind(千代田区="05"), others(千代田区="14")])
    assert [line[0] for line in bot.text.splitlines()[1:] if line[:1] in ("🟥", "🟨", "⬜")] == ["🟥", "⬜", "🟨"]


def test_a_new_tornado_advisory_does_not_hide_behind_a_lifting(bot):
    bot.follow()
    bot.receive(rain(千代田区="03"), [rain(千代田区=""), tornado("千代田区")])
    assert bot.text.startswith("🟨 竜巻注意情報 発表")


def test_news_quotes_every_headline(bot):
    bot.follow()
    towns = [min(office.towns) for office in areas.at_level(areas.Level.OFFICE)[:8]]
    bot.receive([builders.warning("VPWW55", NOON, {code: ["33"]}, headline=f"見出し{code}") for code in towns])
    assert all(f"見出し{code}" in bot.text for code in towns)


def test_the_far_outlooks_rain_stands_for_landslides_too(bot):
    bot.follow(areas="千代田区", hazards="outlook")
    near = builders.outlook("VPFD61", NOON, "130010", 0, {"大雨": "-", "土砂災害": "-"})
    bot.receive([near, builders.outlook("VPFW60", NOON, "130010", 1, {"雨": "高"})])
    assert "土砂災害：1日(水) － / 2日(木) 高" in bot.text


def test_a_name_that_two_towns_share_gets_its_prefecture(bot):
    bot.follow()
    bot.receive(rain(東京都府中市="03"))
    assert bot.messages[0].subject.endswith("：東京都府中市")


def test_a_region_stands_for_its_towns_only_when_all_are_covered(bot):
    bot.follow()
    west, east = sorted(areas.reach("130011")), sorted(areas.reach("130012"))
    bot.receive(lambda at: builders.warning("VPWW55", at, {code: ["03"] for code in west + east[1:]}))
    assert "２３区西部全域" in bot.text
    assert "２３区東部全域" not in bot.text
    assert all(areas.places()[code].name in bot.text for code in east[1:])


def test_a_warning_says_until_when_it_is_expected_and_draws_the_timeline(bot):
    bot.team(notify=[{"slack": "#bosai"}, {"email": "a@example.com"}], rules=[{"name": "all"}])
    bot.receive(timeline(3, 4, 3, 2, 0), rain(千代田区="03"))
    in_slack, in_mail = bot.messages
    assert "警報級の見込みは1日21時頃まで" in in_slack.text
    assert any("🟥🟪🟥🟨⬜ 大雨浸水 ピーク 1日15時 警戒レベル４相当" in text for text in texts(in_slack.blocks))
    assert in_mail.html.count("<td") == 1 + 5 + 5


@pytest.mark.parametrize("grades", [(2, 2), (3,)], ids=["it did not foresee the warning", "it is over"])
def test_a_timeline_that_cannot_say_until_when_does_not(bot, grades):
    bot.follow()
    bot.receive(timeline(*grades))
    bot.now += timedelta(hours=3)
    bot.receive(rain(千代田区="03"))
    assert "見込み" not in bot.text


def test_an_older_timeline_does_not_replace_a_newer(bot):
    bot.follow()
    bot.receive(timeline(3, 3, 3, 0), timeline(3, 0, 0, 0)(NOON), rain(千代田区="03"))
    assert "1日21時頃まで" in bot.text


def test_a_tornado_advisory_says_where_it_was_seen_and_until_when(bot):
    bot.follow()
    bot.receive(tornado("さいたま市", "熊谷市", sighted_in=["110010"]))
    assert "目撃のあった地域（埼玉県：さいたま市）\n  7月1日 13:05まで有効" in bot.text


def test_a_nationwide_storm_stays_inside_slacks_limits_and_loses_no_area(world):
    world.team(areas="全国", rules=[{"name": "all"}])
    world.start()
    towns = areas.at_level(areas.Level.TOWN)
    ladders = [kinds.ladder(hazard) for hazard in (Weather.RAIN, Weather.LANDSLIDE, Weather.WIND)]
    storm = {t.code: [ladder[index % len(ladder)].code for ladder in ladders] for index, t in enumerate(towns)}
    world.poll(lambda at: builders.snapshot(at, storm, at))
    posted = "\n".join(text for post in world.slack.to("#bosai") for text in texts(post["blocks"]))
    assert len(world.slack.to("#bosai")) > 1
    assert [t.name for t in towns if times_named(t, posted) < 3] == []
    assert not world.slack.violations


def test_splitting_cuts_neither_a_name_nor_an_entity():
    assert list(slack.pieces("千代田区、中央区、港区", 9)) == ["千代田区、中央区、", "港区"]
    assert list(slack.pieces("abcdefg&amp;h", 9)) == ["abcdefg", "&amp;h"]
