"""Tsunami, from made-up telegrams."""

import json
from datetime import timedelta
from itertools import permutations

import pytest

from bot.families.tsunami.regions import regions
from bot.model.letters import FOREMOST, Placement
from bot.model.reports import UnreadableError
from bot.sources import wanted
from bot.sources.atom import Entry
from bot.state.merge import merge
from bot.state.sheets import State
from tests.support.story import NOON, rain, read, snapshot, write_yaml
from tests.support.tsunami import EVENT, gauges, grades, withdrawal

NOTO, BAY, SAGAMI = "石川県能登", "東京湾内湾", "相模湾・三浦半島"
GO = "沿岸部・川沿いはただちに避難"
HOUR = timedelta(hours=1)


def noto(step, **fields):
    return grades({NOTO: step}, **fields)


def titles(bot):
    return [message.subject for message in bot.messages]


@pytest.fixture
def wajima(bot):
    bot.follow(areas="輪島市", hazards="tsunami")
    return bot


def test_every_start_rise_and_end_is_told_with_the_towns_own_coast(wajima):
    wajima.receive(*map(noto, ["00>62 １ｍ", "62>53 ５ｍ", "53>52 ５ｍ", "52>52 １０ｍ", "52>62 １ｍ", "62>72"]))
    assert titles(wajima) == [
        "🟨 津波注意報 発表：輪島市（石川県能登）　予想される高さ「1m」",
        "⬛ 大津波警報 発表：輪島市（石川県能登）　沿岸部・川沿いはただちに避難　予想される高さ「5m」",
        f"⬛ 大津波警報 予想される高さを引き上げ：輪島市（石川県能登）　{GO}　予想される高さ「10m」",
        "🟨 津波注意報に切り替え：輪島市（石川県能登）　予想される高さ「1m」",
        "⬜ 津波注意報 解除：輪島市（石川県能登）",
    ]
    assert [message.placement for message in wajima.messages[:3]] == [Placement.TOP] * 3
    assert "Keihoによる推定" in wajima.messages[0].text


@pytest.mark.parametrize("ending", ["51>50", "51>73", "51>60", "51>72", "51>71", "51>00"])
def test_it_ends_whatever_code_ends_it(wajima, ending):
    wajima.receive(noto("00>51"), noto(ending))
    assert wajima.changes == ["issued", "lifted"]


def test_a_forecast_of_slight_change_is_never_told(wajima):
    wajima.receive(noto("00>71 ０．２ｍ未満"), noto("71>71"))
    assert wajima.messages == []


def test_a_rule_that_does_not_ask_hears_of_none(bot):
    bot.follow(areas="輪島市", min_severity="warning")
    bot.receive(noto("00>53"))
    assert bot.messages == []


@pytest.mark.parametrize(("was", "now", "told"), [("巨大", "５ｍ", "continued"), ("１０ｍ", "１０ｍ超", "raised")])
def test_a_new_height_is_told_once(wajima, was, now, told):
    wajima.receive(noto(f"00>53 {was}"), noto(f"53>52 {now}"), noto(f"52>52 {now}"))
    assert wajima.changes == ["issued", told]


def test_even_an_advisory_passes_quiet_hours(bot):
    bot.team(areas="輪島市", quiet_hours="11:00-15:00", rules=[{"match": {"hazards": "tsunami"}}])
    bot.receive(noto("00>62"))
    assert bot.changes == ["issued"]


def test_it_leads_its_message_and_is_foremost_in_delivery(bot):
    bot.follow(areas="輪島市", hazards=["rain", "tsunami"])
    bot.receive(rain(輪島市="03"), [rain(輪島市="43"), noto("00>51")])
    assert "津波警報 発表" in titles(bot)[1]
    assert [message.priority >= FOREMOST for message in bot.messages] == [False, True]


