"""The overview in Chromium: its first screen, its refresh, the keyboard and print."""

from datetime import timedelta
from urllib.parse import quote

import pytest

from bot.families.warnings.kinds import Weather
from bot.made_up import builders
from tests.support import browser
from tests.support.chain import stores
from tests.support.quakes import Quake
from tests.support.servers import eventually
from tests.support.stages import LEVELS
from tests.support.story import rain, snapshot, town, wind
from tests.support.tsunami import grades

TOKEN = "made+up-web-token"
NAME = "<img src=x onerror=alert(1)>"
TOWNS = ["千代田区", "新宿区", "品川区", "輪島市", "敦賀市", "札幌市"]
RULES = [
    {"match": {"min_severity": "warning"}, "message": "責任者に連絡してください"},
    {"match": {"min_intensity": 4}},
    {"match": {"hazards": "tsunami"}, "message": "高台へ避難してください"},
]


@pytest.fixture
def server(world, serve):
    rows = [f"{name}店,{name},直営" for name in TOWNS]
    stores(world.folder / "rules", *rows, headings="名称,住所,区分")
    notify = [{"email": "soumu@example.com"}]
    world.team(team=NAME, areas=None, areas_from="stores.csv", rules=RULES, stages=LEVELS, notify=notify)
    world.team("other", areas="札幌市")
    world.publish(snapshot())
    return serve(token=TOKEN)


@pytest.fixture
def find(server, chrome):
    chrome.get(f"{server.url}?token={TOKEN}&team={quote(NAME)}")
    return lambda selector: chrome.find_elements("css selector", selector)


def disaster(world):
    world.poll(rain(千代田区="33", 新宿区="43", 品川区="10"), wind(千代田区="05", 新宿区="", before={"新宿区": "05"}))
    world.poll(
        lambda at: builders.timeline(at, [town("千代田区")], {Weather.RAIN: (3, 4, 5, 4, 3, 2, 0, 0, 0, 0, 0, 0)})
    )
    world.poll(
        Quake().towns(輪島市="6+", 敦賀市="4"), grades({"石川県能登": "00>52 ５ｍ 12:15", "福井県": "00>51 ３ｍ 12:45"})
    )


def refresh(chrome):
    chrome.execute_script("return refresh()")


@pytest.mark.parametrize(("width", "height"), [(390, 844), (browser.WALL, 1080)])
def test_the_first_screen_needs_no_scrolling(world, chrome, find, width, height):
    disaster(world)
    browser.resize(chrome, width, height)
    refresh(chrome)
    for selector in "#age", "#foremost .coasts", "#worst .lead", ".stages", ".own-words":
        box = find(selector)[0].rect
        assert box["y"] + box["height"] <= height, selector
    assert not browser.overflows(chrome)


@pytest.mark.parametrize(("language", "width"), [("ja", browser.PHONE), ("en", browser.DESKTOP)])
def test_every_screen_is_accessible_and_within_the_keyboards_reach(world, server, chrome, find, language, width):
    disaster(world)
    browser.resize(chrome, width)
    team = f"team={quote(NAME)}"
    site = find("#rows th a")[0].get_attribute("href").removeprefix(server.url)
    for path in f"?{team}&hazard=rain", site, f"sheet?{team}", "?":
        chrome.get(f"{server.url}{path}&lang={language}")
        assert browser.accessibility_faults(chrome) == [], path
        assert (browser.out_of_keyboards_reach(chrome), browser.overflows(chrome)) == ([], False), path


def test_text_stays_text_and_nothing_comes_from_elsewhere(world, server, chrome, find):
    disaster(world)
    refresh(chrome)
    assert (find("h1")[0].text, find("img"), "soumu" in chrome.page_source) == (NAME, [], False)
    assert "made+up" not in chrome.page_source
    assert find("td.danger")[0].value_of_css_property("background-color") == "rgba(170, 0, 170, 1)"
    fetched = chrome.execute_script("return performance.getEntriesByType('resource').map(it => it.name)")
    assert all(url.startswith(server.url) for url in fetched)


def test_print_has_the_sheet_and_no_controls(world, chrome, find):
    disaster(world)
    refresh(chrome)
    chrome.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    parts = "#age", "#rows", "table.sheet", ".legend", "#filters", "#messages", "table.grid"
    assert [find(part)[0].is_displayed() for part in parts] == [True] * 4 + [False] * 3


def test_a_refresh_keeps_scroll_selection_focus_and_what_is_typed(world, chrome, find):
    disaster(world)
    browser.resize(chrome, browser.PHONE)
    refresh(chrome)
    find("#more-filters summary")[0].click()
    find("#search")[0].send_keys("新")
    [link] = (link for link in find("#rows th a") if link.text == "新宿区店")
    chrome.execute_script(
        """
        arguments[0].focus();
        getSelection().selectAllChildren(arguments[0]);
        document.querySelector(".sheet-box").scrollLeft = 60;
        document.querySelector("#sheet").scrollIntoView();
        """,
        link,
    )
    state = """
        return [document.activeElement.text, getSelection().toString(), search.value,
            document.querySelector("#more-filters").open, document.querySelector(".sheet-box").scrollLeft,
            Math.round(document.querySelector("#sheet").getBoundingClientRect().top / 5)];
    """
    before = chrome.execute_script(state)
    world.poll(rain(千代田区="03", 新宿区="33", 品川区="43"))
    refresh(chrome)
    assert [link.text for link in find("#rows th a")][2:5] == ["新宿区店", "品川区店", "千代田区店"]
    assert chrome.execute_script(state) == before
    assert before[:5] == ["新宿区店", "新宿区店", "新", True, 60]


def test_when_keiho_is_gone_no_word_of_calm_or_freshness_stays(world, chrome, find):
    def claims():
        shown = chrome.title + find("body")[0].text
        return [word for word in ("0分前", "発表されていません", "なし", "平常", "いつもどおり") if word in shown]

    assert len(claims()) == 5
    chrome.execute_cdp_cmd("Network.enable", {})
    chrome.execute_cdp_cmd("Network.setBlockedURLs", {"urls": ["*"]})
    try:
        refresh(chrome)
    finally:
        chrome.execute_cdp_cmd("Network.setBlockedURLs", {"urls": []})
    assert (claims(), find("#offline")[0].is_displayed(), len(find("#rows tbody tr"))) == ([], True, 6)
    refresh(chrome)
    assert (len(claims()), find("#offline")[0].is_displayed()) == (5, False)
    world.now += timedelta(minutes=10)
    eventually(lambda: find("#stale"))  # by its own timer
