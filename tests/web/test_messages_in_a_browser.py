"""The history, the record and the screens for running the bot, in Chromium."""

import re

import pytest

from tests.support import browser
from tests.support.accounts import add_accounts, press, sign_in_browser
from tests.support.servers import eventually
from tests.support.story import rain

LONG_ADDRESS = "general-affairs-and-disaster-prevention@headquarters.example.com"


@pytest.fixture
def server(world, serve, chrome):
    """An admin is signed in, and a warning has reached Slack and not the mailbox."""
    world.team(language="en", notify=[{"slack": "#bosai"}, {"email": LONG_ADDRESS}])
    world.team("osaka", language="en", areas="大阪市")
    add_accounts(world.folder)
    server = serve()
    world.mail.refuse = lambda to: f"550 5.1.1 <{to}>: no such user"
    world.poll(rain(千代田区="03"))
    sign_in_browser(chrome, server, "admin")
    return server


@pytest.mark.parametrize(("language", "width"), [("ja", browser.PHONE), ("en", browser.DESKTOP)])
def test_each_screen_fits_has_no_serious_fault_and_is_within_a_keyboards_reach(chrome, server, language, width):
    browser.resize(chrome, width)
    chrome.get(f"{server.url}messages?team=tokyo&lang={language}")
    one = chrome.find_element("css selector", ".message-list a").get_attribute("href").removeprefix(server.url)
    for path in ("messages", one, "record", "operate", "operate?team=tokyo", "operate/why?team=tokyo"):
        chrome.get(server.url + path)
        chrome.execute_script("document.querySelector('details')?.setAttribute('open', '')")
        assert not browser.overflows(chrome), path
        assert browser.accessibility_faults(chrome) == [], path
        assert browser.out_of_keyboards_reach(chrome) == [], path
        controls = chrome.find_elements("css selector", "main :is(h2, label, button, .badge, .hint)")
        in_japanese = [bool(re.search("[ぁ-鿿]", control.text)) for control in controls]
        assert set(in_japanese) == {language == "ja"}, path


def test_the_outcome_of_a_test_appears_without_a_reload(world, chrome, server):
    chrome.get(f"{server.url}operate?team=tokyo")
    press(chrome, chrome.find_element("xpath", "//button[.='Send the test']"))

    def outcome():
        return chrome.execute_script("return document.querySelector('.recipients .badge').textContent")

    assert outcome() == "On its way"
    world.poll(seconds=1)
    eventually(lambda: outcome() == "Delivered")
