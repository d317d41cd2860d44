"""What a tsunami's message tells people to do, and who hears it."""

import csv

import pytest

from bot.families.tsunami.advice import TRANSLATIONS
from tests.support.shared import JMA, needs_jma
from tests.support.story import NOON, rain, write_yaml
from tests.support.tsunami import EVACUATE, MAY_GROW, gauges, grades

ISE, IWATE, MIYAGI = "伊勢・三河湾", "岩手県", "宮城県"
TSUNAMI = {"match": {"hazards": "tsunami"}}


def ise(step, **fields):
    return grades({ISE: step}, **fields)


def titles(bot):
    return [message.subject for message in bot.messages]


@pytest.mark.parametrize(("language", "call"), [("ja", "避難"), ("en", "Evacuate")])
@pytest.mark.parametrize("areas", ["名古屋市", "蟹江町", "愛知県"])
def test_every_first_line_about_a_warning_says_to_evacuate(bot, language, call, areas):
    bot.team(areas=areas, language=language, report={"at": "12:30"}, rules=[TSUNAMI | {"remind": "1h"}])
    bot.receive(gauges({ISE: "00>51 ３ｍ"}, {}), ise("51>53 ５ｍ"), gauges({ISE: "51>53 ５ｍ"}, {ISE: "観測中"}))
    bot.wait(minutes=16)
    bot.wait(hours=1)
    assert {letter.purpose.value for letter in bot.letters} == {"news", "board", "report", "reminder"}
    assert [letter.subject for letter in bot.letters if call not in letter.subject] == []


def test_an_advisory_does_not_say_to_evacuate_though_the_nationwide_headline_does(bot):
    bot.follow(areas="名古屋市", hazards="tsunami")
    bot.receive(grades({ISE: "00>62", IWATE: "00>53"}, headline="大津波警報を発表しました。ただちに避難してください。"))
    assert "避難" not in bot.text


def test_an_english_team_gets_our_translation_beside_jmas_advice_and_caveats(bot):
    bot.team(areas="名古屋市", language="en", rules=[TSUNAMI])
    bot.receive(ise("00>51 ３ｍ"), gauges({ISE: "00>51 ３ｍ"}, {ISE: "０．３ｍ"}))
    for line in (EVACUATE, MAY_GROW):
        assert f"{TRANSLATIONS[line]} (Keiho's translation)\n  {line}" in bot.text


@needs_jma
def test_each_translated_sentence_is_jmas_and_all_its_advice_is_translated():
    with (JMA / "hazards/tables/AdditionalCommentEarthquake.csv").open(encoding="utf-8-sig") as file:
        fixed = {row[0]: row[1].split("\\n") for row in csv.reader(file)}
    advice = {line for code in ("0121", "0122", "0123", "0124") for line in fixed[code][1:]}
    assert advice <= TRANSLATIONS.keys() <= {line for lines in fixed.values() for line in lines}


# Sentences that are about other coasts.


def test_a_standing_advisory_is_not_signed_off_with_another_coasts_lifting(bot):
    bot.team(areas="宮古市", report={"at": "12:30"}, rules=[TSUNAMI])
    bot.receive(grades({IWATE: "00>62", ISE: "00>62"}, headline="津波注意報を発表しました。"))
    bot.receive(grades({IWATE: "62>62", ISE: "62>72"}, headline="津波注意報を一部解除しました。"))
    bot.wait(minutes=21)
    assert "【全国向けの見出し】津波注意報を発表しました。" in bot.messages[0].text
    assert titles(bot)[-1].startswith("【定時報告】🟨")
    assert [letter.subject for letter in bot.letters if "解除しました" in letter.text] == []


def test_a_lifting_is_not_signed_off_with_another_coasts_warning(bot):
    bot.follow(areas="宮古市", hazards="tsunami")
    bot.receive(grades({IWATE: "00>62"}), grades({IWATE: "62>60", ISE: "00>51"}, headline="津波警報に切り替えました。"))
    assert "津波警報" not in bot.text


@pytest.mark.parametrize(("code", "said"), [("72", True), ("60", False)])
def test_what_is_left_after_a_lifting_is_told_only_on_the_coasts_that_it_is_forecast_for(bot, code, said):
    comment = "＜津波予報（若干の海面変動）＞\n若干の海面変動が予想されますが、被害の心配はありません。"
    bot.follow(areas="宮古市", hazards="tsunami")
    bot.receive(grades({IWATE: "00>62", ISE: "00>62"}), grades({IWATE: f"62>{code}", ISE: "62>72"}, comment))
    assert ("若干の海面変動" in bot.text) is said


