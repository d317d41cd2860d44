"""What a team hears of a quake."""

from dataclasses import replace
from datetime import timedelta

import pytest

from bot.made_up.quakes import SILENT
from bot.model.letters import Placement
from tests.support.quakes import Quake
from tests.support.story import NOON, rain, write_yaml

QUAKE = Quake()
USUAL = ("津波注意報", "線状降水帯発生", "記録的短時間大雨")


def told(bot):
    return [sorted({(c["intensity"], c["provisional"]) for c in m.changes}, key=str) for m in bot.messages]


def placements(bot):
    return [message.placement.value for message in bot.messages]


def edits(bot):
    return [letter for letter in bot.letters if letter.placement is Placement.EDIT]


@pytest.fixture
def office(bot):
    bot.team(
        areas="千代田区", notify=[{"slack": "#bosai", "mention": "here"}], rules=[{"match": {"hazards": "earthquake"}}]
    )
    return bot


def test_a_rule_that_does_not_ask_hears_of_no_quake(bot):
    bot.follow(min_severity="advisory")
    bot.receive(QUAKE.towns(千代田区="7"))
    assert bot.letters == []


@pytest.mark.parametrize("spelling", ["5-", "5弱", "震度５弱", "震度5弱以上"])
def test_a_threshold_is_written_as_people_write_it(bot, spelling):
    bot.follow(min_intensity=spelling)
    bot.receive(QUAKE.towns(千代田区="4", 新宿区="5-", 江東区="5+"))
    assert told(bot) == [[("5+", False), ("5-", False)]]


def test_a_regions_value_is_never_put_beside_a_towns_name(office):
    office.receive(QUAKE.first_report(江東区="5+"))
    assert office.messages[0].subject == "🟪 地震 地域の最大震度5強（速報）：東京都２３区（7月1日 12:00ころ）"
    assert "千代田区" not in office.text
    assert [change["area_code"] for change in office.messages[0].changes] == ["1310100"]


@pytest.mark.parametrize("own", ["2", "4", "5-"])
def test_each_town_then_gets_its_own_value_once(office, own):
    office.receive(QUAKE.first_report(江東区="4"), QUAKE.first_report(江東区="4"), QUAKE.hypocentre())
    office.receive(QUAKE.towns(千代田区=own), QUAKE.towns(千代田区=own, 新宿区="4"), QUAKE.first_report(江東区="4"))
    office.wait(days=2)
    assert told(office) == [[("4", True)], [(own, False)]]
    assert placements(office) == ["top", "top" if own == "5-" else "thread"]


@pytest.fixture
def from_upper_five(bot):
    rule = {"match": {"min_intensity": "5+"}, "message": "安否を報告してください"}
    bot.team(areas="千代田区", notify=[{"slack": "#bosai", "mention": "here"}], rules=[rule])
    return bot


def test_a_town_that_the_list_omits_keeps_its_regions_value_and_its_words(from_upper_five):
    bot = from_upper_five
    bot.receive(QUAKE.first_report(江東区="6+"), QUAKE.towns(江東区="6+"), QUAKE.towns(江東区="6+", 新宿区="4"))
    assert (told(bot), placements(bot)) == ([[("6+", True)]] * 2, ["top", "thread"])
    for letter in (bot.messages[-1], edits(bot)[-1]):
        assert "⬛ 地震 地域の最大震度6強（市町村の値は未発表）：東京都２３区" in letter.subject
        assert "千代田区は気象庁の最新の市町村ごとの発表に載っていません" in letter.text
        assert "安否を報告してください" in letter.text
    bot.receive(QUAKE.towns(江東区="6+", 千代田区="4"))
    assert told(bot)[2:] == [[("4", False)]]


@pytest.mark.parametrize(
    ("listed", "value"),
    [
        ({"江東区": "7"}, ("7", True)),
        ({"江東区": "1"}, ("1", True)),
        ({"八王子市": "6+"}, ("6-", True)),
        ({"八王子市": "2"}, (None, False)),
    ],
    ids=["its region is stronger", "or weaker", "its whole region is silent", "nowhere was that strong"],
)
def test_an_omitted_town_follows_what_the_list_says_of_its_region(office, listed, value):
    office.receive(QUAKE.first_report(江東区="6-"), QUAKE.towns(**listed))
    assert told(office)[1:] == [[value]]


