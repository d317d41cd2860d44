"""Lists of sites in the running bot."""

import pytest

from bot.web.server import WebServer
from tests.support.story import rain, write_yaml
from tests.web.test_page import get

UNREAD = "⚠️ 拠点一覧に、場所を読み取れない行があります"


def listed(folder, *rows):
    write_yaml(folder / "sites.csv", "\n".join(["名称,住所", *rows]))


def test_the_readable_rows_are_watched_and_each_other_row_is_told_once(each_database):
    world, rules = each_database, each_database.folder / "rules"
    listed(rules, "本社,新宿区", "台北支店,台湾台北市")
    world.team(areas_from="sites.csv")
    world.start().poll(rain(新宿区="03"))
    assert world.slack.titles() == [UNREAD, "🟥 レベル３大雨警報 発表：新宿区"]
    assert "sites.csv 3行目：台北支店（台湾台北市）" in world.slack.to("#bosai")[0]["text"]
    assert "sites.csv:3: no municipality" in world.slack.to("#ops")[0]["text"]

    listed(rules, "本社,新宿区", "支店,柏市", "台北支店,台湾台北市")
    world.reload()
    (rules / "tokyo.yaml").unlink()
    world.team("renamed", team="tokyo", areas_from="sites.csv")
    world.start().poll()
    assert (len(world.slack.to("#bosai")), len(world.slack.to("#ops"))) == (2, 1)

    listed(rules, "本社,新宿区", "倉庫,", "台北支店,台湾台北市")
    world.reload()
    again = world.slack.to("#bosai")[-1]["text"]
    assert ("倉庫（住所なし）" in again, "台北" in again, len(world.slack.to("#ops"))) == (True, False, 2)

    listed(rules, "本社,新宿区")
    world.reload()
    assert "recovered" in world.slack.titles("#ops")[-1]
    assert world.slack.titles().count(UNREAD) == 2


def test_a_list_with_no_readable_row_keeps_its_last_good_version(world):
    listed(world.folder / "rules", "本社,新宿区")
    world.team(areas_from="sites.csv")
    world.start()
    listed(world.folder / "rules", "本社,どこか")
    world.reload()
    world.poll(rain(新宿区="03", 渋谷区="03"))
    assert world.slack.titles() == ["🟥 レベル３大雨警報 発表：新宿区"]


def site_lines(bot, rows, **towns):
    listed(bot.folder, *rows)
    bot.follow(areas_from="sites.csv")
    bot.receive(rain(**towns))
    lines = [line.strip() for line in bot.text.splitlines()]
    start = next(n for n, line in enumerate(lines) if line.startswith("対象拠点"))
    return lines[start : lines.index("", start)]


def test_sites_are_grouped_by_town(bot):
    rows = "本社,新宿区西新宿", "支店,渋谷区", "別館,新宿区四谷", "倉庫,立川市"
    assert site_lines(bot, rows, 新宿区="03", 渋谷区="03") == [
        "対象拠点（3拠点）",
        "新宿区：本社、別館",
        "渋谷区：支店",
    ]


@pytest.mark.parametrize(
    ("warned", "expected"),
    [
        (["長谷"], "対象拠点：支店（伊那市の一部が対象のため、該当しない場合があります）"),
        (["長谷", "伊那市伊那"], "対象拠点：支店"),
    ],
)
def test_a_site_in_a_split_city_is_not_said_to_be_in_one_part(bot, warned, expected):
    assert site_lines(bot, ["支店,長野県伊那市下新田"], **dict.fromkeys(warned, "03")) == [expected]


def test_the_page_names_each_towns_sites(world):
    listed(world.folder / "rules", *(f"店{n},新宿区" for n in range(200)), "<b>支店,伊那市")
    world.team(areas_from="sites.csv")
    world.configure(web={"listen": "127.0.0.1:0"})
    world.start().poll(rain(新宿区="03"))
    server = WebServer(world.bot.engine)
    server.start()
    try:
        page, [team] = get(server).data.decode(), get(server, "status.json").json()["teams"]
    finally:
        server.stop()
    assert [(len(row["sites"]), len(row["possible_sites"])) for row in team["rows"]] == [
        (0, 0),
        (200, 0),
        (0, 1),
        (0, 1),
    ]
    assert "店0、店1、店2、店3、店4 ほか195拠点" in page
    assert page.count("&lt;b&gt;支店（この区域かどうかは不明）") == 2
