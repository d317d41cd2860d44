"""A chain, a school and a care home copy their team files from the Japanese manual, and live through one bad day."""

import random
import re

from bot.jma import areas
from bot.made_up import builders
from bot.rules import places
from tests.days.day import Day
from tests.record.reading import cells, sheets
from tests.support import tsunami
from tests.support.mail import body
from tests.support.quakes import Quake
from tests.support.servers import eventually
from tests.support.shared import ROOT
from tests.support.stages import clock
from tests.support.story import write_yaml

RECIPES = {
    "school": "学校の例",
    "care": "警戒レベルと近くの川で、体制を切り替える",
    "chain": "店舗ごとに営業、警戒、休業を決める",
}
TAMA_RIVER = "830305000100"
NAMED = {"新宿店": "東京都新宿区", "四条店": "京都府京都市", "鎌倉店": "神奈川県鎌倉市", "前橋店": "群馬県前橋市"}


def towns(name):
    return sorted(places.resolve(name).towns)


def stores():
    """Each store's name, address and manager."""
    spread = [
        areas.places()[code] for name in ("東京都", "神奈川県", "埼玉県", "千葉県", "京都府") for code in towns(name)
    ]
    chosen = random.Random(1).choices([town for town in spread if not areas.city_of(town.code)], k=300 - len(NAMED))
    others = {f"{town.name}{number}号店": town.full_name for number, town in enumerate(chosen, 1)}
    return [(name, at, f"m{number}@example.com") for number, (name, at) in enumerate((NAMED | others).items())]


def save_as_excel_does(folder, rows):
    lines = ["店舗名,住所,店長メール", *map(",".join, rows)]
    (folder / "rules/拠点.csv").write_bytes("\r\n".join(lines).encode("cp932"))


def copy_the_manual(folder):
    manual = "".join((ROOT / f"docs/ja/{page}.md").read_text("utf-8") for page in ("stages", "recipes"))
    for team, heading in RECIPES.items():
        section = manual.partition(f"## {heading}\n")[2]
        write_yaml(folder / f"rules/{team}.yaml", re.search("```yaml\n(.*?)```", section, re.DOTALL)[1])
    save_as_excel_does(folder, stores())


def river(code):
    return lambda at: builders.river(at, TAMA_RIVER, code)


def play(day):
    """One feed speaks at a time. Otherwise the messages would depend on which was read first."""
    wards = towns("２３区西部") + towns("２３区東部")
    quake = Quake(clock("11:03"))
    day.at("05:25", *day.warn("wind", "05", towns("京都府南部")))
    day.at("06:00")
    eventually(lambda: len(day.world.mail.to("office@school.example")) == 3)
    day.at("06:05", *day.warn("rain", "10", towns("東京地方")))
    day.at("08:25", *day.warn("wind", "", towns("京都府南部")))
    day.at("09:05", *day.warn("rain", "03", wards))
    day.at("09:10", river("20"))
    day.at("10:05", *day.warn("rain", "43", towns("新宿区") + towns("渋谷区")))
    day.at("10:10", river("40"))
    day.at("10:25")
    rows = [(name, at, "new@example.com" if name == "新宿店" else to) for name, at, to in stores()]
    save_as_excel_does(day.world.folder, rows)
    day.wait_for(lambda: day.world.mail.to("new@example.com"))
    day.at("11:04", quake.first_report(鎌倉市="5+"))
    day.at("11:06", tsunami.grades({"相模湾・三浦半島": "00>51 ３ｍ"}))
    day.at("12:05", tsunami.grades({"相模湾・三浦半島": "51>62"}))
    day.at("12:10", river("22"))
    day.at("12:45", tsunami.grades({"相模湾・三浦半島": "62>60"}))
    day.at("12:50", *day.warn("rain", "10", wards))
    day.at("13:25", *day.warn("rain", "", towns("東京地方")))
    day.at("13:30", river("10"))


def test_one_bad_day(world):
    """It is one test, since the day takes long to play."""
    world.configure(email=world.mail.settings, operator={"language": "ja", "blind_after": "1h"})
    world.slack.channels.add("#honbu")
    copy_the_manual(world.folder)
    day = Day(world, "05:00")
    day.start()
    play(day)
    day.stop()
    day.run("export", "--since", "2026-07-01", "記録.xlsx")

    the_school_starts_at_third_period_after_a_lifting_between_seven_and_nine(world)
    the_care_home_goes_up_and_down_one_stage_at_a_time(world)
    its_director_hears_only_of_the_emergency_and_is_not_told_that_all_is_calm(world)
    each_manager_hears_of_their_own_store_and_a_new_one_takes_over(world)
    head_office_has_the_counts_and_the_operator_no_trouble(world)
    the_export_agrees_with_what_each_was_told(world)


