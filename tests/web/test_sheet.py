"""JMA's table sheet."""

import pytest

from tests.support.quakes import Quake
from tests.support.screens import Screen
from tests.support.story import rain
from tests.support.tsunami import grades


def test_a_tsunami_warning_is_the_first_column_and_what_is_lifted_the_last(world, make_client):
    world.team(areas=["輪島市", "志賀町"], rules=[{"match": {"hazards": ["rain", "tsunami", "earthquake"]}}])
    client = make_client()
    world.poll(Quake().towns(輪島市="6-", 志賀町="7"), grades({"石川県能登": "00>51"}))
    world.poll(rain(輪島市="10", 志賀町="", before={"志賀町": "43"}))
    [team] = client.get("/status.json").json["teams"]
    assert [column["name"].partition("（")[0] for column in team["columns"]] == [
        "津波警報",
        "震度7",
        "震度6弱",
        "レベル２大雨注意報",
        "レベル４大雨危険警報",
    ]


@pytest.mark.parametrize(
    ("before", "now", "mark"),
    [
        *(("", "03", "●"), ("03", "03", "○"), ("03", "10", "▼"), ("03", "", "解"), ("", "33", "■"), ("33", "33", "□")),
        *(("33", "03", "◇"), ("33", "10", "▽"), ("", "43", "★"), ("43", "43", "☆"), ("33", "43", "◆")),
        *(("43", "03", "◎"), ("43", "10", "⇓")),
    ],
)
def test_the_table_has_the_marks_of_jmas_sheet(world, client, before, now, mark):
    world.poll(rain(千代田区=now, before={"千代田区": before}))
    [team] = client.get("/status.json").json["teams"]
    assert (team["columns"][0]["kind_code"], team["rows"][0]["marks"]) == (now or before, [mark])


def test_a_lifted_warning_has_no_colour_of_alarm(world, client):
    world.poll(rain(千代田区="43"))
    assert len(Screen(client).find("table.sheet .danger")) == 2
    world.poll(rain(千代田区="", before={"千代田区": "43"}))
    screen = Screen(client)
    assert screen.find(".danger, .warning") == []
    assert screen.texts("table.sheet td") == ["解"]
    assert screen.texts("#rows .lifted") == ["レベル４大雨危険警報 解除"]


def test_a_long_sheet_keeps_its_worst_towns_and_is_whole_on_a_screen_of_its_own(world, make_client, monkeypatch):
    monkeypatch.setattr("bot.web.overview.views._TOWNS_IN_SHEET", 2)
    world.team(areas=["千代田区", "新宿区", "品川区"])
    client = make_client()
    world.poll(rain(千代田区="10", 新宿区="03", 品川区="43"))
    assert Screen(client).texts("table.sheet tbody th") == ["新宿区", "品川区"]
    assert "残りの1地域" in Screen(client).text("#sheet")
    assert Screen(client, "/sheet").texts("table.sheet tbody th") == ["千代田区", "新宿区", "品川区"]
