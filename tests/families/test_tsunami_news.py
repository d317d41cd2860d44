"""What is news while a tsunami's grade stays the same, and what its gauges' telegrams can tell."""

from datetime import timedelta
from itertools import permutations

import pytest

from bot.model.letters import Placement
from bot.state.codec import pack_sheet, unpack_sheet
from bot.state.merge import merge
from bot.state.sheets import State
from tests.support.story import NOON, read, snapshot
from tests.support.tsunami import EVACUATE, EVENT, MAY_GROW, gauges, grades, withdrawal

IWATE, MIYAGI = "岩手県", "宮城県"
OTHER = {"event_id": "20260701121000"}


def iwate(step, **fields):
    return grades({IWATE: step}, **fields)


def repeat(step, seen=None, stations=None, **fields):
    return gauges({IWATE: step}, {IWATE: {"釜石": seen}} if seen else {}, {IWATE: stations or {}}, **fields)


def headings(bot):
    return [message.subject.partition("：")[0] for message in bot.messages]


@pytest.fixture
def kamaishi(bot):
    bot.follow(areas="釜石市", hazards="tsunami")
    return bot


# Arrivals. The first telegram of each story is sent at 12:05, and the others five minutes apart.


@pytest.mark.parametrize("telegram", [iwate, repeat])
@pytest.mark.parametrize("sooner", ["ただちに", "12:20 ただちに", "到達中", "到達", "13:00"])
def test_an_arrival_that_comes_sooner_is_loud(kamaishi, telegram, sooner):
    kamaishi.receive(iwate("00>51 ３ｍ 15:30"), telegram(f"51>51 ３ｍ {sooner}"))
    assert headings(kamaishi) == ["🟥 津波警報 発表", "🟥 津波警報 到達が早まりました"]
    assert kamaishi.messages[1].placement is Placement.TOP
    assert "これまでの到達予想は7月1日 15:30" in kamaishi.text


def test_later_words_on_the_same_arrival_do_not_ring_again(kamaishi):
    kamaishi.receive(iwate("00>51 ３ｍ 15:30"), iwate("51>51 ３ｍ ただちに"), repeat("00>51 ３ｍ 15:30"))
    kamaishi.receive(repeat("51>51 ３ｍ ただちに"), repeat("51>51 ３ｍ 到達中"), iwate("51>51 ３ｍ 到達"))
    assert kamaishi.changes == ["issued", "raised"]


@pytest.mark.parametrize("word", ["到達中", "16:00"])
def test_an_arrival_on_time_or_put_back_is_only_an_edit(kamaishi, word):
    kamaishi.receive(iwate("00>51 ３ｍ 12:10"), iwate(f"51>51 ３ｍ {word}"))
    assert [letter.placement for letter in kamaishi.letters] == [Placement.TOP, Placement.EDIT]


def test_an_arrival_that_comes_sooner_at_the_towns_own_station_is_loud(kamaishi):
    kamaishi.receive(iwate("00>51 ３ｍ 到達中"))
    for own, other in (("14:00", "14:00"), ("14:00", "13:00"), ("13:30", "13:00")):
        kamaishi.receive(repeat("00>51 ３ｍ 到達中", stations={"釜石": own, "宮古": other}))
    assert kamaishi.changes == ["issued", "raised"]
    assert "観測点 釜石：到達予想 7月1日 13:30" in kamaishi.text


@pytest.mark.parametrize("statuses", ["発表", "raised"])
def test_a_rule_with_statuses_hears_every_worsening(bot, statuses):
    bot.follow(areas="釜石市", hazards="tsunami", statuses=statuses)
    bot.receive(iwate("00>53 ５ｍ 15:30"), iwate("53>52 ５ｍ ただちに"), repeat("52>52 １０ｍ ただちに"))
    bot.receive(repeat("52>52 １０ｍ 到達", "観測中"), repeat("52>52 １０ｍ 到達", "１１ｍ"))
    assert bot.changes.count("raised") == 4


# Heights.


@pytest.mark.parametrize(
    ("was", "now", "told"),
    [
        ("巨大", "５ｍ", "continued"),
        ("巨大", "１０ｍ", "raised"),
        ("巨大", "１０ｍ超", "raised"),
        ("５ｍ", "巨大", "raised"),
        ("１０ｍ", "巨大", "raised"),
        ("１０ｍ超", "巨大", "continued"),
    ],
)
def test_a_word_in_place_of_a_figure_is_never_called_a_rise_but_can_ring(kamaishi, was, now, told):
    kamaishi.receive(iwate(f"00>53 {was}"), iwate(f"53>52 {now}"), repeat(f"00>53 {was}"), repeat(f"53>52 {now}"))
    assert kamaishi.changes == ["issued", told]
    assert headings(kamaishi)[1] == "⬛ 大津波警報 継続・予想される高さを更新"


