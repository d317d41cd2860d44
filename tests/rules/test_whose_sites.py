"""A site belongs to the rule that names its list, and `where` and `sheet` choose the rows."""

import pytest

from bot.documents.problems import Gravity
from bot.rules.loading import load_team
from tests.cli.test_sites import workbook
from tests.support.chain import named, stores
from tests.support.story import NOON, rain, wind, write_yaml

ROWS = ("本店,新宿区", "工場,新宿区")


def two_lists(bot, **keys):
    stores(bot.folder, "本店,新宿区", "台北店,台湾台北市", headings="名称,住所", name="shops.csv")
    stores(bot.folder, "工場,新宿区", headings="名称,住所", name="works.csv")
    rules = [
        {"match": {"areas_from": "shops.csv"}, "notify": [{"slack": "#shops"}]},
        {"match": {"areas_from": "works.csv"}, "notify": [{"slack": "#works"}]},
        {"match": {"areas": "新宿区"}, "notify": [{"slack": "#town"}]},
    ]
    bot.team(rules=rules, **keys)


def problems(folder, **keys):
    loaded = load_team(write_yaml(folder / "team.yaml", {"notify": "console", "rules": [{"name": "all"}], **keys}))
    return [(problem.gravity, problem.message) for problem in loaded.problems]


def test_news_boards_reminders_and_reports_name_only_the_readers_own_sites(bot):
    everyone = [{"slack": ["#shops", "#works"]}]
    two_lists(bot, remind="30m", notify=everyone, report=[{"at": "13:00"}, {"at": "13:00", "notify": {"slack": "#hq"}}])
    bot.receive(rain(新宿区="03"), rain(新宿区="43"))
    bot.wait(minutes=50)
    assert {letter.purpose for letter in bot.letters} == {"news", "board", "reminder", "report"}
    told = {to: set(texts) for to, texts in named(bot.letters, ROWS).items()}
    assert told == {"#shops": {"本店"}, "#works": {"工場"}, "#town": {""}, "#hq": {"本店 工場"}}


def test_an_unread_row_is_told_only_to_the_rule_that_has_it(bot):
    two_lists(bot)
    assert named(bot.rehearsal.opening(NOON).letters, ["台北店"]) == {"#shops": ["台北店"]}


def test_an_alert_names_the_sites_of_the_rule_that_selects_it(bot):
    stores(bot.folder, "本店,新宿区,", "工場,新宿区,あり", headings="名称,住所,クレーン")
    cranes = {"file": "stores.csv", "where": {"クレーン": "あり"}}
    bot.team(
        areas_from="stores.csv",
        rules=[{"match": {"hazards": "rain"}}, {"match": {"hazards": "wind", "areas_from": cranes}}],
    )
    bot.receive(wind(新宿区="05"), rain(新宿区="03"))
    assert named(bot.messages, ROWS) == {"#bosai": ["工場", "本店 工場"]}


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ({"状態": "営業中"}, "一号 二号"),
        ({"状　態": ["休業", "ｏｐｅｎ"]}, "三号 四号"),
        ({"状態": "営業中、休業", "区分": 1}, "一号 三号"),
    ],
)
def test_where_compares_as_people_type(bot, where, expected):
    rows = (
        "一号,新宿区,営業 中,1.0",
        "二号,新宿区,同上,2",
        "三号,新宿区,休業,１",
        "四号,新宿区,OPEN,1",
        "五号,どこか,閉店,1",
    )
    stores(bot.folder, *rows, headings="名称,住所,状態,区分")
    bot.follow(areas_from={"file": "stores.csv", "where": where})
    assert bot.rehearsal.opening(NOON).letters == []
    bot.receive(rain(新宿区="03"))
    assert named(bot.messages, rows) == {"#bosai": [expected]}


def test_sheet_takes_one_sheet_of_a_workbook(bot):
    headings = ["名称", "住所"]
    workbook(bot.folder / "all.xlsx", 店舗=[headings, ["本店", "新宿区"]], 製造=[headings, ["工場", "新宿区"]])
    bot.follow(areas_from={"file": "all.xlsx", "sheet": "製造"})
    bot.receive(rain(新宿区="03"))
    assert named(bot.messages, ROWS) == {"#bosai": ["工場"]}
    [(gravity, message)] = problems(bot.folder, areas_from={"file": "all.xlsx", "sheet": "倉庫"})
    assert (gravity, message.endswith("Its sheets are 店舗, 製造.")) == (Gravity.ERROR, True)


@pytest.mark.parametrize(
    ("section", "gravity", "said"),
    [
        ({"where": {"状況": "営業中"}}, Gravity.ERROR, "stores.csv has no column called 状況."),
        ({"where": {"状態": "開店"}}, Gravity.ERROR, "no row of stores.csv meets `where`"),
        ({"where": {"状態": ["営業中", "休行"]}}, Gravity.NOTE, "no row has 休行 under 状態."),
        ({"where": {"海沿い": "あり"}}, Gravity.NOTE, "nothing under 海沿い: 柏店."),
        ({"where": "営業中"}, Gravity.ERROR, "where takes indented `key: value` lines."),
        ({"sheet": "店舗"}, Gravity.ERROR, "Remove `sheet`."),
        ({"were": {"状態": "営業中"}}, Gravity.ERROR, "Did you mean where?"),
    ],
)
def test_a_slip_in_choosing_rows_is_named_and_never_means_all_japan(tmp_path, section, gravity, said):
    stores(tmp_path, "新宿店,新宿区,営業中,,,あり", "柏店,柏市,営業中,,,")
    found = problems(tmp_path, areas_from={"file": "stores.csv", **section})
    assert [own for own, message in found if said in message] == [gravity], found


@pytest.mark.parametrize(("areas", "noted"), [("東京都", True), ("大阪市", False), ("関東", False)])
def test_areas_that_seem_to_narrow_a_list_draw_a_note(tmp_path, areas, noted):
    stores(tmp_path)
    found = problems(tmp_path, areas=areas, areas_from="stores.csv")
    assert [(gravity, "`areas` adds to" in message) for gravity, message in found] == [(Gravity.NOTE, True)] * noted
