"""JMA's own series, replayed as the story that a person would tell."""

import pytest

from tests.support.shared import needs_jma, paths

pytestmark = needs_jma

NARA = paths("15_08_0*VPWW53.xml")


@pytest.mark.parametrize(
    "files",
    [NARA, NARA * 2, NARA[::-1], NARA + paths("62_01_0*"), paths("15_08_0*") + paths("62_01_0*")],
    ids=["plain", "doubled", "reversed", "with the special warning notices", "in every format"],
)
def test_nara_hears_of_the_special_warning_once_then_its_downgrade_and_lifting(bot, files):
    bot.follow(areas="奈良市", hazards="rain")
    bot.replay(files)
    assert bot.story == [[("issued", None, "33")], [("lowered", "33", "10")], [("lifted", "10", None)]]


def test_a_team_for_special_warnings_hears_of_each_town_once(bot):
    bot.follow(areas="奈良県", kinds=33)
    bot.replay(NARA + paths("62_01_0*"))
    assert [(len(message.changes), message.changes[0]["change"]) for message in bot.messages] == [
        (27, "issued"),
        (13, "raised"),
        (13, "lowered"),
        (16, "lowered"),
        (11, "lifted"),
    ]


def test_the_special_warning_notice_alone_is_never_an_all_clear(bot):
    bot.follow(areas="十津川村")
    bot.replay(paths("62_01_0*"))
    assert bot.changes == ["issued", "lifted"]
    assert "警報・注意報は続いている場合があります" in bot.text
    assert not any("すべて解除" in letter.text or "なくなりました" in letter.text for letter in bot.letters)


@pytest.mark.parametrize(
    ("patterns", "fires"),
    [
        (["19_10_04*"], 1),
        (["19_10_03*"], 1),
        (["19_10_03*", "19_10_04*"], 1),
        (["19_08_04*"], 0),
        (["19_08_04*", "19_10_04*"], 1),
    ],
)
def test_a_rule_for_sightings(bot, patterns, fires):
    bot.follow(areas="埼玉県", sighted=True)
    bot.replay([path for pattern in patterns for path in paths(pattern)])
    assert len(bot.messages) == fires


def test_okayamas_landslide_alerts_come_and_go_town_by_town(bot):
    bot.follow(areas="岡山県", hazards="landslide")
    bot.replay(paths("17_03_*"))
    by_town = {}
    for change in (change for message in bot.messages for change in message.changes):
        by_town.setdefault(change["area_name"], []).append(change["change"])
    assert {tuple(story) for story in by_town.values()} == {("issued", "lifted"), ("issued", "lifted") * 2}
    assert ["すべて解除" in message.text for message in bot.messages] == [
        False,
        True,
        *[False] * (len(bot.messages) - 3),
        True,
    ]
    assert bot.messages[0].subject.startswith("🟪 土砂災害警戒情報 発表")


def test_akitas_river_rises_to_level_3_and_is_lifted(bot):
    bot.follow(rivers="太平川")
    bot.replay(paths("20260729*VXKO*"))
    assert [message.subject for message in bot.messages] == [
        "🟥 太平川 レベル３氾濫警報 発表：秋田市",
        "⬜ 太平川 レベル３氾濫警報 解除：秋田市",
    ]
    assert "太平本町基準観測所" in bot.messages[0].text


def test_a_level_5_flood_is_not_lifted_for_towns_that_a_later_telegram_omits(bot):
    bot.follow(areas="新庄市", hazards="flood")
    bot.replay(paths("16_11_0*") + paths("16_09_02*"))
    assert bot.story == [[("raised", "40", "51")], [("raised", "51", "51")], [("lowered", "51", "31")]]
    assert ["氾濫発生" in message.subject for message in bot.messages] == [False, True, False]


def test_a_rivers_lifting_seen_first_names_what_was_lifted(bot):
    bot.follow()
    bot.replay(paths("20260729213015*"))
    assert bot.story == [[("lifted", "20", None)]]


def test_a_legacy_outlook_stamped_before_its_original_adds_no_message(bot):
    bot.follow(hazards="outlook")
    bot.replay(paths("68_02_01*") + paths("90_01_01*"))
    assert [{change["telegram"] for change in message.changes} for message in bot.messages] == [{"VPFD61"}]


def test_of_several_special_warnings_rain_leads(bot):
    bot.follow()
    bot.replay(paths("15_10_03*"))
    assert bot.text.startswith("⬛ 大雨特別警報")


def test_a_landslide_alert_answers_to_code_49_and_is_not_lifted_by_other_legacy_warnings(bot):
    bot.follow(areas="小田原市", kinds=49)
    bot.replay(paths("15_12_03*53.xml") + paths("17_04_0*"))
    assert bot.story == [[("issued", None, "49")], [("lifted", "49", None)]]


def test_an_outlook_has_the_table_and_the_amounts(bot):
    bot.follow(areas="高松市", hazards="outlook", possibility="高", outlook_for="rain")
    bot.replay(paths("68_01_01*"))
    assert bot.messages[0].subject == "📅 大雨の警報級の可能性 20日(月)［高］ 21日(火)［中］：高松市"
    assert "大雨：20日(月) 高 / 21日(火) 中" in bot.text
    assert all(amount in bot.text for amount in ("１５０から２００ミリ", "海上では２０メートル", "５メートル"))


def test_a_warning_says_what_it_is_likely_to_be_raised_to(bot):
    bot.follow(areas="鎌倉市", hazards="wind")
    bot.replay(paths("15_12_03*53.xml"))
    assert "１６日明け方までに暴風特別警報に切り替える可能性が高い" in bot.text


@pytest.mark.parametrize("language", ["ja", "en"])
def test_every_sample_renders_in_every_format(bot, language):
    notify = [{"slack": "#bosai"}, {"email": "a@example.com"}]
    everything = [{"match": {"drills": True}}, {"match": {"hazards": ["bulletin", "outlook"]}}]
    bot.team(language=language, notify=notify, rules=everything)
    bot.replay(paths("*"))
    assert len(bot.messages) > 150
    assert [failure for step in bot.steps for failure in step.template_failures] == []
