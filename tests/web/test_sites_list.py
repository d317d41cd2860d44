"""The list of sites: its order, filters and files, and a site's own screen."""

import csv
import io
import time
from datetime import timedelta
from types import SimpleNamespace

import openpyxl
import pytest

from bot.web.overview import keeping
from tests.support.accounts import add_accounts, sign_in
from tests.support.chain import stores
from tests.support.screens import Screen
from tests.support.story import rain, snapshot, wind

HEADINGS = "店舗名,住所,業態,担当,電話"
STORES = (
    "札幌店,札幌市,路面,kita@example.com,011-000-0000",
    "新宿店,新宿区,路面,sato@example.com,",
    "=品川店,品川区,路面店舗,sato@example.com,",
    "<b>本店,千代田区丸の内９－９,駅ビル,sato@example.com,",
    "海外店,ホノルル,駅ビル,,",
)


@pytest.fixture
def chain(world, make_client):
    stores(world.folder / "rules", *STORES, headings=HEADINGS)
    world.team(areas=None, areas_from="stores.csv")
    world.publish(snapshot())
    client = make_client()
    world.poll(rain(千代田区="33", 新宿区="10", 品川区="03"), wind(新宿区="05", 品川区="15"))
    return client


def test_the_worst_comes_first_and_an_unread_row_is_never_calm(chain):
    screen = Screen(chain)
    assert screen.rows == ["<b>本店", "=品川店", "新宿店", "海外店", "札幌店"]
    assert screen.texts(".count b") == ["1", "0", "2", "0", "1", "1"]
    assert screen.texts("#rows td:first-of-type")[3:] == ["住所を読み取れず、監視できていません", "対象の警報等なし"]


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ({"q": "東京都　新宿"}, ["新宿店"]),
        ({"q": "駅ﾋﾞﾙ"}, ["<b>本店", "海外店"]),
        ({"grade": "warning"}, ["=品川店", "新宿店"]),
        ({"hazard": "wind"}, ["新宿店", "=品川店"]),
        ({"hazard": "rain", "grade": "advisory"}, ["新宿店"]),
        ({"alert": "暴風警報"}, ["新宿店"]),
        ({"where.業態": "路面"}, ["新宿店", "札幌店"]),
        ({"where.店舗名": "本", "where.業態": "駅ビル"}, ["<b>本店"]),
        ({"where.nothing": "x"}, []),
        ({"hazard": "x", "page": "x", "map": "x"}, []),
    ],
)
def test_the_screen_and_the_file_are_filtered_alike(chain, query, rows):
    screen = Screen(chain, **query)
    assert screen.rows == rows
    file = chain.get(screen.find("a[href*='sites.csv']")[0].get("href")).data.decode("utf-8-sig")
    assert [line[1].removeprefix("'") for line in csv.reader(io.StringIO(file))][1:] == rows


def test_the_counts_follow_the_other_filters_and_lead_on_from_them(chain):
    screen = Screen(chain, hazard="wind")
    assert (screen.texts(".count b"), screen.follow("#count-advisory").rows) == (["0", "0", "1", "1"], ["=品川店"])


def test_the_workbook_has_each_sites_alerts_its_own_columns_and_the_time_of_the_data(chain):
    [sheet] = openpyxl.load_workbook(io.BytesIO(chain.get("/sites.xlsx").data))
    headings, _, second, *others = sheet.values
    row = dict(zip(headings, second, strict=True))
    assert (row["拠点・地域"], row["危険度"], row["業態"], len(others)) == ("=品川店", "警報級", "路面店舗", 3)
    assert (row["警報等"], f"{row['データの時点']:%H:%M}") == ("レベル３大雨警報、強風注意報", "12:01")
    assert sheet["B3"].data_type == "s"


def test_only_an_editor_can_see_or_search_the_columns_of_contacts(world, chain):
    def seen():
        screen = Screen(chain)
        everything = screen.source + screen.follow("#rows th a").source + chain.get("/sites.csv").text
        found = Screen(chain, q="sato").rows + Screen(chain, **{"where.担当": "sato"}).rows
        return "sato@" in everything, "011-000" in everything, "丸の内" in everything, bool(found)

    assert seen() == (False,) * 4
    add_accounts(world.folder, team="tokyo")
    sign_in(chain, "editor")
    assert seen() == (True,) * 4
    chain.post("/logout")
    sign_in(chain, "viewer")
    assert seen() == (False,) * 4


def test_a_long_list_is_paged_with_its_worst_on_the_first_page(world, make_client):
    rows = [f"店{number},{'千代田区' if number == 117 else '札幌市'}" for number in range(120)]
    stores(world.folder / "rules", *rows, headings="名称,住所")
    world.team(areas=None, areas_from="stores.csv")
    client = make_client()
    world.poll(rain(千代田区="33"))
    first = Screen(client)
    assert (first.rows[0], len(first.rows), first.follow("a[rel=next]").rows[0]) == ("店117", 50, "店49")
    assert len(Screen(client, page=99).rows) == 20