def test_an_omitted_town_is_told_when_the_first_report_comes_after_the_list(office):
    straggler = QUAKE.first_report(江東区="6-")(NOON + timedelta(minutes=2))
    office.receive(QUAKE.towns(江東区="6+"), straggler)
    assert told(office) == [[("6+", True)]]


def test_a_town_that_drops_out_of_the_list_keeps_its_own_value_unless_that_is_a_correction(office):
    office.receive(QUAKE.towns(千代田区="5+", 江東区="6-"), QUAKE.towns(江東区="6-"))
    assert told(office) == [[("5+", False)]]
    office.receive(QUAKE.towns({"info_type": "訂正"}, 江東区="6-"))
    assert "震度の報告なし：千代田区" in office.text


SLIGHT = {"高槻市": "1"}


@pytest.mark.parametrize("late", [False, True], ids=["in order", "the older one late"])
def test_a_first_report_inherits_nothing_from_a_slight_quake_with_its_event_id(office, late):
    slight = QUAKE.towns(**SLIGHT)(NOON + timedelta(minutes=2))
    first_report = QUAKE.first_report(江東区="4")(NOON + timedelta(minutes=3))
    office.receive(*([first_report, slight] if late else [slight, first_report]))
    [letter] = office.letters
    assert "今後の情報に注意してください" in letter.text
    assert ("架空湾" in letter.text, "津波の心配" in letter.text) == (False, False)

    office.receive(Quake(minutes=2, epicentre="本当の沖", comment="0211").towns(千代田区="4"))
    assert (told(office), placements(office)) == ([[("4", True)], [("4", False)]], ["top", "thread"])
    assert "本当の沖" in office.text


@pytest.mark.parametrize("located", [QUAKE.hypocentre(), QUAKE.towns(千代田区="4")], ids=["VXSE52", "VXSE53"])
def test_a_stronger_first_report_drops_the_word_on_tsunami_that_came_before_it(office, located):
    office.receive(QUAKE.first_report(江東区="4"), located, QUAKE.first_report(江東区="6+"))
    assert told(office)[-1] == [("6+", True)]
    assert "津波の心配" not in office.text + edits(office)[-1].text


@pytest.mark.parametrize(
    ("listed", "value"),
    [({"千代田区": "3"}, ("3", False)), ({"江東区": "3"}, ("3", True)), (SLIGHT, (None, False))],
    ids=["its own", "its region's", "none"],
)
def test_a_withdrawn_value_is_followed_by_the_true_one_however_weak(from_upper_five, listed, value):
    bot, explained = from_upper_five, Quake(explanation="震度７は最大震度３の誤りでした。")
    bot.receive(QUAKE.first_report(江東区="7"), QUAKE.withdrawal("VXSE51"), *[explained.towns(**listed)] * 2)
    assert told(bot)[2:] == [[value]]
    assert (placements(bot)[2], bot.messages[2].mentions) == ("broadcast", ())
    assert "取り消された震度7に代わる" in bot.text
    assert "震度７は最大震度３の誤りでした。" in bot.text
    assert "安否を報告してください" not in bot.text


def test_a_true_value_that_the_rule_selects_rings_after_a_withdrawal(from_upper_five):
    bot = from_upper_five
    bot.receive(QUAKE.first_report(江東区="7"), QUAKE.withdrawal("VXSE51"), QUAKE.towns(千代田区="5+"))
    assert (placements(bot)[2], bool(bot.messages[2].mentions)) == ("top", True)


@pytest.mark.parametrize(("own", "placement"), [("3", "thread"), ("5-", "thread"), ("6-", "top")])
def test_a_presumed_value_keeps_its_words_and_is_settled_whatever_the_threshold(from_upper_five, own, placement):
    bot = from_upper_five
    bot.receive(QUAKE.first_report(江東区="6-"), *[QUAKE.towns(千代田区=SILENT, 江東区="6-")] * 2)
    assert "震度5弱以上と推定（未入電）：千代田区" in bot.messages[-1].subject
    assert "安否を報告してください" in edits(bot)[-1].text
    bot.receive(QUAKE.towns(千代田区=own, 江東区="6-"))
    assert (told(bot)[1:], placements(bot)[-1]) == ([[("5-", False)], [(own, False)]], placement)
    assert not bot.messages[-1].changes[0]["unconfirmed"]


