import runpy

from bot.families.warnings import kinds
from bot.jma import areas
from bot.jma.areas import Level
from bot.jma.positions import position_of
from tests.support.shared import JMA, ROOT, needs_jma
from tools import compile_map, topology


def test_there_are_1805_towns_in_58_issuing_areas():
    towns = areas.at_level(Level.TOWN)
    assert (len(towns), len({areas.office_of(town.code) for town in towns})) == (1805, 58)


def test_every_place_stands_for_some_town():
    assert [place.code for place in areas.places().values() if not place.towns] == []


def test_each_hazard_has_jmas_ladder():
    ladders = {hazard.value: " ".join(kind.code for kind in kinds.ladder(hazard)) for hazard in list(kinds.Weather)[:8]}
    assert ladders == {
        "rain": "10 03 43 33",
        "landslide": "29 09 49 39",
        "surge": "19 08 48 38",
        "flood": "18 04",
        "wind": "15 05 35",
        "snowstorm": "13 02 32",
        "wave": "16 07 37",
        "snow": "12 06 36",
    }


def test_an_unknown_code_reaches_its_city_or_else_its_prefecture():
    assert areas.reach("1410013") == {"1410011", "1410012"}
    assert areas.reach("2620111") == {"2620100"}
    assert areas.reach("4030500") == {"40"}


@needs_jma
def test_the_positions_and_the_outline_are_what_the_script_makes(tmp_path):
    compile_map.main(JMA.parent / "geo", tmp_path)
    for name in ("jma/tables/positions.tsv", "web/static/japan.svg"):
        assert (tmp_path / name).read_text("utf-8") == (ROOT / "bot" / name).read_text("utf-8")


@needs_jma
def test_each_towns_position_is_inside_its_boundary():
    boundaries = topology.lines_by_code(JMA.parent / "geo/map/areas-fine.topojson", "areas")
    assert [code for code, lines in boundaries.items() if not topology.is_inside(position_of(code)[::-1], lines)] == []


@needs_jma
def test_the_tables_are_what_the_script_makes_of_jmas(tmp_path):
    runpy.run_path(str(ROOT / "tools" / "compile_tables.py"))["main"](JMA / "tables", tmp_path)
    for name in ("jma/tables/areas.tsv", "families/rivers/rivers.tsv", "families/warnings/kinds.tsv"):
        assert (tmp_path / name).read_text("utf-8") == (ROOT / "bot" / name).read_text("utf-8")