def test_its_end_is_shown_in_the_channel_though_weather_keeps_the_thread_open(bot):
    bot.follow(areas="輪島市", hazards=["rain", "tsunami"])
    bot.receive(rain(輪島市="10"), noto("00>53"), noto("53>62"), noto("62>60"))
    assert [message.placement for message in bot.messages[2:]] == [Placement.BROADCAST] * 2


def test_it_is_downloaded_before_all_else():
    entries = [Entry(c, c, c, "010000", NOON + HOUR * n) for n, c in enumerate(["VTSE41", "VPHW51", "VPWW55"])]
    assert min(entries, key=wanted.download_order).telegram == "VTSE41"


# Coasts.


def test_a_town_with_two_coasts_has_the_higher_grade_until_both_are_lifted(bot):
    bot.follow(areas="横須賀市", hazards="tsunami")
    steps = [("00>62", "00>51"), ("62>62", "51>73"), ("62>60", "73>71")]
    bot.receive(*(grades({BAY: bay, SAGAMI: sagami}) for bay, sagami in steps))
    assert titles(bot) == [
        "🟥 津波警報 発表：横須賀市（相模湾・三浦半島）　沿岸部・川沿いはただちに避難",
        "🟨 津波注意報に切り替え：横須賀市（東京湾内湾）",
        "⬜ 津波注意報 解除：横須賀市（東京湾内湾）",
    ]


def test_a_coast_is_never_said_to_be_lowered_because_a_town_on_it_was(bot):
    bot.follow(areas=["横須賀市", "富津市"], hazards="tsunami")
    bot.receive(*(grades({BAY: "62>62", SAGAMI: step, "千葉県内房": step}) for step in ("00>51", "51>50")))
    assert titles(bot)[-1] == "🟨 津波注意報に切り替え：富津市、横須賀市（東京湾内湾）"


def test_a_place_off_the_coast_hears_of_the_region_that_it_names_and_of_nothing_else_there(bot):
    bot.follow(areas="八潮市", hazards="rain", tsunami_regions=BAY)
    bot.receive(rain(江東区="03"), grades({SAGAMI: "00>53"}), grades({SAGAMI: "53>52", BAY: "00>62"}))
    bot.receive(rain(八潮市="03"), rain(before={"八潮市": "03"}, 八潮市=""))
    assert titles(bot)[0] == "🟨 津波注意報 発表：東京湾内湾"
    assert len(bot.messages) == 3
    assert "すべて解除" not in bot.text


@pytest.mark.parametrize(("areas", "heard"), [({"areas": "輪島市"}, {NOTO, BAY}), ({}, {BAY})])
def test_named_regions_add_to_a_rules_own_coasts_or_else_are_all_that_it_has(bot, areas, heard):
    bot.follow(tsunami_regions="312", **areas)
    bot.receive(grades({NOTO: "00>51", BAY: "00>62", "高知県": "00>51"}))
    assert {change["tsunami_region"] for change in bot.messages[0].changes} == heard


def test_every_region_can_be_named(bot):
    names = [region.name for region in regions().values()]
    bot.follow(areas="甲府市", tsunami_regions=names)
    bot.receive(grades(dict.fromkeys(names, "00>62")))
    assert (len(names), [name for name in names if name not in bot.text]) == (66, [])


def test_a_region_or_code_that_jma_has_added_is_told_and_reported(bot):
    bot.follow(hazards="tsunami")
    telegram = grades({"新しい沿岸": "00>54"})
    bot.receive(telegram)
    assert titles(bot) == ["🟥 新しい種別 発表：新しい沿岸　沿岸部・川沿いはただちに避難"]
    assert read(telegram(NOON)).unknown == {"tsunami kind 54", "tsunami region 999 新しい沿岸"}


def test_a_telegram_with_no_regions_is_unreadable_and_lifts_nothing():
    with pytest.raises(UnreadableError):
        read(grades({})(NOON))


# Series.


def test_an_event_id_that_grows_is_the_same_tsunami(wajima):
    both = f"{EVENT} 20260701121000"
    wajima.receive(noto("00>51"), noto("51>51", event_id=both), withdrawal(event_id=f"{both} 20260701121500"))
    assert wajima.changes == ["issued", "cancelled"]
    assert "すべて解除" not in wajima.text


