"""What a rule means."""

from dataclasses import replace
from datetime import timedelta

import pytest

from bot.made_up import builders
from tests.support.story import NOON, landslide, legacy, others, rain, tornado, wind

ARAKAWA = "830304000100"
UP_AND_DOWN = [rain(千代田区=code) for code in ("10", "03", "03", "43", "03", "10", "")]


@pytest.mark.parametrize(
    ("match", "told"),
    [
        ({}, "→10 10→03 03→43 43→03 03→10 10→"),
        ({"min_severity": "warning"}, "10→03 03→43 43→03 03→10"),
        ({"min_severity": 4}, "03→43 43→03"),
        ({"kinds": 3}, "10→03 03→43 43→03 03→10"),
        ({"kinds": "大雨警報", "statuses": "発表"}, "10→03 03→43 43→03"),
        ({"min_severity": "警報", "statuses": "発表"}, "10→03 03→43"),
        ({"min_severity": "warning", "statuses": "解除"}, "03→10"),
        ({"statuses": "解除"}, "10→"),
        ({"statuses": "継続"}, "03→03"),
        ({"statuses": ["危険警報から警報"]}, "43→03"),
        ({"statuses": ["issued", "lifted"]}, "→10 10→"),
        ({"hazards": "wind"}, ""),
        ({"areas": "東京都", "except_areas": "千代田区"}, ""),
        ({"except_areas": "東京都"}, ""),
    ],
    ids=str,
)
def test_what_each_rule_hears_of_one_storm(bot, match, told):
    bot.follow(**match)
    bot.receive(*UP_AND_DOWN)
    assert " ".join(f"{before or ''}→{after or ''}" for [(_, before, after)] in bot.story) == told


def test_something_first_seen_midway_is_told_once(bot):
    bot.follow()
    bot.receive(*[rain(千代田区="03", before={"千代田区": "03"})] * 2)
    assert [message.subject for message in bot.messages] == ["🟥 レベル３大雨警報 発表中：千代田区"]


def test_one_poll_makes_one_message_per_destination(bot):
    bot.team(rules=[{"match": {"hazards": "rain"}}, {"match": {"min_severity": "warning"}}])
    bot.receive([rain(千代田区="03", 八王子市="03"), wind(千代田区="05"), rain(さいたま市="03")])
    [message] = bot.messages
    assert (message.rules, len(message.changes)) == (("rule-1", "rule-2"), 4)


def test_rules_with_different_templates_are_the_exception(bot):
    bot.team(rules=[{"match": {"hazards": "rain"}}, {"match": {"hazards": "tornado"}, "template": "tornado"}])
    bot.receive([rain(千代田区="03"), tornado("千代田区")])
    assert len(bot.messages) == 2


def test_two_steps_in_one_poll_lead_with_the_last(bot):
    bot.follow()
    bot.receive([rain(千代田区="43")(NOON), rain(千代田区="03")])
    assert bot.text.startswith("🟥 レベル３大雨警報に切り替え")
    assert "7月1日 12:00 レベル４大雨危険警報 発表" in bot.text


def test_a_rise_out_of_a_rules_list_is_never_an_all_clear(bot):
    bot.follow(kinds=["03", "05"])
    bot.receive([rain(千代田区="03"), wind(千代田区="05")], rain(千代田区="33"), wind(千代田区=""))
    assert not any("すべて解除" in letter.text or "なくなりました" in letter.text for letter in bot.letters)


def test_dropping_below_the_threshold_says_that_a_warning_remains(bot):
    bot.follow(areas="千代田区", min_severity="danger")
    bot.receive(rain(千代田区="43"), rain(千代田区="03"))
    assert "通知対象外の警報は発表中です" in bot.text


def test_a_code_that_we_lack_alerts_those_who_watch_its_prefecture(bot):
    bot.team(
        rules=[{"name": "prefecture", "match": {"areas": "東京都"}}, {"name": "ward", "match": {"areas": "千代田区"}}]
    )
    bot.receive(lambda at: builders.warning("VPWW55", at, {"1399900": ["03"]}))
    assert [(message.rules, message.subject) for message in bot.messages] == [
        (("prefecture",), "🟥 レベル３大雨警報 発表：新しい町")
    ]


def test_drills_go_only_to_rules_that_ask(bot):
    bot.follow()
    bot.receive(rain(千代田区="33", change={"mode": "試験"}))
    assert bot.messages == []


def with_note(maker, note):
    def make(at):
        telegram = maker(at)
        return replace(
            telegram,
            body=telegram.body.replace("発表</Status>", f"発表</Status><Addition><Note>{note}</Note></Addition>"),
        )

    return make


def test_a_condition_that_is_added_later_enters_the_selection(bot):
    bot.follow(conditions="竜巻")
    bot.receive(
        others(千代田区="14"), with_note(others(千代田区="14"), "竜巻"), with_note(others(千代田区="14"), "竜巻")
    )
    assert bot.changes == ["continued"]


def test_the_old_landslide_condition_selects_the_new_landslide_warning(bot):
    bot.follow(conditions="土砂災害")
    bot.receive(legacy(さいたま市="03"), rain(千代田区="03"), landslide(千代田区="09"))
    assert bot.story == [[("issued", None, "09")]]


SIGHTING = [
    tornado("さいたま市", "熊谷市"),
    tornado("さいたま市", "熊谷市"),
    tornado("さいたま市", "熊谷市", sighted_in=["110010"], code="VPHW50"),
    tornado("さいたま市", "熊谷市", sighted_in=["110010"]),
]