def test_a_greater_height_seen_only_in_the_gauges_telegram_is_told_once(kamaishi):
    lost = iwate("53>52 １０ｍ")(NOON + timedelta(minutes=8))
    kamaishi.receive(iwate("00>53 ５ｍ"), repeat("53>52 １０ｍ"), lost, repeat("53>52 １０ｍ"), iwate("52>52 １０ｍ"))
    assert headings(kamaishi) == ["⬛ 大津波警報 発表", "⬛ 大津波警報 予想される高さを引き上げ"]


# Telegrams that were lost, and repeats that are out of date.


@pytest.mark.parametrize("step", ["72>53 １０ｍ", "72>51 ３ｍ"])
def test_a_warning_after_a_lifting_is_told_from_the_gauges_telegram_with_the_call_to_evacuate(kamaishi, step):
    kamaishi.receive(iwate("00>62 １ｍ"), iwate("62>72"), repeat(step))
    assert kamaishi.changes == ["issued", "lifted", "issued"]
    assert "避難" in kamaishi.messages[-1].subject
    assert "高台" in kamaishi.text


@pytest.mark.parametrize(
    ("story", "last"),
    [
        (["00>62", "62>72"], "72>62"),
        (["00>51", "51>62"], "62>51"),
        (["00>53", "53>62"], "62>51"),
        (["00>53", "53>73"], "00>51"),
    ],
)
def test_a_return_to_the_grade_that_was_just_left_is_told(kamaishi, story, last):
    kamaishi.receive(*map(iwate, story), repeat(last))
    assert kamaishi.changes[2:] in (["issued"], ["raised"])


@pytest.mark.parametrize(
    "story",
    [["00>62", "62>72"], ["00>53", "53>50"], ["00>62", "62>51", "51>62"], ["00>53 １０ｍ", "53>52 ５ｍ"]],
)
def test_a_repeat_of_the_telegram_before_the_last_revives_nothing(kamaishi, story):
    kamaishi.receive(*map(iwate, story), repeat(story[-2]))
    assert len(kamaishi.messages) == len(story)


def test_a_repeat_revives_nothing_that_was_withdrawn(kamaishi):
    kamaishi.receive(iwate("00>51"), withdrawal(), repeat("00>51"))
    assert kamaishi.changes == ["issued", "cancelled"]


def test_a_repeat_long_after_a_lifting_is_of_a_new_warning(kamaishi):
    kamaishi.receive(iwate("00>51"), iwate("51>50"))
    kamaishi.wait(hours=1)
    kamaishi.receive(repeat("00>51"))
    assert kamaishi.changes == ["issued", "lifted", "issued"]


@pytest.mark.parametrize("step", ["62>51", "51>51"])
def test_a_repeat_a_quarter_of_an_hour_after_a_downgrade_is_of_a_new_rise(kamaishi, step):
    kamaishi.receive(iwate("00>62"), iwate("62>51"), iwate("51>62"))
    kamaishi.wait(minutes=10)
    kamaishi.receive(repeat(step))
    assert kamaishi.changes == ["issued", "raised", "lowered", "raised"]


def test_a_rise_is_taken_from_a_repeat_that_a_later_one_has_passed(kamaishi):
    kamaishi.receive(iwate("00>52"), iwate("52>62"))
    rise = repeat("62>52")(kamaishi.now + timedelta(minutes=2))
    kamaishi.receive(repeat("52>52"), rise)
    assert kamaishi.changes == ["issued", "lowered", "raised"]


def test_a_late_telegram_does_not_undo_a_rise_and_brings_its_advice(kamaishi):
    older, lost = (iwate(step)(NOON + timedelta(minutes=at)) for step, at in (("62>62", 7), ("62>51", 8)))
    kamaishi.receive(iwate("00>62"), repeat("62>51"), older, lost)
    assert kamaishi.changes == ["issued", "raised"]
    assert EVACUATE in kamaishi.letters[-1].text


def test_a_late_lifting_ends_what_was_begun_by_a_repeat_that_crossed_it(kamaishi):
    lifting = iwate("62>60")(NOON + timedelta(minutes=4))
    kamaishi.receive(repeat("00>62"), lifting)
    assert kamaishi.changes == ["issued", "lifted"]