def test_another_quakes_telegrams_end_nothing(wajima):
    wajima.receive(noto("00>51"), grades({BAY: "00>71"}, event_id="1"), withdrawal(event_id="1"))
    assert wajima.changes == ["issued"]


def test_a_new_tsunami_is_told_though_the_end_of_the_last_was_missed(wajima):
    wajima.receive(noto("00>62"), noto("00>62", event_id="2"))
    assert wajima.changes == ["issued", "issued"]


def test_a_warning_after_a_cancellation_is_told(wajima):
    wajima.receive(noto("00>51"), withdrawal(), noto("00>51"))
    assert wajima.changes == ["issued", "cancelled", "issued"]


def test_the_end_of_a_forecasts_validity_does_not_end_a_new_warning(wajima):
    wajima.receive(noto("00>62"), noto("62>72", valid_until=NOON + HOUR), noto("72>51"))
    wajima.wait(hours=30)
    assert wajima.changes == ["issued", "lifted", "issued"]
    assert [change.alert.kind.name for change in wajima.rehearsal.pipeline.state.in_force()][:1] == ["津波警報"]


def test_any_order_of_arrival_ends_in_the_same_grades():
    makers = [
        grades({NOTO: "00>62", BAY: "00>62"}),
        gauges({NOTO: "00>62", BAY: "00>62"}, {NOTO: "０．３ｍ"}),
        grades({NOTO: "62>51", BAY: "62>60"}),
        gauges({NOTO: "62>51", BAY: "62>60"}, {NOTO: "１．２ｍ"}),
        grades({NOTO: "51>62"}),
    ]
    reports = [read(maker(NOON + index * HOUR)) for index, maker in enumerate(makers)]
    for order in permutations(reports):
        state = State()
        for report in order:
            state = state.with_edits(merge(state, report)[0])
        assert {(c.alert.subject, c.alert.kind.name) for c in state.in_force()} == {(NOTO, "津波注意報")}


def test_a_drill_and_a_correction_say_what_they_are(bot):
    bot.follow(areas="輪島市", hazards="tsunami", drills=True)
    bot.receive(noto("00>53", mode="訓練"), noto("00>62"), noto("00>51", info_type="訂正"))
    assert [title.partition(" ")[0] for title in titles(bot)] == ["【訓練】⬛", "🟨", "【訂正】🟥"]
    assert bot.messages[0].priority < FOREMOST


# Gauges.


@pytest.mark.parametrize("statuses", [{}, {"statuses": ["発表", "継続"]}])
def test_observations_after_the_first_only_update_the_first_message(bot, statuses):
    bot.follow(areas="輪島市", hazards="tsunami", **statuses)
    bot.receive(
        noto("62>51"), gauges({NOTO: "62>51"}, {NOTO: "０．５ｍ"}), gauges({NOTO: "62>51"}, {NOTO: "１．２ｍ以上"})
    )
    assert len(bot.messages) == 2
    assert "架空港 1.2m以上" in bot.letters[-1].text


def test_withdrawn_observations_leave_the_warning(wajima):
    wajima.receive(noto("00>51"), gauges({NOTO: "00>51"}, {NOTO: "０．５ｍ"}), withdrawal("VTSE51"))
    assert wajima.changes == ["issued", "raised"]
    assert "津波警報 発表中" in wajima.letters[-1].text
    assert "架空港" not in wajima.letters[-1].text


def test_observations_neither_lower_a_grade_nor_revive_one(wajima):
    wajima.receive(noto("00>51"), gauges({NOTO: "00>62"}, {}), noto("51>62"), gauges({NOTO: "00>51"}, {}))
    wajima.receive(noto("62>60"), gauges({NOTO: "51>62"}, {}))
    assert wajima.changes == ["issued", "lowered", "lifted"]


