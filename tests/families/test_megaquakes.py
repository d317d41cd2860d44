"""Nankai Trough and Hokkaido-Sanriku information."""

import re
from datetime import timedelta

import pytest

from bot.demo.builders import leaf, tag
from bot.families import reading
from bot.model.reports import OtherTypeError
from bot.sources import files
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
    office.wait(days=7, hours=13)
    assert len(office.messages) == 1
    office.receive(rain(札幌市="03"), rain(before={"札幌市": "03"}, 札幌市=""))
    assert [letter.subject for letter in office.letters if re.search("すべて解除|なくなりました$", letter.text)] == []
    assert "この確認には含みません" in office.text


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