def test_a_second_coast_seen_only_in_the_gauges_telegram_is_told(bot):
    bot.follow(areas="横須賀市", hazards="tsunami")
    bot.receive(grades({"東京湾内湾": "00>51"}), gauges({"東京湾内湾": "51>51", "相模湾・三浦半島": "00>51"}, {}))
    assert bot.changes == ["issued", "raised"]


# Waves.


@pytest.mark.parametrize("seen", ["観測中", "０．２ｍ", "到達"])
def test_the_first_wave_is_a_message_that_gives_no_comfort(kamaishi, seen):
    kamaishi.receive(iwate("00>51 ３ｍ 到達中"), repeat("00>51 ３ｍ 到達", seen))
    assert kamaishi.messages[1].subject == (
        "🟥 津波警報 津波を観測：釜石市（岩手県）　沿岸部・川沿いはただちに避難　"
        "さらに高い津波のおそれ、予想される高さ「3m」"
    )
    assert MAY_GROW in kamaishi.text
    assert EVACUATE in kamaishi.text


def test_a_gauge_that_is_down_has_seen_no_wave(kamaishi):
    kamaishi.receive(iwate("00>51 ３ｍ"), repeat("00>51 ３ｍ", "欠測"))
    assert kamaishi.changes == ["issued"]


def test_the_first_wave_under_an_advisory_is_shown_in_the_channel_without_ringing(bot):
    bot.follow(areas="釜石市", hazards="tsunami", statuses="発表")
    bot.receive(iwate("00>62 １ｍ"), repeat("00>62 １ｍ", "微弱"))
    assert [message.placement for message in bot.messages] == [Placement.TOP, Placement.BROADCAST]


def test_hours_of_readings_bring_a_message_only_for_each_class_above_the_forecast(bot):
    bot.team(areas="釜石市", notify={"email": "a@example.com"}, rules=[{"match": {"hazards": "tsunami"}}])
    bot.receive(iwate("00>51 ３ｍ"), *(repeat("00>51 ３ｍ", f"{tenths / 10}ｍ") for tenths in range(2, 68, 2)))
    above = "🟥 津波警報 予想を超える津波を観測"
    assert headings(bot) == ["🟥 津波警報 発表", "🟥 津波警報 津波を観測", above, above]
    assert "釜石で3.2m" in bot.messages[2].subject
    assert "釜石で5.2m" in bot.messages[3].subject


def test_a_wave_is_not_told_again_after_other_telegrams_or_under_a_lower_forecast(kamaishi):
    kamaishi.receive(iwate("00>51 ３ｍ"), repeat("00>51 ３ｍ", "１．２ｍ"), iwate("51>51 ３ｍ"), repeat("51>51 ３ｍ"))
    kamaishi.receive(repeat("51>51 ３ｍ", "１．２ｍ"), iwate("51>62 １ｍ"), repeat("51>62 １ｍ", "１．２ｍ"))
    assert kamaishi.changes == ["issued", "raised", "lowered"]


def test_a_wave_on_another_coast_is_not_the_teams(kamaishi):
    steps = {IWATE: "00>51 ３ｍ", MIYAGI: "00>51 ３ｍ"}
    kamaishi.receive(grades(steps), gauges(steps, {MIYAGI: "４ｍ"}))
    assert len(kamaishi.letters) == 1


@pytest.mark.parametrize(("town", "station"), [("釜石市", "釜石"), ("大槌町", "釜石"), ("洋野町", "久慈港")])
def test_a_team_gets_the_arrival_and_high_tide_of_its_own_or_nearest_station(bot, town, station):
    stations = dict.fromkeys(("宮古", "大船渡", "釜石", "久慈港"), "13:10 満潮19:47")
    bot.follow(areas=town, hazards="tsunami")
    bot.receive(iwate("00>51 ３ｍ 13:00"), repeat("00>51 ３ｍ 13:00", stations=stations), iwate("51>53 ５ｍ 13:00"))
    lines = [line.strip() for line in bot.text.splitlines() if "観測点" in line]
    assert lines == [f"観測点 {station}：到達予想 7月1日 13:10、満潮 7月1日 19:47"]