@pytest.mark.parametrize(("km", "said"), [(690, "深さ690km、"), (700, "深さ700km以上、")])
def test_the_deepest_hypocentre_is_a_lower_bound(office, km, said):
    office.receive(Quake(depth_km=km).towns(千代田区="4"))
    assert said in office.text


def test_a_first_message_never_shows_news_that_is_on_hold(bot):
    quiet = {"hours": "12:07-13:00", "unless": "emergency"}
    bot.team(areas="千代田区", quiet_hours=quiet, rules=[{"match": {"min_intensity": 4}}])
    bot.receive(QUAKE.towns(千代田区="4"), QUAKE.towns(千代田区="5+"))
    assert [letter.subject for letter in bot.letters if "5強：" in letter.subject] == []
    bot.wait(hours=1)
    assert told(bot) == [[("4", False)], [("5+", False)]]


def test_a_first_report_that_reaches_us_after_the_towns_changes_nothing(office):
    straggler = QUAKE.first_report(江東区="6+")(NOON + timedelta(minutes=2))
    office.receive(QUAKE.towns(千代田区="4", 江東区="5-"), straggler)
    assert told(office) == [[("4", False)]]


def test_a_dangerous_first_report_gets_through_even_after_the_towns(office):
    office.receive(QUAKE.towns(千代田区="4"), QUAKE.first_report(江東区="6+"))
    assert told(office) == [[("4", False)], [("6+", True)]]


def test_a_new_hypocentre_edits_the_first_message_and_makes_none(office):
    office.receive(QUAKE.first_report(江東区="4"), QUAKE.hypocentre(magnitude="NaN"))
    assert "Ｍ不明" in edits(office)[-1].text
    office.receive(QUAKE.hypocentre("VXSE61", magnitude="6.1"), QUAKE.first_report(江東区="4"))
    assert len(office.messages) == 1
    assert edits(office)[-1].parent == office.messages[0].id
    assert "M6.1" in edits(office)[-1].text
    assert "この地震による津波の心配はありません" in edits(office)[-1].text


def test_tsunami_is_spoken_of_only_in_jmas_words(office):
    office.receive(QUAKE.first_report(江東区="7"))
    assert "津波" not in office.text
    office.receive(Quake(comment="0211").towns(千代田区="6+"))
    assert "気象庁（7月1日 12:10）「津波警報等（大津波警報・津波警報あるいは津波注意報）を発表中です。」" in office.text
    assert "津波警報等についての文は全国向け" in office.text


def test_a_report_does_not_repeat_that_tsunami_warnings_were_in_force_the_day_before(bot):
    bot.team(areas="千代田区", report={"at": "07:00", "when_clear": True}, rules=[{"match": {"min_intensity": 4}}])
    bot.receive(Quake(comment="0211").towns(千代田区="6+"))
    bot.steps += bot.rehearsal.wait(NOON + timedelta(hours=20))
    assert ("定時報告" in bot.text, "架空湾" in bot.text, "津波警報等" in bot.text) == (True, True, False)


def test_the_headline_of_long_period_motion_says_nothing_of_other_regions(bot):
    headline = "階級４を観測した地域があります。\n以下の地域では、最大震度は４以下でした。"
    bot.follow(areas="千代田区", min_long_period=3)
    bot.receive(lambda at: replace(QUAKE.long_period(江東区="4")(at), headline=headline))
    assert ("階級４を観測した地域があります。" in bot.text, "以下の地域" in bot.text) == (True, False)


def test_a_silent_station_counts_as_lower_five_until_it_reports(office):
    office.receive(QUAKE.towns(千代田区=SILENT), QUAKE.towns(千代田区="5-"))
    assert [(m.changes[0]["intensity"], m.changes[0]["unconfirmed"]) for m in office.messages] == [
        ("5-", True),
        ("5-", False),
    ]
    assert "震度5弱以上と推定（未入電）：千代田区" in office.messages[0].subject


