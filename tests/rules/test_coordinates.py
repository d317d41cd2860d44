"""緯度 and 経度 place a mark on the map, and do nothing else."""

import pytest

from bot.documents.problems import Gravity
from bot.rules.sites import read_list
from tests.support.chain import stores


def listed(folder, *rows, headings="名称,住所,緯度,経度"):
    stores(folder, *rows, headings=headings)
    return read_list(folder / "stores.csv")


@pytest.mark.parametrize(
    "cells",
    [
        "35.675,139.75",
        "139.75,35.675",
        "３５．６７５,１３９．７５",
        "北緯35度40分30秒,東経139度45分",
        "35°40′30″N,139°45′E",
    ],
)
def test_coordinates_are_read_as_people_write_them(tmp_path, cells):
    sites = listed(tmp_path, f"本社,千代田区,{cells}")
    assert (sites.entries[0].position, sites.problems) == ((35.675, 139.75), [])


def test_one_cell_may_hold_both(tmp_path):
    sites = listed(tmp_path, '本社,千代田区,"35.675, 139.75"', headings="名称,住所,緯度経度")
    assert sites.entries[0].position == (35.675, 139.75)


def test_the_address_still_decides_the_town(tmp_path):
    [entry] = listed(tmp_path, "本社,千代田区,26.2,127.7").entries
    assert (entry.position, entry.towns) == ((26.2, 127.7), ["1310100"])


@pytest.mark.parametrize(
    "cells",
    ["abc,139.7", "35.6,", "0,0", "nan,inf", "-35.6,139.7", "51.5,0.1", "356,1397", "1e9,1", '"35,6812","139,7671"'],
)
def test_bad_coordinates_cost_only_their_own_mark_and_draw_one_note(tmp_path, cells):
    sites = listed(
        tmp_path, "本社,千代田区,35.675,139.75", f"渋谷店,渋谷区,{cells}", f"柏店,柏市,{cells}", "北店,新宿区,-,"
    )
    assert [entry.position for entry in sites.entries] == [(35.675, 139.75), None, None, None]
    assert len(sites.sites) == 4
    [note] = sites.problems
    assert (note.gravity, note.line, "渋谷店 and 1 more" in note.message) == (Gravity.NOTE, 3, True)
