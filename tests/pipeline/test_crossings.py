"""News that crosses a hold, an edit to the rules or a queue of waiting letters."""

from datetime import timedelta

import pytest

from bot.made_up import builders
from bot.model.telegram_types import URGENT_FEED
from tests.storms.makers.weather import section_with_own_gauge
from tests.support import tsunami
from tests.support.hazard_files import posted
from tests.support.quakes import Quake
from tests.support.story import landslide, rain, snapshot, town, wind

LOUD = [{"slack": "#bosai", "mention": "@channel"}]


@pytest.mark.parametrize("eased_to", ["10", ""], ids=["lowered", "lifted"])
def test_a_warning_that_went_and_came_back_during_a_hold_is_told_since_a_report_showed_it_gone(bot, eased_to):
    bot.team(quiet_hours="12:07-14:00", report={"at": "12:30", "when_clear": True}, rules=[{"match": {"min_level": 3}}])
    bot.receive(rain(千代田区="03"), rain(千代田区=eased_to))
    bot.wait(minutes=20)
    bot.receive(rain(千代田区="03"))
    bot.wait(hours=2)
    assert bot.messages[-1].subject == "【まとめ】🟥 レベル３大雨警報 発表：千代田区"


def test_a_warning_that_comes_back_milder_during_a_hold_is_told_as_a_beginning(bot):
    bot.team(active="14:00-12:07", rules=[{"match": {"min_level": 3}}])
    bot.receive(rain(千代田区="43"), rain(千代田区=""), rain(千代田区="03"))
    bot.wait(hours=2)
    assert bot.messages[-1].subject == "【まとめ】🟥 レベル３大雨警報 発表：千代田区"
    assert "レベル４大雨危険警報 解除" in bot.text


def test_a_warning_whose_lifting_is_held_does_not_hush_the_next(bot):
    rules = [{"match": {"hazards": "wind"}, "quiet_hours": "12:07-14:00"}, {"match": {"hazards": "rain"}}]
    bot.team(notify=LOUD, rules=rules)
    bot.receive(wind(千代田区="05"), wind(千代田区=""), rain(千代田区="03"))
    assert (bot.messages[-1].placement, bot.messages[-1].mentions) == ("top", ("<!channel>",))


def test_a_warning_in_areas_that_a_team_has_left_does_not_hush_the_first_in_its_new_ones(world):
    world.team(notify=LOUD)
    world.start().poll(wind(千代田区="05"))
    world.team(notify=LOUD, areas="東京都港区")
    world.bot.reloader.check(force=True)
    world.poll(rain(東京都港区="03"))
    assert "<!channel> 🟥 レベル３大雨警報 発表：港区" in world.slack.titles()


def test_an_all_clear_that_waits_for_a_warning_which_is_never_announced_still_comes(world):
    world.start().poll(wind(千代田区="05"), rain(新宿区="03"))
    world.team(areas=["千代田区", "新宿区"])
    world.bot.reloader.check(force=True)
    for lifting in (wind(千代田区=""), rain(新宿区="")):
        world.publish(lifting)
        world.bot.poll(URGENT_FEED)
    world.poll()
    assert "すべて解除されました" in world.slack.titles()[-1]


def test_a_warning_that_follows_a_summary_of_the_last_ones_end_is_a_first(world):
    windy = {"name": "wind", "match": {"hazards": "wind"}, "quiet_hours": "12:02-13:00"}
    world.team(notify=LOUD, rules=[windy])
    world.start().poll(wind(千代田区="05"))
    world.poll(wind(千代田区=""), rain(千代田区="03"), minutes=5)
    world.team(notify=LOUD, rules=[windy | {"quiet_hours": "22:00-07:00"}, {"match": {"hazards": "rain"}}])
    world.reload()
    assert any(title.startswith("<!channel> 【ルール追加】🟥 レベル３大雨警報") for title in world.slack.titles())


def test_a_rule_for_beginnings_hears_of_a_warning_whose_first_word_is_a_downgrade(bot):
    bot.follow(hazards="tsunami", statuses="発表", areas="秋田市")
    bot.receive(tsunami.grades({"秋田県": "52>51"}))
    assert "津波警報に切り替え" in bot.messages[-1].subject


def test_a_held_tsunami_warning_is_named_though_its_advisory_is_as_urgent(bot):
    bot.team(areas="秋田市", active="14:00-12:00", rules=[{"match": {"hazards": "tsunami"}}])
    bot.receive(*(tsunami.grades({"秋田県": step}) for step in ("00>51", "51>62")))
    bot.wait(hours=2)
    assert "津波警報" in bot.text