def test_an_intensity_that_we_cannot_read_passes_every_threshold(bot):
    bot.follow(min_intensity="6+")
    bot.receive(QUAKE.towns(千代田区="8"))
    assert "震度不明：千代田区" in bot.text


def test_a_quake_that_changes_its_event_id_is_one_story(office):
    again = Quake(minutes=1)
    office.receive(QUAKE.first_report(江東区="4"), again.first_report(江東区="4"), QUAKE.first_report(江東区="4"))
    office.receive(again.towns(千代田区="3"))
    assert told(office) == [[("4", True)], [("3", False)]]


def test_two_quakes_minutes_apart_each_get_their_values(office):
    second = Quake(minutes=2)
    office.receive(QUAKE.first_report(江東区="5+"), second.first_report(江東区="7"))
    office.receive(QUAKE.towns(千代田区="5-"), second.towns(千代田区="6+"))
    assert [message.subject.partition(" 地震 ")[2] for message in office.messages] == [
        "地域の最大震度5強（速報）：東京都２３区（7月1日 12:00ころ）",
        "地域の最大震度7（速報）：東京都２３区（7月1日 12:02ころ）",
        "震度5弱：千代田区（7月1日 12:00ころ）",
        "震度6強：千代田区（7月1日 12:02ころ）",
    ]


def test_a_weaker_shock_a_minute_later_is_its_own_quake(office):
    office.receive(QUAKE.first_report(江東区="6-"), Quake(minutes=1).first_report(江東区="5-"))
    assert told(office) == [[("6-", True)], [("5-", True)]]


def test_in_a_swarm_only_the_strongest_in_six_hours_and_the_dangerous_are_loud(office):
    for number, value in enumerate(["4", "4", "5-", "5-", "4"]):
        office.receive(Quake(minutes=5 * number).towns(千代田区=value))
    office.wait(hours=6)
    office.receive(Quake(office.now).towns(千代田区="4"))
    assert placements(office) == ["top", "thread", "top", "top", "thread", "top"]
    assert [bool(message.mentions) for message in office.messages] == [True, False, True, True, False, True]


def test_a_swarms_tenth_quake_writes_no_more_than_its_second(bot, monkeypatch):
    bot.follow(min_intensity=4)
    ledger, written = bot.rehearsal.pipeline.ledger, []
    take_changes = ledger.take_changes
    monkeypatch.setattr(ledger, "take_changes", lambda: written.append(sum(map(len, take_changes().values()))))
    for number in range(10):
        bot.receive(Quake(minutes=5 * number).first_report(江東区="4"))
    assert written[-1] < 1.1 * written[1]


def test_a_quake_elsewhere_keeps_none_quiet(bot):
    bot.follow(min_intensity=4)
    bot.receive(QUAKE.towns(那覇市="5+"), Quake(minutes=5).towns(千代田区="4"))
    assert placements(bot) == ["top", "top"]


def test_lower_five_passes_quiet_hours_and_four_waits_however_long(bot):
    bot.team(areas="千代田区", quiet_hours={"days": "wed-fri"}, rules=[{"match": {"min_intensity": 4}}])
    bot.receive(QUAKE.first_report(江東区="4"), QUAKE.towns(千代田区="3"), Quake(minutes=12).towns(千代田区="5-"))
    assert told(bot) == [[("5-", False)]]
    bot.receive(Quake(minutes=18).towns(千代田区="4"))
    bot.wait(days=2)
    bot.wait(days=1)
    bot.wait(days=1)
    assert told(bot) == [[("5-", False)], [("4", False)]]
    assert bot.changes == ["issued", "issued"]


def test_a_withdrawal_takes_back_its_own_type_alone(office):
    office.receive(QUAKE.first_report(江東区="4"), QUAKE.hypocentre(), QUAKE.withdrawal("VXSE52"))
    assert "架空湾" not in edits(office)[-1].text
    office.receive(QUAKE.towns(千代田区="4"), QUAKE.withdrawal("VXSE51"))
    assert office.changes == ["issued", "continued"]
    office.receive(QUAKE.withdrawal("VXSE53"))
    assert (office.changes[-1], placements(office)[-1]) == ("cancelled", "broadcast")
    assert "震度4 取消：千代田区" in edits(office)[-1].subject


