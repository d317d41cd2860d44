"""The formats that JMA no longer sends. The fixtures are ours, in the shape that JMA's notices show."""

import gzip
import random
import re
import textwrap
from datetime import datetime

import pytest

from bot.families import reading
from bot.families.tornadoes.kinds import sighted, sighted_here
from bot.jma import areas
from bot.model.clock import JST
from bot.model.reports import UnreadableError
from tests.families.test_reading import mutate
from tests.support.shared import JMA, needs_jma

WARNINGS = """ｹｲﾎｳ13 ｺｳﾁ
令和元年１０月１２日１５時３０分　高知地方気象台発表
（（【特別警報（大雨）】高知県では、川の増水に警戒。））
高知市　【特別警報】大雨（土砂災害、浸水害）　［警報］洪水、暴風雪　［注意報］雷
室戸市　［警報］なし　［注意報］強風、なだれ＝"""
SPECIAL = """平成２６年　８月　９日１７時２０分　津地方気象台発表
【特別警報（大雨）】三重県に特別警報を発表しました。
四日市市　［特別警報］大雨，暴風
鈴鹿市　［特別警報］大雨＝"""
SPECIAL_ENDED = "平成２６年８月１０日１７時２０分　津地方気象台発表\n【特別警報解除】三重県の特別警報を解除しました。＝"
LANDSLIDE = """島根県土砂災害警戒情報　第４号
平成１８年７月１９日　３時５分
島根県　松江地方気象台　共同発表
【警戒対象地域】
松江市　出雲市＊　隠岐の
島町＊　斐川町
【解除対象地域】
浜田市
＊印は、新たに警戒対象となった市町村を示します。
【警戒文】
崖から離れる想定の文。
＝"""
TORNADO = """栃木県竜巻注意情報　第２号
平成２６年８月１０日２３時４０分　宇都宮地方気象台発表
【目撃情報あり】栃木県南部で竜巻が起きた想定です。
栃木県は、竜巻が起きやすい想定です。
この情報は、１１日０時５０分まで有効です。"""
VXWW40 = """<?xml version="1.0" encoding="SHIFT_JIS"?>
<report lang="ja"><head><title>土砂災害警戒情報</title><editorialOffice>松江地方気象台</editorialOffice>
<dateTime>2006-07-18T18:05:00Z</dateTime></head>
<body><soilWarningHead><targetArea code="320" name="島根県"/></soilWarningHead>
<soilWarningBody><headline>想定の文①</headline>
<area code="3220100" name="松江市"><warningLevel code="3" pre_code="3"/></area>
<area code="3220200" name="浜田市"><warningLevel code="1" pre_code="3"/></area>
<area code="3220300" name="出雲市"><warningLevel code="3" pre_code="-1"/></area>
<area code="3220400" name="益田市"><warningLevel code="0" pre_code="0"/></area>
</soilWarningBody></body></report>"""


def read(text, width=None):
    lines = [part for line in text.splitlines() for part in (textwrap.wrap(line, width) if width else [line])]
    return reading.read("\r\n".join(lines).encode("cp932"))


def test_gzipped_shift_jis_landslide_xml():
    report = reading.read(gzip.compress(VXWW40.encode("cp932")))
    assert [(a.area_name, a.status) for a in report.alerts] == [
        ("松江市", "継続"),
        ("浜田市", "解除"),
        ("出雲市", "発表"),
    ]
    assert (report.source.issued_at, report.source.headline) == (datetime(2006, 7, 19, 3, 5, tzinfo=JST), "想定の文①")


@pytest.mark.parametrize("width", [None, 7, 16, 34])
def test_text_warnings_are_read_wherever_the_lines_wrap(width):
    report = read(WARNINGS, width)
    assert [(a.area_code, a.kind.code) for a in report.alerts] == [
        *(("3920100", code) for code in ("33", "04", "02", "14")),
        *(("3920200", code) for code in ("15", "22")),
    ]
    assert (report.alerts[0].kind.name, report.alerts[0].conditions) == ("大雨特別警報", ("土砂災害", "浸水害"))
    assert report.source.issued_at == datetime(2019, 10, 12, 15, 30, tzinfo=JST)


def test_text_landslide_alert_with_a_wrapped_name_and_a_town_that_has_merged_away():
    assert [(a.area_code, a.status) for a in read(LANDSLIDE).alerts] == [
        ("3220100", "継続"),
        ("3220300", "発表"),
        ("3252800", "発表"),
        ("32-斐川町", "継続"),
        ("3220200", "解除"),
    ]


def test_text_tornado_advisory_has_its_sighting_and_lasts_past_midnight():
    report = read(TORNADO, 12)
    assert {a.area_code for a in report.alerts if sighted(a)} == areas.reach("090000")
    assert {a.area_code for a in report.alerts if sighted_here(a)} == areas.reach("090010")
    assert report.source.valid_until == datetime(2014, 8, 11, 0, 50, tzinfo=JST)


def test_text_special_warning_notices_replay_without_an_all_clear(bot, tmp_path):
    for name, text in (("1.txt", SPECIAL), ("2.txt", SPECIAL_ENDED)):
        (tmp_path / name).write_text(text, "cp932")
    bot.follow(areas="鈴鹿市")
    bot.replay([tmp_path / "2.txt", tmp_path / "1.txt"])
    assert bot.story == [[("issued", None, "33")], [("lifted", "33", None)]]
    assert "警報・注意報は続いている場合があります" in bot.text


def test_text_that_is_not_understood_is_refused_and_not_half_read():
    with pytest.raises(UnreadableError, match="expected a town"):
        read(WARNINGS.replace("強風", "突然の風"))
    with pytest.raises(UnreadableError, match="not a date"):
        read(WARNINGS.replace("１０月", "１３月"))


def test_mutated_text_never_crashes():
    rng, outcomes = random.Random(4), set()
    for _ in range(300):
        text = rng.choice([WARNINGS, SPECIAL, SPECIAL_ENDED, LANDSLIDE, TORNADO])
        at = rng.randrange(len(text))
        data = rng.choice(
            [
                (text[:at] + text[at + rng.randrange(9) :]).encode(),
                mutate(VXWW40.replace("SHIFT_JIS", "UTF-8").encode(), rng),
            ]
        )
        try:
            outcomes.add(reading.read(data).source.telegram)
        except UnreadableError:
            outcomes.add("refused")
    assert outcomes >= {"TEXT-VPWW", "TEXT-VPNO", "TEXT-VXWW", "TEXT-VPHW", "VXWW40", "refused"}


@needs_jma
def test_the_examples_in_jmas_notice_372_are_read():
    notice = (JMA / "notices" / "372-special-warnings.txt").read_text("utf-8")
    examples = re.findall(r"平成 ?2 ?X ?年 ?9.*?(?=\(白紙\)|○)", notice, re.DOTALL)
    reports = [reading.read(re.sub("△.", "16", re.sub("2 ?X", "25", text, count=1)).encode()) for text in examples]
    assert [report.source.telegram for report in reports] == ["TEXT-VPWW", "TEXT-VPWW", "TEXT-VPNO", "TEXT-VPNO"]
    assert [a.kind.code for a in reports[1].alerts if a.area_name == "函南町"] == ["33", "35", "04", "14"]
