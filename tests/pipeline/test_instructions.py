"""Which of a team's own words show, in what order, and what lesser news says of a graver alert."""

import pytest

from tests.families.test_megaquakes import nankai
from tests.support.quakes import Quake
from tests.support.slack import texts
from tests.support.story import landslide, others, rain, tornado, wind
from tests.support.tsunami import grades

NOTO = "石川県能登"
LADDER = [
    {"match": {"min_level": 2}, "message": "注意体制"},
    {"match": {"min_level": 3}, "message": "警戒体制"},
    {"match": {"min_level": 4}, "message": "非常体制"},
]
COAST = [
    {"match": {"kinds": "津波注意報"}, "message": "業務は通常どおり"},
    {"match": {"kinds": "震度4"}, "message": "安否確認は不要"},
    {"match": {"min_intensity": "5弱"}, "message": "安否を報告"},
    {"match": {"hazards": "tsunami", "min_severity": "警報"}, "message": "高台へ"},
]


def words(text):
    return [line.partition("からの連絡：")[2] for line in text.splitlines() if "📌" in line]


def test_words_stand_only_under_what_their_rule_selects(bot):
    bot.team(areas="輪島市", rules=COAST)
    bot.receive(Quake().towns(輪島市="6+"), grades({NOTO: "00>62"}), grades({NOTO: "62>53"}), grades({NOTO: "52>62"}))
    assert [words(message.text) for message in bot.messages] == [
        ["安否を報告"],
        ["業務は通常どおり"],
        ["高台へ"],
        ["業務は通常どおり"],
    ]


def test_a_rule_still_follows_what_has_outgrown_its_words(bot):
    bot.team(areas="千代田区", rules=[{"match": {"kinds": "強風注意報"}, "message": "作業は続行"}])
    bot.receive(wind(千代田区="15"), wind(千代田区="05"))
    assert [words(message.text) for message in bot.messages] == [["作業は続行"], []]
    assert "作業は続行" not in bot.letters[-1].text


def test_the_words_of_a_combination_do_not_stand_over_a_part_that_has_outgrown_them(bot):
    parts = [{"kinds": "強風注意報"}, {"kinds": "乾燥注意報"}]
    bot.team(areas="千代田区", rules=[{"match": {"all_of": parts}, "message": "火に注意して続行"}])
    bot.receive(others(千代田区="21"), wind(千代田区="15"), wind(千代田区="05"))
    assert [words(message.text) for message in bot.messages] == [["火に注意して続行"], []]


@pytest.mark.parametrize("rules", [LADDER, LADDER[::-1]])
def test_the_gravest_words_lead_whatever_the_order_of_the_file(bot, rules):
    bot.team(areas="千代田区", rules=rules)
    bot.receive(rain(千代田区="43"))
    assert words(bot.text) == ["非常体制", "警戒体制", "注意体制"]


def test_the_words_for_the_strongest_shaking_lead(bot):
    rules = [{"match": {"min_intensity": value}, "message": value} for value in ("4", "5弱", "6弱", "5強")]
    bot.team(areas="千代田区", rules=rules)
    bot.receive(Quake().towns(千代田区="7"))
    assert words(bot.text) == ["6弱", "5強", "5弱", "4"]


def test_no_words_stand_under_the_end_of_an_inquiry_but_those_written_for_it(bot):
    rules = [
        {"match": {"hazards": "megaquake", "min_severity": "警報"}, "message": "事前避難を開始"},
        {"match": {"kinds": "南海トラフ地震臨時情報（調査終了）"}, "message": "待機を解きます"},
    ]
    bot.team(areas="高知市", rules=rules)
    bot.receive(nankai("111"), nankai("190", "2"))
    assert [words(message.text) for message in bot.messages] == [["事前避難を開始"], ["待機を解きます"]]


def test_an_advisory_during_a_level_4_says_so_and_its_words_come_second(bot):
    bot.team(areas="千代田区", rules=LADDER, notify=[{"email": "a@example.com"}, {"slack": "#bosai"}])
    bot.receive(rain(千代田区="43"), landslide(千代田区="29"))
    mail, post = bot.messages[-2:]
    assert mail.subject == "🟪 レベル２土砂災害注意報 発表：千代田区（レベル４大雨危険警報は発表中）"
    assert words(mail.text) == ["非常体制", "警戒体制", "注意体制"]
    for form in (mail.text, mail.html, "\n".join(texts(post.blocks))):
        assert (
            form.index("レベル４大雨危険警報 発表中") < form.index("非常体制") < form.rindex("レベル２土砂災害注意報")
        )


def test_a_level_4_elsewhere_is_not_named(bot):
    bot.team(areas=["千代田区", "新宿区"], rules=LADDER)
    bot.receive(rain(新宿区="43"), landslide(千代田区="29"))
    assert bot.messages[-1].subject == "🟨 レベル２土砂災害注意報 発表：千代田区"
    assert words(bot.text) == ["注意体制"]


def test_a_quake_under_a_tsunami_warning_names_it_and_keeps_its_own_colour(bot):
    bot.team(areas="輪島市", rules=COAST)
    bot.receive(grades({NOTO: "00>51"}), Quake().towns(輪島市="6+"))
    assert bot.messages[-1].subject.startswith("⬛ 地震 震度6強：輪島市")
    assert bot.messages[-1].subject.endswith("津波警報は発表中）　沿岸部・川沿いはただちに避難")
    assert words(bot.text) == ["高台へ", "安否を報告"]


