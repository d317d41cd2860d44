"""The map on the overview, in Chromium: the mouse, a finger and the keyboard."""

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin

from bot.web import map as site_map
from tests.support import browser
from tests.support.chain import stores
from tests.support.servers import eventually
from tests.support.story import rain, snapshot

STORES = ("本店,千代田区,,", "新宿店,新宿区,,", "四谷店,新宿区,35.686,139.730", "大阪店,大阪市,x,", "那覇店,那覇市,,")


class Map:
    def __init__(self, chrome):
        self._chrome = chrome

    def find(self, selector):
        return self._chrome.find_element("css selector", selector)

    @property
    def canvas(self):
        return self.find("#map-canvas")

    @property
    def view(self):
        left, top, size, _ = map(float, self.canvas.get_dom_attribute("viewBox").split())
        return left + size / 2, top + size / 2, size

    @property
    def names(self):
        """The name of each mark, from the bottom to the top."""
        script = "return [...document.querySelectorAll('.map-marks title')].map((it) => it.textContent)"
        return [title.partition("\n")[0] for title in self._chrome.execute_script(script)]

    @property
    def located(self):
        return [row.text for row in self._chrome.find_elements("css selector", ".located th a")]

    def mark(self, name):
        return self._chrome.find_elements("css selector", ".map-marks use")[self.names.index(name)]

    def touch(self, *strokes):
        """Move fingers together, each from one offset from the map's centre to another."""
        box = self._chrome.execute_script("return arguments[0].getBoundingClientRect()", self.canvas)
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        for type_, share in (("touchStart", 0), ("touchMove", 0.5), ("touchMove", 1)):
            offsets = (start + (end - start) * share for start, end in strokes)
            points = [{"id": id_, "x": x + offset, "y": y} for id_, offset in enumerate(offsets)]
            self._chrome.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": type_, "touchPoints": points})
        self._chrome.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


@pytest.fixture
def server(world, serve):
    stores(world.folder / "rules", *STORES, headings="名称,住所,緯度,経度")
    world.team(areas=None, areas_from="stores.csv")
    world.publish(snapshot())
    server = serve()
    world.poll(rain(千代田区="33", 新宿区="03"))
    return server


@pytest.fixture
def shown(server, chrome):
    browser.resize(chrome, 1400, 1400)
    chrome.get(server.url)
    return Map(chrome)


def test_the_land_is_drawn_and_the_worst_is_on_top_under_the_content_policy(chrome, shown):
    land = "return document.querySelector('.map-land').getBBox().width"
    eventually(lambda: chrome.execute_script(land) > 20_000)
    assert (len(shown.names), shown.names[-1]) == (len(STORES), "本店")
    assert [entry for entry in chrome.get_log("browser") if "Content Security" in entry["message"]] == []


def test_a_mark_and_its_row_lead_to_each_other(chrome, shown):
    ActionChains(chrome).click(shown.mark("那覇店")).perform()
    assert shown.located == ["那覇店"]
    assert "那覇店" in chrome.switch_to.active_element.accessible_name
    shown.find(".locate[aria-label^='四谷店']").click()
    assert shown.view[:2] == tuple(int(shown.mark("四谷店").get_dom_attribute(axis)) for axis in "xy")
    assert (shown.located, "四谷店" in shown.find(".map-chosen").text) == (["四谷店"], True)


def test_a_mark_whose_row_is_on_another_page_opens_its_site(chrome, server, shown, monkeypatch):
    monkeypatch.setattr("bot.web.overview.listing.ROWS_PER_PAGE", 2)
    chrome.get(f"{server.url}?page=1")
    ActionChains(chrome).click(shown.mark("那覇店")).perform()
    eventually(lambda: "那覇店" in chrome.title and "/sites/" in chrome.current_url)


def test_the_mouse_zooms_and_drags_but_the_wheel_alone_scrolls_the_page(chrome, shown):
    home = shown.view

    def turn_the_wheel():
        ActionChains(chrome).scroll_from_origin(ScrollOrigin.from_element(shown.canvas), 0, -200).perform()

    turn_the_wheel()
    assert shown.view == home
    ActionChains(chrome).drag_and_drop_by_offset(shown.canvas, 100, 0).perform()
    assert (shown.view[0] < home[0], shown.view[1:]) == (True, home[1:])
    turn_the_wheel()
    eventually(lambda: shown.view[2] < home[2])
    shown.find("#map-home").click()
    assert shown.view == home


def test_two_fingers_zoom_and_one_moves(chrome, shown):
    browser.resize(chrome, browser.PHONE)
    chrome.execute_script("arguments[0].scrollIntoView({block: 'center'})", shown.canvas)
    home = shown.view
    shown.touch((-20, -80), (20, 80))
    eventually(lambda: shown.view[2] == pytest.approx(home[2] / 4))
    before = shown.view
    shown.touch((0, -90))
    eventually(lambda: shown.view[0] > before[0])


def test_the_keyboard_zooms_moves_and_goes_through_the_marks_worst_first(chrome, shown):
    home = shown.view
    shown.canvas.send_keys("++")
    zoomed = shown.view
    shown.canvas.send_keys(Keys.ARROW_DOWN)
    assert (shown.view[2], shown.view[1] > zoomed[1]) == (home[2] / 4, True)
    shown.canvas.send_keys("n", Keys.ENTER)
    assert (shown.located, "本店" in chrome.switch_to.active_element.accessible_name) == (["本店"], True)


def test_the_view_and_the_focus_outlast_a_refresh_and_the_view_a_reload(world, chrome, shown):
    shown.canvas.send_keys("n+")
    view = shown.view
    world.poll(rain(那覇市="43"))
    chrome.execute_script("return refresh()")
    assert (shown.view, shown.located, shown.names[-2]) == (view, ["本店"], "那覇店")
    assert chrome.switch_to.active_element == shown.canvas
    eventually(lambda: "map=" in chrome.current_url)
    chrome.refresh()
    assert shown.view == pytest.approx(view, abs=1)


def test_merged_marks_part_as_the_map_zooms(chrome, server, shown, monkeypatch):
    monkeypatch.setattr(site_map, "MOST_IN_VIEW", 4)
    chrome.get(f"{server.url}?page=1")
    assert len(shown.names) < len(STORES)
    shown.canvas.send_keys("++++")
    eventually(lambda: len(shown.names) == len(STORES))


def test_no_mark_is_calm_once_keiho_stops_answering(chrome, server, shown):
    assert (shown.find(".map-legend .while-proven").is_displayed(), "警報等なし" in shown.find("#map").text) == (
        True,
        True,
    )
    chrome.execute_script("window.fetch = () => Promise.reject(); return refresh()")
    assert not shown.find(".map-legend .while-proven").is_displayed()
    assert "なし" not in shown.find("#map").get_attribute("textContent")
