"""The child process that tries a draft out, and the screens in a browser."""

import subprocess

import pytest

from bot.editing import trial
from tests.support import browser
from tests.support.accounts import press, sign_in_browser
from tests.web.teams.test_forms import REVIEW, STORES


@pytest.fixture
def in_this_process(monkeypatch):
    """These tests start the real child, which a busy machine must not cut short."""
    monkeypatch.setattr(trial, "SECONDS", 600)


def test_a_draft_that_is_not_checked_in_time_cannot_be_saved(open_as, monkeypatch):
    monkeypatch.setattr(trial, "SECONDS", 0.01)
    refused = open_as("editor")().follow("Edit storms").press(REVIEW, {"f.message": "new"})
    assert (refused.status, "could not be checked in time" in refused.text(".is-error")) == (422, True)


def test_previews_that_run_out_of_time_are_said_to_be_missing(open_as, monkeypatch):
    def cut_short(command, real=subprocess.run, **options):
        first, second, *_ = real(command, **options).stdout.splitlines(keepends=True)
        raise subprocess.TimeoutExpired(command, trial.SECONDS, first + second[:20])

    monkeypatch.setattr(subprocess, "run", cut_short)
    review = open_as("editor")().follow("Edit storms").press(REVIEW, {"f.message": "new"})
    assert ("did not finish in time" in review.text(".notice"), review.press("Save").status) == (True, 422)


@pytest.mark.parametrize(("language", "width"), [("ja", 390), ("en", browser.DESKTOP)])
def test_a_team_is_edited_in_a_browser(world, tokyo, serve, chrome, language, width):
    def find(selector):
        return chrome.find_element("css selector", selector)

    def is_sound():
        chrome.execute_script("document.querySelectorAll('details').forEach((it) => it.open = true)")
        assert (browser.accessibility_faults(chrome), browser.overflows(chrome)) == ([], False), chrome.current_url
        return True

    server, listed = serve(), world.folder / "店舗.csv"
    listed.write_text(STORES, "utf-8")
    browser.resize(chrome, width)
    sign_in_browser(chrome, server, "admin")
    chrome.get(f"{server.url}teams/edit?team=tokyo&part=places&lang={language}")
    find("[name=file]").send_keys(str(listed))
    find("[name=q]").send_keys("しんじゅく")
    press(chrome, find("[value=search]:not([hidden])"))
    assert is_sound()
    press(chrome, find("[name=add]"))
    press(chrome, find("[name=drop]"))
    press(chrome, find("button.primary"))
    assert (is_sound(), "千代田区" in find(".losses").text) == (True, True)
    find("[name=consent]").click()
    press(chrome, find("button.primary"))
    assert ("新宿区" in tokyo.read_text("utf-8"), "uploads/tokyo/店舗-" in tokyo.read_text("utf-8")) == (True, True)
    forms = (f"/edit?team=tokyo&part={part}" for part in ("rules&index=0", "stages", "hours", "destinations"))
    for path in ("", "?team=tokyo", "/new", "/yaml?team=tokyo", "/history?team=tokyo", *forms):
        chrome.get(f"{server.url}teams{path}")
        assert is_sound()
    assert browser.out_of_keyboards_reach(chrome) == []
