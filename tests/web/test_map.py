"""Which marks the map has, and where."""

import pytest

from bot.jma import areas
from bot.jma.areas import Level
from bot.jma.positions import Position
from bot.web.map import MOST_IN_VIEW, MOST_OUTSIDE, NARROWEST, Pin, draw, links_for

CHIYODA, NAHA, YONAGUNI, OGASAWARA, WAKKANAI = "1310100", "4720100", "4738200", "1342100", "0121400"


def pin(town, grade=0, label="", position=None):
    return Pin(label or town, town, grade, "", f"/{label or town}", position)


def in_every_town(graded=None):
    return [pin(town.code, (graded or {}).get(town.code, 0)) for town in areas.at_level(Level.TOWN)]


@pytest.mark.parametrize("towns", [[CHIYODA], [NAHA, YONAGUNI], [CHIYODA, OGASAWARA], [WAKKANAI, YONAGUNI]])
def test_the_view_holds_every_mark_and_little_more(towns):
    drawing = draw(map(pin, towns))
    view = drawing.view
    furthest = max(max(abs(mark.point[0] - view.x), abs(mark.point[1] - view.y)) for mark in drawing.marks)
    assert furthest < 0.45 * view.size
    assert furthest > 0.4 * view.size or len(towns) == 1


def test_with_no_marks_it_shows_japan():
    view = draw([]).view
    assert all(view.holds(pin(town).point) for town in (YONAGUNI, WAKKANAI))


def test_the_worst_is_drawn_last_and_the_unknown_lies_over_calm():
    pins = [pin(CHIYODA, 5), pin(NAHA, None), pin(WAKKANAI, 2), pin(YONAGUNI, 0)]
    assert [mark.worst.grade for mark in draw(pins).marks] == [0, None, 2, 5]


def test_rows_in_one_town_share_a_mark_unless_coordinates_part_them():
    own = Position(35.681, 139.764)
    pins = [pin(CHIYODA, 3, "a"), pin(CHIYODA, 4, "b"), pin(CHIYODA, 2, "c", own)]
    marks = draw(pins).marks
    assert [(mark.worst.label, mark.count, mark.is_merged) for mark in marks] == [("c", 1, False), ("b", 2, False)]
    assert marks[0].point == own.projected()


def test_many_rows_make_few_marks_that_lose_no_row_and_hide_no_worst():
    drawing = draw(in_every_town({CHIYODA: 5, NAHA: 4}) * 3)
    assert MOST_IN_VIEW / 4 < len(drawing.marks) <= MOST_IN_VIEW
    assert sum(mark.count for mark in drawing.marks) == 3 * 1805
    assert [mark.point for mark in drawing.marks[-2:]] == [pin(NAHA).point, pin(CHIYODA).point]


def test_a_closer_view_parts_the_merged_marks():
    drawing = draw(in_every_town(), str(pin(CHIYODA).close_view))
    in_view = [mark for mark in drawing.marks if drawing.view.holds(mark.point)]
    assert len(in_view) > 50
    assert not any(mark.is_merged for mark in in_view)
    assert len(drawing.marks) <= len(in_view) + MOST_OUTSIDE


@pytest.mark.parametrize("asked", ["", "x", "1_2", "1_2_nan", "１_２_３", "1_2_" + "9" * 5000, '1_2_3"><script>'])
def test_a_view_that_cannot_be_read_is_the_whole(asked):
    drawing = draw([pin(CHIYODA)], asked)
    assert drawing.view == drawing.home


def test_a_view_has_some_width():
    assert draw([pin(CHIYODA)], "1_2_0").view.size == NARROWEST


def test_an_area_that_we_do_not_know_costs_only_its_own_mark():
    assert [mark.worst.town for mark in draw([pin("9999999"), pin(CHIYODA)]).marks] == [CHIYODA]


def test_the_links_open_at_the_sites_own_coordinates():
    links = links_for(CHIYODA, Position(35.681, 139.764))
    assert ("lat:35.681/lon:139.764" in links.risk, "ll=35.681,139.764" in links.hazard) == (True, True)