# Towns that are near a coast.


@pytest.mark.parametrize("town", ["蟹江町", "愛西市", "あま市"])
def test_a_low_town_hears_of_a_nearby_coasts_warning_as_that_coasts(bot, town):
    bot.follow(areas=town, hazards="tsunami")
    bot.receive(ise("00>62 １ｍ"), ise("62>53 ５ｍ"), ise("53>51 ３ｍ"), ise("51>50"))
    assert [title.partition("　")[0] for title in titles(bot)] == [
        f"⬛ 近くの沿岸の大津波警報 発表：伊勢・三河湾（{town}の近く）",
        f"🟥 近くの沿岸は津波警報に切り替え：伊勢・三河湾（{town}の近く）",
        f"⬜ 近くの沿岸の津波警報 解除：伊勢・三河湾（{town}の近く）",
    ]
    assert bot.messages[0].changes[0]["tsunami_nearby"] is True


def test_a_nearby_warning_that_drops_to_an_advisory_is_not_called_lifted(bot):
    bot.follow(areas="蟹江町", hazards="tsunami")
    bot.receive(ise("00>51"), ise("51>62"), ise("62>60"))
    assert titles(bot)[1:] == ["🟨 近くの沿岸は津波注意報に切り替え：伊勢・三河湾（蟹江町の近く）"]
    assert [letter.subject for letter in bot.letters if "解除されました" in letter.text] == []


@pytest.mark.parametrize("match", [{"areas": "蟹江町", "nearby_coasts": False}, {"areas": "一宮市"}])
def test_a_rule_that_opts_out_or_is_further_inland_hears_nothing(bot, match):
    bot.follow(hazards="tsunami", **match)
    bot.receive(ise("00>53"))
    assert bot.letters == []


def test_a_rule_for_all_japan_hears_of_each_coast_once(bot):
    bot.follow(hazards="tsunami")
    bot.receive(ise("00>53"))
    assert "近くの沿岸" not in bot.text


def test_a_coastal_town_hears_of_the_next_coast_only_while_that_is_worse_than_its_own(bot):
    bot.follow(areas="大船渡市", hazards="tsunami")
    for own, next_ in (
        ("00>51", "00>51"),
        ("51>51", "51>53"),
        ("51>53", "53>52"),
        ("53>52", "52>51"),
        ("52>50", "51>50"),
    ):
        bot.receive(grades({IWATE: own, MIYAGI: next_}))
    assert [title.partition("　")[0] for title in titles(bot)] == [
        "🟥 津波警報 発表：大船渡市（岩手県）",
        "⬛ 近くの沿岸の大津波警報 発表：宮城県（大船渡市の近く）",
        "⬛ 大津波警報 発表：大船渡市（岩手県）",
        "⬜ 大津波警報 解除：大船渡市（岩手県）",
    ]
    assert ["近くの沿岸" in message.text for message in bot.messages] == [False, True, False, False]


def test_a_teams_own_test_can_give_a_nearby_coasts_warning(cli, tmp_path):
    tests = [
        {"given": {"kinds": "津波警報", "areas": "あま市"}, "expect": "console"},
        {"given": {"kinds": "津波注意報", "areas": "あま市"}, "expect": "silence"},
    ]
    write_yaml(tmp_path / "config.yaml", "")
    write_yaml(tmp_path / "rules/a.yaml", {"areas": "あま市", "notify": "console", "rules": [TSUNAMI], "tests": tests})
    assert cli("test").exit_code == 0


def test_the_status_of_a_nearby_town_names_the_warning_as_the_coasts(world):
    world.team(areas="蟹江町", rules=[TSUNAMI])
    world.start().poll(ise("00>51"))
    shown = world.cli("status").stdout
    assert shown.count("津波警報") == shown.count("近くの沿岸の津波警報") > 0


# Beside other hazards.


@pytest.mark.parametrize(
    ("language", "said"),
    [
        ("ja", "：蟹江町（近くの沿岸の大津波警報は発表中）　沿岸部・川沿いはただちに避難"),
        ("en", "(Nearby coast's Major Tsunami Warning [大津波警報] is in force) — Evacuate coasts and riversides now"),
    ],
)
def test_lesser_news_that_names_a_warning_says_to_evacuate(bot, language, said):
    bot.team(areas="蟹江町", language=language, rules=[{"match": {"hazards": ["tsunami", "rain"]}}])
    bot.receive(ise("00>53"), rain(蟹江町="03"))
    assert titles(bot)[-1].endswith(said)