def test_a_site_opens_to_what_is_in_force_there_and_to_the_maps(chain):
    site = Screen(chain, q="新宿").follow("#rows th a")
    assert site.title == "暴風警報｜新宿店"
    assert site.texts(".paragraph h2") == ["暴風警報", "レベル２大雨注意報"]
    hosts = [link.get("href").split("/")[2] for link in site.find("a[target]")]
    assert hosts == ["www.jma.go.jp", "disaportal.gsi.go.jp"]
    assert chain.get("/sites/nowhere").status_code == 404


def test_a_sites_timeline_has_the_latest_first_with_who_was_told_and_where_the_record_is_not_whole(world, chain):
    world.poll(rain(千代田区="03"), minutes=2)
    world.poll(rain(千代田区="", before={"千代田区": "03"}), wind(千代田区="05"), minutes=2)
    site = Screen(chain, q="本店").follow("#rows th a")
    gale, downpour = site.texts("#timeline .episode")
    assert gale.startswith("7月1日 12:05 暴風警報 slack")
    assert downpour.startswith("7月1日 12:01 レベル５大雨特別警報 7月1日 12:03 レベル３大雨警報 7月1日 12:05 解除")
    assert "記録" in site.text("#timeline .gap")
    assert "Heavy Rain" in Screen(chain, q="本店", lang="en").follow("#rows th a").text("#timeline")


def test_an_alert_for_a_part_of_a_sites_city_says_so(world, make_client):
    stores(world.folder / "rules", "横浜店,横浜市", headings="名称,住所")
    world.team(areas=None, areas_from="stores.csv")
    client = make_client()
    world.poll(rain(横浜市北部="43", 横浜市南部="10"), wind(横浜市北部="05", 横浜市南部="05"))
    assert Screen(client).texts("#rows .chip")[:2] == ["レベル４大雨危険警報市町村の一部", "暴風警報"]


def test_a_site_has_the_instructions_of_its_own_rules_alone(world, make_client):
    stores(world.folder / "rules", "低地,千代田区,あり", "高台,千代田区,なし", headings="名称,住所,浸水")
    low = {"areas_from": {"file": "stores.csv", "where": {"浸水": "あり"}}, "hazards": "rain"}
    world.team(areas=None, areas_from="stores.csv", rules=[{"match": low, "message": "土のう"}, {"match": {}}])
    client = make_client()
    world.poll(rain(千代田区="03"))
    words = [Screen(client, q=name).follow("#rows th a").texts(".own-words b") for name in ("低地", "高台")]
    assert words == [["土のう"], []]


def test_each_site_has_its_stage_and_one_that_lingers_stays_ahead_of_the_calm(world, make_client):
    stores(world.folder / "rules", "北店,札幌市", "東店,新宿区", "本店,千代田区", headings="名称,住所")
    closed = {"name": "休業", "match": {"min_level": 4}, "linger": "2h", "message": "閉める"}
    world.team(areas=None, areas_from="stores.csv", rules=None, stages=[closed, {"name": "営業"}])
    world.publish(snapshot())
    client = make_client()
    world.poll(rain(千代田区="43"))
    world.poll(rain(千代田区="", before={"千代田区": "43"}))
    screen = Screen(client)
    assert (screen.rows, screen.texts("#rows .stage")) == (["本店", "北店", "東店"], ["休業", "営業", "営業"])
    assert screen.text(".stages") == "休業 1拠点 7月1日 14:02まで 営業 2拠点"
    assert screen.title.startswith("【休業】1拠点｜")
    assert screen.follow(".stages a").rows == ["本店"]
    assert screen.follow("#rows th a").texts(".stage, .own-words b") == ["休業", "閉める"]
    assert ",休業,閉める," in client.get("/sites.csv").text


def test_nothing_is_built_again_until_something_changes(world, chain, monkeypatch):
    built, survey = [], keeping.Survey
    monkeypatch.setattr(keeping, "Survey", lambda *parts: built.append(survey(*parts)) or built[-1])
    assert len({Screen(chain).title for _ in range(3)}) == len(built) == 1
    world.poll(rain(千代田区="43"), seconds=2)
    assert (Screen(chain).title, len(built)) == ("レベル４大雨危険警報 1拠点｜tokyo", 2)


def test_the_page_waits_for_a_warning_that_is_on_its_way_out(world, chain, monkeypatch):
    Screen(chain)
    world.now += timedelta(minutes=1)
    world.publish(rain(千代田区="43"))
    world.bot.poll("extra")
    monkeypatch.setattr(keeping, "time", SimpleNamespace(monotonic=time.monotonic, sleep=lambda _: world.bot.once()))
    assert Screen(chain).find("#messages .badge")[0].get("class") == "badge good"