def test_reminders_that_wait_together_stay_a_reminder(world):
    world.team(remind="30m")
    world.start().poll(rain(千代田区="03"))
    world.slack.chaos = lambda method: "service_unavailable"
    for _ in range(2):
        world.poll(snapshot(千代田区="03"), minutes=31)
    world.slack.chaos = None
    world.poll(minutes=2)
    [_, again] = world.slack.titles()
    assert "【再通知】🟥 レベル３大雨警報 発表中" in again


def test_a_waiting_all_clear_gives_way_to_a_warning_without_naming_it_first(world):
    world.team(notify=LOUD)
    world.start()
    world.jma.faults["VPWW56"] = 404
    world.poll(wind(千代田区="05"), rain(新宿区="03"))
    world.poll(wind(千代田区=""), landslide(千代田区=""))
    world.jma.faults.clear()
    world.slack.chaos = lambda method: "service_unavailable"
    world.poll(minutes=2)
    told = len(world.slack.posts)
    world.team(notify=LOUD, areas=["千代田区", "新宿区"])
    world.bot.reloader.check(force=True)
    world.publish(wind(新宿区="15"))
    world.bot.poll(URGENT_FEED)
    world.slack.chaos = None
    world.poll(minutes=2)
    [warning] = world.slack.titles()[told:]
    assert warning.startswith("<!channel> 【ルール追加】🟥 レベル３大雨警報")


def test_a_backlog_leaves_held_news_to_its_summary(world):
    world.team(quiet_hours="12:03-14:00", rules=[{"name": "all"}])
    world.start()
    world.slack.chaos = lambda method: "service_unavailable"
    world.poll(rain(千代田区="10"))
    world.poll(wind(千代田区="15"))
    world.poll(rain(千代田区="03"), minutes=6)
    world.slack.chaos = None
    world.poll(minutes=2)
    [backlog] = posted(world)
    assert "レベル３大雨警報 発表中" in backlog
    assert "レベル３大雨警報 発表" not in backlog.replace("発表中", "")


def test_the_withdrawal_of_a_quake_does_not_look_calm_during_a_warning(bot):
    bot.team(areas="千代田区", rules=[{"match": {"hazards": ["rain", "earthquake"]}}])
    quake = Quake()
    bot.receive(rain(千代田区="03"), quake.towns(千代田区="7"), quake.withdrawal("VXSE53"))
    assert bot.messages[-1].subject.startswith("ℹ️ 地震 震度7 取消")


def test_a_shock_gets_its_towns_values_though_the_tremor_before_it_was_read_late(bot):
    bot.follow(areas="千代田区", hazards="earthquake")
    quake = Quake()
    tremor = quake.towns(千代田区="1")(bot.now + timedelta(minutes=1))
    bot.receive(quake.first_report(千代田区="6+"), tremor, quake.towns(千代田区="3"))
    assert [message.subject.partition("：")[0][2:] for message in bot.messages] == [
        "地震 地域の最大震度6強（速報）",
        "地震 震度3",
    ]


def test_the_true_value_follows_a_withdrawal_in_a_story_that_began_under_another_event_id(bot):
    bot.follow(areas="千代田区", hazards="earthquake")
    first, second = Quake(), Quake(minutes=1)
    bot.receive(first.first_report(千代田区="4"), second.towns(千代田区="7"), second.withdrawal("VXSE53"))
    bot.receive(second.towns(千代田区="3"))
    assert "地震 震度3：千代田区" in bot.messages[-1].subject


def test_a_warning_is_dated_while_an_old_telegram_of_its_kind_has_only_just_been_listed(world):
    world.team(rules=[{"match": {"hazards": ["rain", "earthquake"]}}])
    world.start().poll(rain(千代田区="43"))
    world.poll(hours=1)
    world.publish(rain(千代田区=""), ago=timedelta(minutes=40))
    world.bot.pollers["extra"].poll()
    world.publish(Quake(world.now).towns(千代田区="4"))
    world.bot.poll("eqvol")
    world.bot.courier.flush(0)
    assert "時点で発表中" in world.slack.titles()[-1]


def test_a_team_that_names_a_river_does_not_get_the_message_of_one_that_names_none(world):
    world.team("any", areas="盛岡市", notify=[{"slack": "#any"}])
    world.team("own", areas="盛岡市", notify=[{"slack": "#own"}], rules=[{"match": {"rivers": "中津川"}}])
    world.start().poll(lambda at: section_with_own_gauge(at, 3))
    [own], [other] = world.slack.to("#own"), world.slack.to("#any")
    assert ["中津川（山岸）はレベル3" in post["text"].partition("：")[0] for post in (own, other)] == [True, False]


def test_a_new_tsunami_known_only_from_its_gauges_stands_though_the_last_ones_lifting_is_read_late(bot):
    bot.follow(areas="秋田市", hazards="tsunami")
    bot.receive(tsunami.grades({"秋田県": "00>52"}))
    lifting = tsunami.grades({"秋田県": "52>73"})(bot.now + timedelta(minutes=1))
    bot.receive(tsunami.gauges({"秋田県": "73>62"}, {}))
    assert len(bot.messages) == 1
    bot.receive(lifting)
    assert "津波注意報に切り替え" in bot.messages[-1].subject


