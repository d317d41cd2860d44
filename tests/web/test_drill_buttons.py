"""A drill that is started from the page is played by a real `keiho drill`."""

import threading

import pytest
from lxml import html

from bot.store import drills
from bot.web.app import create_app
from bot.web.operating import drill
from tests.support.accounts import add_accounts, post_and_follow, sign_in
from tests.support.servers import PATIENCE, eventually
from tests.support.story import rain
from tests.support.world import environment


@pytest.fixture
def editor(live, monkeypatch):
    for name, value in environment().items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(drill, "PATIENCE_SECONDS", int(PATIENCE))
    live.team(language="en")
    add_accounts(live.folder)
    client = create_app(live.start().bot.engine).test_client()
    sign_in(client, "editor")
    yield client
    press(client, "stop-drill")
    eventually(lambda: live.bot.once() or not any(thread.name == "drill" for thread in threading.enumerate()))


def press(client, action, **form):
    return post_and_follow(client, f"/operate/{action}", team="tokyo", **form)


def under_way(live):
    with live.bot.database.visit() as connection:
        return [(one.team, one.scenario, one.started_by) for one in drills.running(connection)]


def test_a_drill_is_started_marked_apart_and_stopped(live, editor):
    assert "Drill under way" in press(editor, "drill", scenario="storm", pace=10).text
    assert under_way(live) == [("tokyo", "storm", "editor")]
    assert "already under way" in press(editor, "drill", scenario="quake", pace=1).text
    eventually(lambda: live.bot.once() or live.slack.titles())
    [path] = html.fromstring(editor.get("/messages?sort=drill").text).xpath("//li[.//*[.='Drill']]//a/@href")
    assert "JMA issued nothing" in editor.get(path[1:]).text
    assert "No message fits" in editor.get("/messages?sort=real").text
    assert "The drill is stopped" in press(editor, "stop-drill").text
    assert under_way(live) == []


def test_a_drill_that_nobody_would_hear_says_so(live, editor):
    assert "No rule of tokyo selects anything" in press(editor, "drill", scenario="quake", pace=1).text


def test_no_drill_begins_under_a_real_warning(live, editor):
    live.poll(rain(千代田区="03"))
    assert "A real alert stands" in press(editor, "drill", scenario="storm", pace=1).text
    assert under_way(live) == []


def test_only_what_is_offered_reaches_the_command(editor):
    forms = [{"scenario": "--force", "pace": 1}, {"scenario": "storm", "pace": "1m --force"}, {}]
    assert {press(editor, "drill", **form).status_code for form in forms} == {400}