def test_the_times_at_its_stations_are_a_message_only_where_the_first_cannot_be_edited(bot):
    notify = [{"slack": "#bosai"}, {"email": "a@example.com"}]
    bot.team(areas="釜石市", notify=notify, rules=[{"match": {"hazards": "tsunami"}}])
    tides = repeat("00>51 ３ｍ 13:00", stations={"釜石": "13:10 満潮19:47"})
    bot.receive(iwate("00>51 ３ｍ 13:00"), tides, tides)
    told = [(letter.destination.channel, letter.placement) for letter in bot.letters if "満潮 7月1日" in letter.text]
    assert sorted(told) == [("email", Placement.BROADCAST), ("slack", Placement.EDIT)]


def test_times_that_come_in_the_same_poll_as_the_warning_are_a_part_of_its_message(kamaishi):
    kamaishi.receive([iwate("00>51 ３ｍ")(NOON), repeat("00>51 ３ｍ", stations={"釜石": "13:10 満潮19:47"})])
    assert headings(kamaishi) == ["🟥 津波警報 発表"]
    assert "満潮 7月1日 19:47" in kamaishi.text


# Two tsunami at once.


def test_a_warning_stands_until_its_own_event_ends_it(kamaishi):
    kamaishi.receive(iwate("00>51"), iwate("00>62", **OTHER), iwate("62>60", **OTHER))
    assert kamaishi.changes == ["issued"]
    kamaishi.receive(iwate("51>50"))
    assert kamaishi.changes == ["issued", "lifted"]


@pytest.mark.parametrize("first_to_end", [{}, OTHER])
def test_the_end_of_one_of_two_equal_warnings_is_no_news(kamaishi, first_to_end):
    kamaishi.receive(iwate("00>51"), iwate("00>51", **OTHER), iwate("51>51"), iwate("51>51", **OTHER))
    kamaishi.receive(iwate("51>50", **first_to_end))
    assert kamaishi.changes == ["issued", "issued"]


def test_the_milder_event_remains_when_the_worse_one_ends(kamaishi):
    kamaishi.receive(iwate("00>62"), iwate("00>53", **OTHER), iwate("53>50", headline="解除しました。", **OTHER))
    assert headings(kamaishi) == ["🟨 津波注意報 発表", "⬛ 大津波警報 発表", "🟨 津波注意報に切り替え"]
    assert "解除しました" not in kamaishi.text


def test_two_events_that_jma_has_joined_end_together(kamaishi):
    kamaishi.receive(iwate("00>51"), iwate("00>62", **OTHER), iwate("51>50", event_id=f"{EVENT} {OTHER['event_id']}"))
    assert kamaishi.changes == ["issued", "lifted"]


def test_an_event_whose_end_was_missed_days_ago_does_not_outlast_the_next(kamaishi):
    kamaishi.receive(iwate("00>62"))
    kamaishi.wait(days=4)
    kamaishi.receive(iwate("00>62", **OTHER), iwate("62>60", **OTHER))
    assert kamaishi.changes == ["issued", "issued", "lifted"]


def test_two_events_end_in_the_same_grade_in_any_order_and_through_the_store():
    makers = [iwate("00>51"), iwate("00>53", **OTHER), iwate("51>62"), iwate("53>50", **OTHER)]
    reports = [read(maker(NOON + timedelta(hours=index))) for index, maker in enumerate(makers)]
    for order in permutations(reports):
        state = State()
        for report in order:
            edits, _ = merge(state, report)
            state = state.with_edits({key: unpack_sheet(pack_sheet(sheet)) for key, sheet in edits.items()})
        assert {change.alert.kind.name for change in state.in_force()} == {"津波注意報"}


# The running bot.


def test_an_unread_telegram_of_the_gauges_holds_back_the_all_clear_for_half_an_hour_at_most(world):
    world.team(areas="釜石市", rules=[{"match": {"hazards": "tsunami"}}])
    world.publish(snapshot())
    world.start().poll(iwate("00>62"))
    world.jma.faults["VTSE51"] = 404
    world.poll(repeat("00>62"))
    world.poll(iwate("62>60"))
    assert world.slack.titles()[-1].startswith("⚠️ 津波注意報 解除")
    world.poll(snapshot(), minutes=31)
    assert world.slack.titles()[-1].startswith("⬜")


def test_a_first_wave_that_is_read_with_a_downgrade_is_told_to_a_rule_for_beginnings(bot):
    bot.follow(areas="釜石市", hazards="tsunami", statuses="発表")
    bot.rehearsal.pipeline.live = True
    bot.receive(iwate("00>51 ３ｍ"))
    late = [iwate("51>62 １ｍ")(bot.now + timedelta(minutes=1)), repeat("51>62 １ｍ", "０．３ｍ")]
    bot.wait(hours=1)
    bot.receive(late)
    assert "釜石 0.3m" in bot.text