@pytest.mark.parametrize(
    ("match", "told"),
    [
        ({"areas": "熊谷市", "hazards": "tornado"}, ["issued", "raised"]),
        ({"areas": "熊谷市", "sighted": True}, ["raised"]),
        ({"areas": "熊谷市", "sighted": "here"}, []),
        ({"areas": "さいたま市", "sighted": "here"}, ["raised"]),
        ({"areas": "熊谷市", "sighted": False}, ["issued", "raised"]),
        ({"areas": "秩父市", "sighted": True}, []),
    ],
    ids=str,
)
def test_a_sighting_raises_a_running_advisory_and_an_extension_does_not(bot, match, told):
    bot.follow(**match)
    bot.receive(*SIGHTING, rain(熊谷市="03"))
    assert [change for change in bot.changes if change != "continued"] == told


@pytest.mark.parametrize(("statuses", "told"), [(None, ["issued"]), ("expired", ["expired"]), ("解除", ["expired"])])
def test_expiry_is_told_only_to_rules_that_ask(bot, statuses, told):
    bot.follow(hazards="tornado", **({"statuses": statuses} if statuses else {}))
    bot.receive(tornado("さいたま市"))
    bot.wait(hours=1)
    assert bot.changes == told
    assert list(bot.rehearsal.pipeline.state.in_force()) == []


def river(code):
    return lambda at: builders.river(at, ARAKAWA, code)


@pytest.mark.parametrize(
    "match", [{"areas": "川口市"}, {"areas": "川口市", "rivers": "荒川"}, {"areas": "川口市", "rivers": ARAKAWA}]
)
def test_a_river_is_selected_by_town_name_or_code(bot, match):
    bot.follow(**match)
    bot.receive(river("30"), river("31"), river("40"), river("22"), river("10"))
    assert bot.changes == ["issued", "raised", "lowered", "lifted"]


def test_river_codes_are_not_weather_codes(bot):
    bot.follow(kinds=["10", "20"])
    bot.receive(river("20"), river("10"))
    assert bot.messages == []


def test_a_cancellation_is_told_to_those_who_were_alerted_and_is_no_lifting(bot):
    bot.team(areas="川口市", rules=[{"name": "all"}, {"name": "danger", "match": {"min_severity": "danger"}}])
    bot.receive(river("30"), lambda at: builders.cancellation(at, river("30")(at)))
    assert (bot.changes, bot.messages[1].rules) == (["issued", "cancelled"], ("all",))
    assert "解除ではありません" in bot.text


def bulletin(event, tag="線状降水帯発生"):
    return lambda at: builders.bulletin(at, tag, ["130010"], event)


@pytest.mark.parametrize(("match", "count"), [({}, 0), ({"hazards": "bulletin"}, 3), ({"kinds": "線状降水帯発生"}, 2)])
def test_bulletins_go_only_where_asked_for_and_each_event_is_its_own(bot, match, count):
    bot.follow(areas="千代田区", **match)
    bot.receive(bulletin("A_1"), bulletin("A_1"), bulletin("A_2"), bulletin("B_1", "記録雨"))
    bot.wait(hours=4)
    assert bot.changes == ["issued"] * count


def test_a_bulletin_corrected_to_another_kind_is_told(bot):
    bot.follow(areas="千代田区", hazards="bulletin")
    bot.receive(bulletin("A_1"), bulletin("A_1", "記録雨"))
    assert bot.messages[1].subject == "🟪 記録的短時間大雨 発表：東京都東京地方"


def test_the_legacy_record_rain_bulletin_adds_nothing(bot):
    bot.follow(areas="千代田区", hazards="bulletin")
    bot.receive(bulletin("KA_1", "記録雨"), lambda at: replace(bulletin("A_1")(at), code="VPOA50"))
    assert bot.changes == ["issued"]


def near(rain, **more):
    return lambda at: builders.outlook("VPFD61", at, "130010", 0, {"大雨": rain, **more})


def far(rain):
    return lambda at: builders.outlook("VPFW60", at, "130010", 2, {"雨": rain})


def test_an_outlook_is_told_when_it_appears_or_rises_and_not_at_each_reissue(bot):
    bot.follow(areas="千代田区", hazards="outlook")
    bot.receive(near("---"), near("-中-"), near("-中-"), near("-高-"), near("-高-"), near("-中-"), near("---"))
    assert bot.changes == ["issued", "raised"]


def test_an_outlook_is_narrowed_by_possibility_and_hazard(bot):
    bot.follow(areas="千代田区", possibility="高", outlook_for="wind")
    bot.receive(near("高--", **{"風（風雪）": "中--"}), near("高--", **{"風（風雪）": "高--"}))
    assert [(c["outlook_for"], c["change"]) for message in bot.messages for c in message.changes] == [
        ("wind", "raised")
    ]


def test_a_day_that_passes_from_the_far_outlook_to_the_near_one_is_no_news(bot):
    bot.follow(areas="千代田区", hazards="outlook")
    bot.receive(far("-高-"))
    bot.wait(days=1)
    bot.receive(near("--高"), far("高--"))
    assert len(bot.messages) == 1


def test_a_possibility_is_told_when_it_comes_within_reach(bot):
    bot.follow(areas="千代田区", hazards="outlook", within="48h")
    bot.receive(far("-高-"))
    assert bot.messages == []
    bot.now += timedelta(days=1)
    bot.receive(near("--高"), far("高--"), near("--高"))
    assert len(bot.messages) == 1
