"""Nankai Trough and Hokkaido-Sanriku information."""

import re
from datetime import timedelta

import pytest

from bot.families import family_named, reading
from bot.made_up.builders import leaf, tag
from bot.model.reports import OtherTypeError
from bot.sources import files
from bot.state import expiry
from tests.support.shared import JMA, needs_jma
from tests.support.story import NOON, rain, read, snapshot
from tests.support.tsunami import Seismic

SAMPLES = sorted((JMA / "hazards/samples").glob("*VYSE*"))
MONTHLY = [path for path in SAMPLES if "VYSE52" in path.name]


def nankai(code, event="1", text="巨大地震警戒にも触れる本文", telegram="VYSE50", title="臨時情報", **fields):
    info = tag("EarthquakeInfo", tag("InfoSerial", leaf("Code", code)), leaf("Text", text))
    return lambda at: Seismic(telegram, "010000", at, title, info if code else "", event_id=event, **fields)


def titles(bot):
    return [message.subject for message in bot.messages]


@pytest.fixture
def office(bot):
    bot.follow(areas="札幌市", hazards=["megaquake", "rain"])
    return bot


def test_it_goes_by_its_code_and_is_told_whatever_the_areas(office):
    office.receive(nankai("111"), nankai("130", "2"))
    assert titles(office) == [
        "🟥 南海トラフ地震臨時情報（調査中） 発表：南海トラフ沿い",
        "🟥 南海トラフ地震臨時情報（巨大地震注意） 発表：南海トラフ沿い",
    ]
    assert "巨大地震警戒にも触れる本文" in office.text
    assert "1週間程度" in office.text
    assert "札幌" not in office.text


def test_no_site_is_named_as_affected(bot, tmp_path):
    (tmp_path / "sites.csv").write_text("名称,住所\n北の支店,北海道札幌市\n", "utf-8")
    bot.team(areas_from="sites.csv", rules=[{"match": {"hazards": "megaquake"}}])
    bot.receive(nankai("120"))
    assert "北の支店" not in bot.text


def test_a_rule_that_does_not_ask_hears_of_none(bot):
    bot.follow(min_severity="warning")
    bot.receive(nankai("120"))
    assert bot.messages == []


def test_a_closed_inquiry_does_not_end_an_earlier_call(office):
    office.receive(nankai("130"), nankai("111", "2"), nankai("190", "3"))
    assert office.changes == ["issued"] * 3
    assert "その解除ではありません" in office.text
    assert {c.alert.kind.code for c in office.rehearsal.pipeline.state.in_force() if c.present} == {"130"}


def test_it_is_never_called_over(office):
    office.receive(nankai("120"))
    office.wait(days=14, hours=13)
    assert len(office.messages) == 1
    office.receive(rain(札幌市="03"), rain(before={"札幌市": "03"}, 札幌市=""))
    assert [letter.subject for letter in office.letters if re.search("すべて解除|なくなりました$", letter.text)] == []
    assert "この確認には含みません" in office.text


def open_inquiries(bot):
    events = list(bot.rehearsal.pipeline.state.events())
    return {change.source.event_id for change in family_named("megaquake").still_open(events)}


def report_after(bot, days):
    for _ in range(days):
        bot.now += timedelta(days=1)
        bot.steps += bot.rehearsal.wait(bot.now)
    return bot.messages[-1]


@pytest.mark.parametrize("outcome", ["120", "130", "190"])
def test_an_inquiry_is_open_until_its_outcome_however_long_that_takes(office, outcome):
    office.receive(nankai("111"))
    office.wait(days=3)
    assert open_inquiries(office) == {"1"}
    office.receive(nankai(outcome, "2"))
    assert (open_inquiries(office), office.changes) == (set(), ["issued", "issued"])
    office.wait(days=2)
    assert open_inquiries(office) == set()


def test_an_inquiry_that_arrives_after_its_outcome_is_not_open(office):
    late = nankai("111")(NOON)
    office.receive(nankai("130", "2"), late)
    assert (open_inquiries(office), len(office.messages)) == (set(), 1)


@pytest.mark.parametrize("info_type", ["訂正", "取消"])
def test_a_change_to_an_earlier_call_leaves_a_new_inquiry_open(office, info_type):
    office.receive(nankai("130"), nankai("111", "2"), nankai("130", text="直した本文", info_type=info_type))
    assert open_inquiries(office) == {"2"}


def test_a_second_inquiry_in_the_same_words_is_told(office):
    office.receive(nankai("111"), nankai("111", "2"))
    assert (open_inquiries(office), office.changes) == ({"2"}, ["issued", "issued"])


CALL_OVER = "政府としての「特別な注意の呼びかけ」を終了しています。"


@pytest.mark.parametrize(
    ("telegram", "ends"),
    [
        (nankai("190"), True),
        (nankai("219", telegram="VYSE51"), True),
        (nankai("210", telegram="VYSE51", headline=CALL_OVER), True),
        (nankai("210", telegram="VYSE51", headline="呼びかけ等に応じた防災対応をとってください。"), False),
        (nankai("111"), False),
        (nankai("130"), False),
    ],
)
def test_what_counts_as_an_end(telegram, ends):
    assert family_named("megaquake").is_an_end(read(telegram(NOON)).alerts[0]) is ends