def test_gauges_that_repeat_an_earlier_start_do_not_outlast_a_later_lifting(bot):
    bot.follow(areas="秋田市", hazards="tsunami")
    bot.receive(*(tsunami.grades({"秋田県": step}) for step in ("73>62", "62>52")))
    bot.receive(tsunami.gauges({"秋田県": "73>62"}, {}), tsunami.grades({"秋田県": "52>73"}))
    assert "大津波警報 解除" in bot.messages[-1].subject


def correct_a_report(world, *late):
    """The telegrams were issued before the report of 12:30, and come after it."""
    world.poll(minutes=28)
    world.poll(minutes=2)
    world.publish(*late, ago=timedelta(minutes=2))
    world.poll()
    return next(post for post in posted(world) if "定時報告の訂正" in post)


def test_a_corrected_report_does_not_look_calm_after_a_grave_quake(world):
    world.team(report={"at": "12:30", "when_clear": True}, rules=[{"match": {"hazards": ["rain", "earthquake"]}}])
    world.publish(snapshot())
    world.start().poll(rain(千代田区="03"), Quake().towns(千代田区="6+"))
    assert "【定時報告の訂正】🔸" in correct_a_report(world, rain(千代田区=""))


def test_a_corrected_report_puts_the_gravest_words_first_though_its_gravest_news_has_none(world):
    rules = [
        {"match": {"hazards": "landslide"}},
        {"match": {"hazards": "wind"}, "message": "窓を閉める"},
        {"match": {"hazards": "rain"}, "message": "上の階へ"},
    ]
    world.team(report={"at": "12:30"}, rules=rules)
    world.start().poll(rain(千代田区="43"))
    text = correct_a_report(world, landslide(千代田区="49"), wind(千代田区="05"))
    assert text.index("上の階へ") < text.index("窓を閉める")


def test_a_tsunami_advisory_does_not_lead_a_rainband_that_is_as_urgent_and_more_severe(bot):
    bot.follow(areas="秋田市", hazards=["tsunami", "bulletin"])
    bot.receive(lambda at: builders.bulletin(at, "線状降水帯発生", ["050010"], "JPSN1_1"))
    bot.receive(tsunami.grades({"秋田県": "00>62"}))
    assert bot.letters[-1].subject.startswith("【最新の状況】🟪 線状降水帯発生 発表中")


@pytest.mark.parametrize(
    ("known", "late", "repeated", "minutes"),
    [
        ("00>51", "51>62", "62>51", 5),
        ("00>51", "51>73", "73>51", 5),
        ("00>51", "51>62", "51>51", 40),
        ("00>52", "52>62", "62>51", 5),
    ],
)
def test_a_tsunami_warning_that_the_gauges_show_to_be_back_outlasts_an_easing_that_is_read_late(
    bot, known, late, repeated, minutes
):
    bot.follow(areas="秋田市", hazards="tsunami")
    bot.receive(tsunami.grades({"秋田県": known}))
    easing = tsunami.grades({"秋田県": late})(bot.now + timedelta(minutes=1))
    bot.wait(minutes=minutes)
    bot.receive(tsunami.gauges({"秋田県": repeated}, {}), easing)
    assert [change.alert.kind.name for change in bot.steps[-1].state.in_force(towns=frozenset({town("秋田市")}))][
        :1
    ] == ["津波警報"]
    assert all("ただちに避難" in letter.subject for letter in bot.letters)


@pytest.mark.parametrize("start", ["00>51", "62>51"])
def test_gauges_that_only_lag_behind_an_easing_do_not_outlast_it(bot, start):
    bot.follow(areas="秋田市", hazards="tsunami")
    bot.receive(tsunami.grades({"秋田県": start}))
    easing = tsunami.grades({"秋田県": "51>62"})(bot.now + timedelta(minutes=4))
    bot.receive(tsunami.gauges({"秋田県": start}, {}), easing)
    assert "津波注意報に切り替え" in bot.messages[-1].subject


def test_a_summary_ends_on_the_present_though_an_earlier_rule_hears_only_of_that(bot):
    quiet = {"quiet_hours": "12:00-13:00"}
    rules = [{"match": {"kinds": "レベル２大雨注意報"}, **quiet}, {"match": {"min_level": 2}, **quiet}]
    bot.team(areas="千代田区", rules=rules)
    bot.receive(rain(千代田区="03"), rain(千代田区="10"))
    bot.wait(hours=1)
    assert [message.subject for message in bot.messages] == ["【まとめ】🟨 レベル２大雨注意報 発表：千代田区"]