def test_observations_tell_of_a_start_or_rise_whose_own_telegram_was_lost(wajima):
    wajima.receive(gauges({NOTO: "00>62"}, {}), gauges({NOTO: "62>51"}, {}), noto("51>51"), noto("51>50"))
    assert wajima.changes == ["issued", "raised", "lifted"]


# The running bot.


def test_it_is_in_force_across_a_first_start_and_a_restart(each_database):
    world = each_database
    world.team(areas="輪島市", rules=[{"match": {"hazards": "tsunami"}}])
    world.publish(noto("00>53 ５ｍ"), ago=18 * HOUR)
    world.publish(noto("53>51 ３ｍ"), ago=14 * HOUR)
    world.publish(snapshot())
    world.jma.scrolled_off = 2
    world.start().start().poll(gauges({NOTO: "53>51 ３ｍ"}, {NOTO: "０．８ｍ"}))
    world.start().poll(noto("51>73"))
    first, wave, last = world.slack.titles()
    assert (
        first
        == "【監視開始】🟥 津波警報 発表中：輪島市（石川県能登）　沿岸部・川沿いはただちに避難　予想される高さ「3m」"
    )
    assert wave.startswith("🟥 津波警報 津波を観測")
    assert last == "⬜ 津波警報 解除：輪島市（石川県能登）"


def test_an_advisory_does_not_lead_a_level_5_in_its_message(world):
    world.team(areas="輪島市", rules=[{"match": {"hazards": ["tsunami", "rain"], "min_severity": 2}}])
    world.publish(noto("00>62"), ago=HOUR)
    world.publish(snapshot(輪島市="33"))
    world.start()
    (title,) = world.slack.titles()
    assert title == "【監視開始】⬛ レベル５大雨特別警報 発表中：輪島市（ほか1件）"


def test_status_shows_a_named_region(world):
    world.team(areas="八潮市", rules=[{"match": {"tsunami_regions": BAY}}])
    world.start().poll(grades({BAY: "00>51"}))
    assert "津波警報" in world.cli("status").stdout


# Commands.


def test_areas_shows_a_towns_coasts_and_whose_table_that_is(cli):
    assert json.loads(cli("areas", "--json", "横須賀市").stdout.splitlines()[0])["tsunami_regions"] == [BAY, SAGAMI]
    shown = cli("areas", "輪島市").stdout
    assert NOTO in shown
    assert "It is not JMA's" in shown


@pytest.mark.parametrize(
    ("match", "said"),
    [
        ({"areas": "墨田区", "hazards": "tsunami"}, "add `tsunami_regions: 東京湾内湾`"),
        ({"areas": "甲府市", "hazards": "tsunami"}, "so it hears of no tsunami"),
        ({"areas": "墨田区", "hazards": "tsunami", "min_severity": "warning"}, ""),
        ({"areas": "墨田区", "hazards": "tsunami", "nearby_coasts": False}, "so it hears of no tsunami"),
        ({"areas": ["墨田区", "輪島市"], "hazards": "tsunami"}, ""),
        ({"areas": ["墨田区", "江東区"], "hazards": "tsunami"}, ""),
        ({"areas": "墨田区", "tsunami_regions": BAY}, ""),
        ({"areas": "江東区", "hazards": "tsunami"}, ""),
    ],
)
def test_check_notes_a_rule_with_no_coast(cli, tmp_path, match, said):
    write_yaml(tmp_path / "config.yaml", "")
    write_yaml(tmp_path / "rules/a.yaml", {"notify": "console", "rules": [{"match": match}]})
    result = cli("check", "--strict")
    assert (result.exit_code, "coast in Keiho" in result.output) == (0, bool(said))
    assert said in result.output


def test_a_misspelt_region_is_an_error_with_a_suggestion(cli, tmp_path):
    write_yaml(tmp_path / "config.yaml", "")
    write_yaml(tmp_path / "rules/a.yaml", {"notify": "console", "rules": [{"match": {"tsunami_regions": "東京湾"}}]})
    assert "Did you mean 東京湾内湾?" in cli("check").output