def test_a_combination_with_a_warning_in_it_says_to_evacuate(bot):
    bot.follow(areas="名古屋市", all_of=[{"hazards": "tsunami"}, {"hazards": "rain"}])
    bot.receive(rain(名古屋市="03"), ise("00>51"))
    assert "避難" in titles(bot)[0]


def test_a_warning_that_came_and_went_within_one_poll_says_no_more_to_evacuate(bot):
    bot.follow(areas="名古屋市", hazards="tsunami")
    bot.receive([ise("00>51")(NOON), ise("51>50")])
    assert "津波警報 発表" in bot.text
    assert "避難" not in bot.text


@pytest.mark.parametrize(
    ("areas", "hazards", "noted"),
    [
        (["甲府市", "釜石市"], ["rain", "wind"], "釜石市"),
        ("あま市", ["rain"], "あま市"),
        ("釜石市", ["rain", "tsunami"], ""),
        ("甲府市", ["rain"], ""),
    ],
)
def test_check_notes_once_a_team_by_the_sea_that_has_no_tsunami_rule(cli, tmp_path, areas, hazards, noted):
    rules = [{"match": {"hazards": hazard}} for hazard in hazards]
    write_yaml(tmp_path / "config.yaml", "")
    write_yaml(tmp_path / "rules/a.yaml", {"areas": areas, "notify": "console", "rules": rules})
    result = cli("check", "--strict")
    assert (result.exit_code, result.output.count(f"{noted} is within 10 km of the sea")) == (0, bool(noted))


@pytest.mark.parametrize(("nearby_coasts", "named"), [(True, True), (False, False)])
def test_other_news_names_a_nearby_warning_unless_the_team_has_opted_out(bot, nearby_coasts, named):
    rules = [{"match": {"min_severity": "警報"}}, {"match": {"hazards": "tsunami", "nearby_coasts": nearby_coasts}}]
    bot.team(areas="蟹江町", report={"at": "12:30", "when_clear": True}, rules=rules)
    bot.receive(ise("00>51"), rain(蟹江町="03"), rain(蟹江町=""))
    bot.wait(minutes=20)
    assert ["津波警報" in title for title in titles(bot)[-3:]] == [named] * 3


@pytest.mark.parametrize(("match", "promised"), [({}, True), ({"tsunami_regions": ISE}, False)])
def test_silence_on_a_nearby_advisory_is_not_promised_to_a_rule_that_names_its_coast(bot, match, promised):
    bot.follow(areas="蟹江町", hazards="tsunami", **match)
    bot.receive(ise("00>51"), ise("51>62"))
    assert ("続報をお送りしません" in bot.text) is promised


def test_an_english_first_line_names_one_town_so_that_the_call_comes_early(bot):
    bot.team(areas=["東松島市", "山元町", "女川町"], language="en", rules=[TSUNAMI])
    bot.receive(grades({MIYAGI: "00>51"}))
    title, body = bot.text.split("\n", 1)
    assert "(東松島市) and 2 more, on the coast of 宮城県 — Evacuate" in title
    assert "女川町" in body


def test_a_coast_that_is_both_named_and_nearby_has_one_paragraph(bot):
    bot.team(areas="墨田区", rules=[{"match": {"tsunami_regions": "東京湾内湾"}, "message": "川から離れる"}])
    bot.receive(*(grades({"東京湾内湾": step}) for step in ("00>51", "51>62", "62>51", "51>50")))
    assert [message.subject.partition("　")[0] for message in bot.messages] == [
        "🟥 近くの沿岸の津波警報 発表：東京湾内湾（墨田区の近く）",
        "🟨 津波注意報に切り替え：東京湾内湾",
        "🟥 近くの沿岸の津波警報 発表：東京湾内湾（墨田区の近く）",
        "⬜ 津波警報 解除：東京湾内湾",
    ]
    assert [message.text.count("川から離れる") for message in bot.messages] == [1, 1, 1, 0]
    assert not any("ほか1件" in message.subject for message in bot.messages)


def test_a_town_on_a_named_coast_keeps_its_paragraph_beside_one_that_is_near_it(bot):
    bot.follow(areas=["墨田区", "江東区"], tsunami_regions="東京湾内湾")
    bot.receive(grades({"東京湾内湾": "00>51"}))
    assert "江東区（東京湾内湾）" in bot.messages[0].subject
    assert "墨田区の近く" in bot.text