def test_with_no_words_for_the_tsunami_jmas_advice_leads(bot):
    bot.team(areas="輪島市", rules=[{"match": {"min_intensity": "5弱"}, "message": "安否を報告"}])
    bot.receive(grades({NOTO: "00>53"}), Quake().towns(輪島市="6+"))
    assert "大津波警報は発表中" in bot.messages[-1].subject
    assert bot.text.index("避難") < bot.text.index("安否を報告")


def test_a_tsunami_warning_and_a_level_5_are_both_named_and_the_tsunami_leads(bot):
    bot.team(areas="輪島市", rules=[*LADDER, *COAST])
    bot.receive(rain(輪島市="33"), grades({NOTO: "00>51"}), landslide(輪島市="29"), landslide(輪島市=""))
    for message in bot.messages[-2:]:
        assert message.subject.startswith("⬛")
        assert message.subject.index("津波警報は発表中") < message.subject.index("レベル５大雨特別警報は発表中")
        assert words(message.text)[:2] == ["高台へ", "非常体制"]


def test_a_level_4_leads_a_tsunami_advisory_on_the_board(bot):
    bot.team(areas="輪島市", rules=[*LADDER, *COAST])
    bot.receive(rain(輪島市="43"), grades({NOTO: "00>62"}))
    board = bot.letters[-1]
    assert board.subject.startswith("【最新の状況】🟪 レベル４大雨危険警報")
    assert [words(letter.text)[0] for letter in (board, bot.messages[-1])] == ["非常体制", "非常体制"]


def test_a_destination_is_not_shown_the_words_of_a_rule_that_sends_elsewhere(bot):
    bot.team(areas="千代田区", rules=[LADDER[0], LADDER[2] | {"notify": [{"slack": "#chiefs"}]}])
    bot.receive(rain(千代田区="43"), landslide(千代田区="29"))
    assert "レベル４大雨危険警報は発表中" in bot.messages[-1].subject
    assert words(bot.text) == ["注意体制"]


def test_a_drill_names_no_real_warning(bot):
    bot.team(areas="千代田区", rules=[{"match": {"min_level": 2, "drills": True}}])
    bot.receive(rain(千代田区="43"), landslide(千代田区="29", change={"mode": "訓練"}))
    assert "レベル４" not in bot.text


@pytest.mark.parametrize("template", ["tornado", "own"])
def test_any_template_shows_the_graver_alert_first(bot, template):
    bot.template("own.txt.j2", "{{ groups[0].heading }}\n{{ groups[0].messages | join }}")
    bot.template("own.html.j2", "<html><body class='x'>{{ groups[0].messages | join }}</body></html>")
    bot.template("own.slack.j2", "{{ groups[0].messages | join }}")
    rules = [LADDER[2], {"match": {"hazards": "tornado"}, "message": "屋内へ", "template": template}]
    bot.team(areas="千代田区", rules=rules, notify=[{"email": "a@example.com"}, {"slack": "#bosai"}])
    bot.receive(rain(千代田区="43"), tornado("千代田区"))
    mail, post = bot.messages[-2:]
    assert mail.subject.count("（レベル４大雨危険警報は発表中）") == 1
    for form in (mail.text, mail.html, "\n".join(texts(post.blocks))):
        assert form.count("非常体制") == 1
        assert form.index("非常体制") < form.index("屋内へ")


def test_the_place_is_named_once_and_the_call_follows_its_own_warning(bot):
    bot.team(areas="輪島市", rules=[*LADDER, *COAST])
    bot.receive(rain(輪島市="43"), grades({NOTO: "00>51"}), landslide(輪島市="29"))
    assert bot.messages[-1].subject == (
        "🟪 レベル２土砂災害注意報 発表：輪島市（津波警報は発表中）　沿岸部・川沿いはただちに避難"
        "（レベル４大雨危険警報は発表中）"
    )


def test_a_warning_in_only_one_of_the_towns_is_still_placed(bot):
    bot.team(areas=["輪島市", "野々市市"], rules=COAST)
    bot.receive(grades({NOTO: "00>51"}), Quake().towns(輪島市="6+", 野々市市="6+"))
    assert "（輪島市（石川県能登）の津波警報は発表中）" in bot.messages[-1].subject


def test_a_call_to_evacuate_is_not_followed_by_the_same_warning_on_a_nearby_coast(bot):
    bot.team(areas=["女川町", "北茨城市"], rules=COAST)
    bot.receive(grades({"宮城県": "00>53", "福島県": "00>53", "茨城県": "00>51"}))
    assert bot.messages[-1].subject.endswith("ただちに避難（ほか2件）")
    assert "福島県（北茨城市の近く）" in bot.text


def test_a_report_with_nothing_of_its_own_begins_with_the_grave_warning_that_stands(bot):
    bot.team(areas="輪島市", report={"at": "12:30", "when_clear": True}, rules=[{"match": {"min_intensity": 4}}])
    bot.receive(grades({NOTO: "00>53"}))
    bot.wait(minutes=30)
    assert bot.messages[-1].subject == (
        "【定時報告】⬛ 大津波警報 発表中：輪島市（石川県能登）　沿岸部・川沿いはただちに避難"
        "（通知対象の警報等は発表されていません）"
    )