def test_an_alert_is_reported_through_its_second_week(bot):
    bot.team(areas="高知市", report={"at": "06:00", "when_clear": True}, rules=[{"match": {"hazards": "megaquake"}}])
    bot.receive(nankai("120"))
    assert "計2週間" in bot.text
    assert "🟪 南海トラフ地震臨時情報（巨大地震警戒）" in report_after(bot, days=14).subject
    forgotten = expiry.forget_old_series(bot.rehearsal.pipeline.state, bot.now)
    assert "VYSE50 1" not in {key.topic for key in forgotten}
    assert "巨大地震警戒" not in report_after(bot, days=2).subject


def test_a_list_quotes_the_newest_follow_up_and_not_the_first_call_to_act(bot):
    match = {"hazards": "megaquake", "min_severity": "warning"}
    bot.team(areas="高知市", report={"at": "06:00"}, rules=[{"match": match}])
    bot.receive(nankai("130", headline="防災対応をとってください。"))
    assert "気象庁（7月1日 12:05）「防災対応をとってください。」" in report_after(bot, days=1).text
    bot.receive(nankai("210", "2", telegram="VYSE51", headline=CALL_OVER))
    report = report_after(bot, days=3)
    assert f"気象庁（7月2日 12:10）「{CALL_OVER}」" in report.text
    assert "防災対応をとってください" not in report.text

    bot.receive(nankai("120", "3", headline="新しい呼びかけです。"))
    assert "「新しい呼びかけです。」" in report_after(bot, days=1).text


def test_each_follow_up_is_told_once(office):
    first = nankai("210", telegram="VYSE51")(NOON)
    office.receive(first, first, nankai("219", text="最後の続報", telegram="VYSE51"))
    assert titles(office) == ["ℹ️ 南海トラフ地震関連解説情報 発表：南海トラフ沿い"] * 2


def test_a_withdrawal_takes_back_its_own_announcement_alone(office):
    office.receive(nankai("130"), nankai("111", "2"), nankai("", "2", info_type="取消"))
    assert "南海トラフ地震臨時情報（調査中） 取消" in titles(office)[-1]
    assert {c.alert.kind.code for c in office.rehearsal.pipeline.state.in_force()} == {"130"}


def test_a_correction_is_told(office):
    office.receive(nankai("130"), nankai("130", text="直した本文", info_type="訂正"))
    assert titles(office)[-1].startswith("【訂正】")
    assert "直した本文" in office.text


def test_a_code_that_jma_has_added_is_told_under_its_title(office):
    telegram = nankai("140", title="南海トラフ地震臨時情報（新区分）")
    office.receive(telegram)
    assert "（新区分） 発表" in titles(office)[0]
    assert read(telegram(NOON)).unknown == {"megaquake code 140"}


def test_a_first_start_tells_of_the_call_with_its_date_and_not_of_the_inquiry(each_database):
    world = each_database
    world.team(rules=[{"match": {"hazards": "megaquake"}}])
    world.publish(nankai("111"), ago=timedelta(hours=5))
    world.publish(nankai("130", "2"), ago=timedelta(hours=3))
    world.publish(snapshot())
    world.start().start().poll()
    assert world.slack.titles() == [
        "【監視開始】🟥 南海トラフ地震臨時情報（巨大地震注意） 7月1日 09:00発表：南海トラフ沿い"
    ]


@needs_jma
@pytest.mark.parametrize("path", [path for path in SAMPLES if path not in MONTHLY], ids=lambda path: path.stem)
def test_samples_agree_with_an_independent_reading(bot, path):
    text = path.read_text("utf-8")
    bot.follow(areas="那覇市", hazards="megaquake")
    bot.replay([path])
    if "<InfoType>取消" in text:
        assert (files.read(path).alerts, bot.messages) == ((), [])
        return
    title = re.findall("<Title>(.*?)</Title>", text)[1]
    code = re.search(r"<InfoSerial.*?<Code>(\d+)", text, re.DOTALL)
    prose = re.search("<EarthquakeInfo.*?<Text>(.*?)</Text>", text, re.DOTALL)[1]
    [change] = bot.messages[0].changes
    assert (change["kind_name"], change["kind_code"]) == (re.sub("（第.号）", "", title), code[1] if code else "VYSE60")
    assert "".join(prose.split()) in "".join(bot.text.split())


@needs_jma
@pytest.mark.parametrize("name", ["VYSE52", "VYSE51", ""])
def test_the_monthly_note_is_passed_over_whatever_its_file_is_called(name):
    with pytest.raises(OtherTypeError):
        reading.read(MONTHLY[0].read_bytes(), name)


@pytest.mark.parametrize(("headline", "stands"), [("地震活動は続いています。", True), (CALL_OVER, False)])
def test_the_teams_words_leave_a_listed_call_once_jma_says_that_it_is_over(bot, headline, stands):
    rule = {"match": {"hazards": "megaquake", "min_severity": "warning"}, "message": "事前避難を続ける"}
    bot.team(areas="高知市", report={"at": "06:00"}, rules=[rule])
    bot.receive(nankai("130"), nankai("210", "2", telegram="VYSE51", headline=headline))
    assert ("事前避難を続ける" in report_after(bot, days=1).text) is stands