def stages_told(world, address):
    """Each mail's time, and the stage that it gives."""
    stage = re.compile(r"基準による判定.*?：(\w+)")
    return [f"{mail['Date'].datetime:%H:%M} {stage.search(body(mail))[1]}" for mail in world.mail.to(address)]


def the_school_starts_at_third_period_after_a_lifting_between_seven_and_nine(world):
    assert stages_told(world, "office@school.example") == [
        "05:00 平常授業",
        "05:25 自宅待機",
        "06:00 自宅待機",
        "08:25 3校時から",
    ]
    assert world.mail.to("office@school.example")[-1]["Subject"] == "【3校時から】⬜ 暴風警報 解除：京都市"


def the_care_home_goes_up_and_down_one_stage_at_a_time(world):
    assert stages_told(world, "staff@care.example") == [
        "05:00 通常体制",
        "06:05 注意体制",
        "09:05 警戒体制",
        "09:10 警戒体制",
        "10:10 非常体制",
        "12:10 警戒体制",
        "12:50 注意体制",
        "13:25 注意体制",
        "13:30 通常体制",
    ]


def its_director_hears_only_of_the_emergency_and_is_not_told_that_all_is_calm(world):
    assert stages_told(world, "director@care.example") == ["10:10 非常体制", "12:10 警戒体制"]
    assert [mail["Subject"] for mail in world.mail.to("director@care.example") if "されていません" in body(mail)] == []


def each_manager_hears_of_their_own_store_and_a_new_one_takes_over(world):
    assert [stages_told(world, f"m{number}@example.com") for number in range(4)] == [
        ["05:00 営業", "09:05 警戒", "10:05 休業"],
        ["05:00 営業", "05:25 警戒", "08:25 営業"],
        ["05:00 営業", "11:04 休業", "11:06 休業", "12:05 休業", "12:45 休業"],
        ["05:00 営業"],
    ]
    assert [told[6:] for told in stages_told(world, "new@example.com")] == ["休業", "営業"]
    names = {name for name, _, _ in stores()}
    for name, _, manager in stores():
        text = "".join(map(body, world.mail.to(manager)))
        assert names.intersection(re.findall(r"\w+店", text)) == {name}


def head_office_has_the_counts_and_the_operator_no_trouble(world):
    titles = world.slack.titles("#honbu")
    assert any(title.startswith("【休業】57拠点・【警戒】29拠点｜🟥 今回 31拠点｜津波警報 発表") for title in titles), (
        titles
    )
    assert titles[-1].startswith("【休業】24拠点・【営業】276拠点｜")
    assert world.slack.to("#ops") == []


def the_export_agrees_with_what_each_was_told(world):
    book = sheets((world.folder / "記録.xlsx").read_bytes())

    def rows(team, site=None):
        own = [row for row in book["警報と段階"] if (row["チーム"], row["拠点"]) == (team, site)]
        return sorted(cells(own, "開始", "内容", "ピーク", "終了", "最初に届いた時刻"))

    assert rows("職員室") == [
        ("05:25", "暴風警報", "暴風警報", "08:25", "05:25"),
        ("05:25", "自宅待機", "暴風警報", "08:25", "05:25"),
        ("08:25", "3校時から", None, None, "08:25"),
    ]
    assert ("10:10", "非常体制", "レベル４氾濫危険警報（多摩川）", "12:10", "10:10") in rows("care")
    assert rows("chain", "新宿店") == [
        ("09:05", "レベル３大雨警報", "レベル４大雨危険警報", "12:50", "09:05"),
        ("09:05", "警戒", "レベル３大雨警報", "10:05", "09:05"),
        ("10:05", "休業", "レベル４大雨危険警報", "12:50", "10:05"),
    ]
    assert rows("chain", "前橋店") == []
    mailed = [row for row in book["通知"] if row["通知先"].startswith("email:") and row["結果"] == "配信済み"]
    assert len(mailed) == len(world.mail.mails)
    assert cells(book["監視していない時間"], "開始", "終了") == [("00:00", "05:00")]