def test_a_correction_says_so(office):
    office.receive(QUAKE.towns(千代田区="5-"), QUAKE.towns({"info_type": "訂正"}, 千代田区="3"))
    assert office.messages[-1].subject.startswith("【訂正】🟨 地震 震度3：千代田区")


@pytest.mark.parametrize(("match", "classes"), [({"min_intensity": 1}, []), ({"min_long_period": 2}, [2])])
def test_long_period_motion_is_told_only_on_request(bot, match, classes):
    bot.follow(areas="千代田区", **match)
    bot.receive(QUAKE.long_period(江東区="1"), Quake(minutes=5).long_period(江東区="2"))
    assert [change["long_period"] for message in bot.messages for change in message.changes] == classes


def test_a_quake_never_holds_up_the_all_clear(bot):
    bot.team(areas="千代田区", rules=[{"match": {"min_intensity": 4}}, {"match": {"hazards": "rain"}}])
    bot.receive(rain(千代田区="03"), QUAKE.towns(千代田区="4"), rain({"千代田区": "03"}, 千代田区=""))
    assert "すべて解除" in bot.text


def test_check_notes_when_no_team_would_hear_of_a_quake(cli, tmp_path):
    write_yaml(tmp_path / "config.yaml", "")
    write_yaml(tmp_path / "rules/a.yaml", {"notify": ["console"], "rules": [{"match": {"hazards": "rain"}}]})
    result = cli("check", "--strict")
    assert (result.exit_code, "no team would hear of an earthquake" in result.output) == (0, True)
    write_yaml(tmp_path / "rules/b.yaml", {"notify": ["console"], "rules": [{"match": {"min_intensity": "5+"}}]})
    assert "earthquake" not in cli("check").output


@pytest.mark.parametrize(
    "set_up", [(), ("init", "--areas", "千代田区", "--min-severity", "warning")], ids=["no config", "init"]
)
def test_everyone_starts_with_quakes_from_intensity_four(cli, tmp_path, set_up):
    if set_up:
        assert cli(*set_up).exit_code == 0
    for minutes, value in ((0, "3"), (10, "4")):
        telegram = Quake(minutes=minutes).towns(千代田区=value)(NOON + timedelta(minutes=minutes + 3))
        (tmp_path / telegram.name).write_bytes(bytes(telegram))
    output = cli("replay", *tmp_path.glob("*.xml")).stdout
    assert ("震度4：千代田区" in output, "震度3" in output) == (True, False)


def test_init_adds_tsunami_and_rain_bulletins_and_tests_the_warnings_rule(cli, tmp_path):
    cli("init", "--areas", "江東区")
    written = (tmp_path / "rules/my-team.yaml").read_text("utf-8")
    tests = "".join(f"  - {{given: {{kinds: {kind}, areas: 江東区}}, expect: console}}\n" for kind in USUAL)
    write_yaml(tmp_path / "rules/my-team.yaml", written + tests)
    output = cli("test").stdout
    assert ("4 passed, 0 failed" in output, "津波警報 in" not in output) == (True, True), output


def test_a_run_of_first_reports_is_not_taken_for_one_quake_beyond_three_minutes(office):
    office.receive(Quake().first_report(千代田区="6+"), Quake(minutes=2).first_report(千代田区="6+"))
    office.receive(Quake(minutes=4).towns(千代田区="6+"))
    assert [bool(message.mentions) for message in office.messages] == [True, True]


def test_a_message_that_lowers_a_first_report_has_the_towns_own_value_if_that_has_come(bot):
    bot.follow(areas="千代田区", min_intensity="5弱")
    makers = QUAKE.first_report(千代田区="5+"), QUAKE.first_report(千代田区="4"), QUAKE.towns(千代田区="4")
    bot.receive([make(NOON + timedelta(minutes=number)) for number, make in enumerate(makers, 1)])
    assert [message.subject.partition("：")[0] for message in bot.messages] == ["🟥 地震 震度4"]
