"""The card, judged and drawn in Chromium by Microsoft's own renderer."""

import pytest

from tests.support import browser
from tests.support.shared import ROOT
from tests.support.story import rain, wind
from tests.support.tools import follow

FOLDER = ROOT / "tests/cards"

pytestmark = [
    pytest.mark.skipif(not (FOLDER / "node_modules").is_dir(), reason="run: npm install --prefix tests/cards"),
    pytest.mark.parametrize("tool", ["msteams"], indirect=True),
]


def draw(chrome, card):
    chrome.get((FOLDER / "page.html").as_uri())
    browser.resize(chrome, browser.PHONE)
    return chrome.execute_script("return draw(arguments[0])", card)


def test_every_card_of_a_storm_is_valid_and_fits_a_phone(tool, chrome):
    world = follow(tool, "山田 <yamada@example.com>", areas="東京都")
    world.poll(rain(千代田区="03", 新宿区="43"), wind(千代田区="05"))
    world.poll(rain(千代田区="", 新宿区=""), wind(千代田区=""))
    assert len(tool.posts("soumu")) >= 2
    for post in tool.posts("soumu"):
        assert draw(chrome, post.sent) == []
        assert "千代田区" in chrome.find_element("tag name", "body").text
        assert not browser.overflows(chrome)
    assert draw(chrome, post.sent | {"body": [{"type": "Misspelt"}]}) != []


def test_markdown_in_the_data_is_drawn_as_it_was_written(tool, chrome):
    written = "1. **強** _a_ [b](http://b.example) {{DATE(2026-07-01T00:00:00Z, SHORT)}}"
    follow(tool).poll(rain(千代田区="03", headline=written))
    draw(chrome, tool.posts("soumu")[0].sent)
    assert written in chrome.find_element("tag name", "body").text.replace("\u200b", "")
    assert chrome.find_elements("css selector", "a, strong, em, ol") == []
