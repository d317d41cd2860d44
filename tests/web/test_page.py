"""The status page, over HTTP and in a browser."""

import base64
import json
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from bot.families.warnings.kinds import Weather
from bot.made_up import builders
from bot.web import monitoring
from bot.web.app import create_app
from bot.web.crowd import MOST_VIEWERS
from bot.web.instance import attach
from tests.support import browser
from tests.support.mail import body
from tests.support.servers import PATIENCE, eventually, fetch
from tests.support.story import rain, snapshot, town, wind
from tests.support.world import KEIHO, environment

TOKEN = "made-up-web-token"


def get(server, path="", method="GET", **headers):
    return fetch(server.url + path, method, **headers)


def forecasts(world):
    grades = {Weather.RAIN: (3, 4, 5, 4, 3, 2, 2, 0, 0, 0, 0, 0), Weather.WIND: (2, 3, 3, 2, 0, 0, 0, 0, 0, 0, 0, 0)}
    world.poll(
        lambda at: builders.timeline(at, [town("千代田区")], grades),
        lambda at: builders.outlook("VPFD61", at, "130010", 0, {"大雨": "高中-"}),
        lambda at: builders.outlook("VPFW60", at, "130010", 3, {"雨": "-中-"}),
    )


def test_healthz_fails_on_stale_data_though_the_process_lives(world, serve):
    server = serve()
    assert (get(server, "healthz").status, get(server, "healthz").json()["status"]) == (200, "ok")
    world.jma.faults["/feed/"] = 503
    world.poll(minutes=6)
    assert get(server, "healthz").status == 503
    assert 'keiho_polls_total{feed="extra",result="failed"}' in get(server, "metrics").data.decode()


def test_healthz_answers_however_many_wait_for_the_page(serve, monkeypatch):
    server, go_on, status = serve(), threading.Event(), monitoring.status
    monkeypatch.setattr(monitoring, "status", lambda *arguments: go_on.wait(PATIENCE) and status(*arguments))
    with ThreadPoolExecutor(MOST_VIEWERS + 8) as crowd:
        pages = [crowd.submit(get, server, "status.json") for _ in range(MOST_VIEWERS + 8)]
        try:
            eventually(lambda: sum(page.done() for page in pages) == 8)
            assert get(server, "healthz").status == 200
        finally:
            go_on.set()
    assert sorted(page.result().status for page in pages) == [200] * MOST_VIEWERS + [503] * 8


def test_healthz_fails_on_a_frozen_feed(world, serve):
    world.publish(snapshot())
    server = serve()
    world.poll(minutes=26)
    assert get(server, "healthz").status == 503


def test_with_a_token_everything_but_healthz_needs_it(serve):
    server = serve(token=TOKEN)
    paths = ("", "status.json", "metrics", "status.css", "nowhere")
    assert (
        {get(server, path).status for path in paths}
        == {get(server, "?token=wrong", Authorization="Basic !").status}
        == {401}
    )
    basic = base64.b64encode(f"anyone:{TOKEN}".encode()).decode()
    allowed = [get(server, "healthz"), get(server, f"?token={TOKEN}"), get(server, Authorization=f"Basic {basic}")]
    assert {response.status for response in (*allowed, get(server, "metrics", Authorization=f"Bearer {TOKEN}"))} == {
        200
    }
    assert TOKEN.encode() not in allowed[1].data


def test_off_loopback_it_will_not_start_without_a_token(world):
    world.team()
    world.configure(web={"listen": "0.0.0.0:0"})
    assert "needs web.token" in world.cli("run").stderr


def test_it_is_read_only_and_without_a_token_answers_only_to_loopback_names(serve):
    server = serve()
    assert [
        get(server, method="POST").status,
        get(server, Host="evil.example").status,
        get(server, "?team=x").status,
    ] == [405, 403, 404]


@pytest.mark.parametrize("language", ["ja", "en"])
def test_a_mail_fits_a_phone(world, chrome, language):
    world.team(
        language=language,
        notify=[{"email": "a@example.com"}],
        rules=[{"match": {"hazards": ["rain", "wind", "outlook"]}}],
    )
    forecasts(world.start())
    world.poll(rain(千代田区="43"), wind(千代田区="05"))
    browser.resize(chrome, browser.PHONE)
    assert len(world.mail.mails) == 2
    for mail in world.mail.mails:
        chrome.get("data:text/html;base64," + base64.b64encode(body(mail, "html").encode()).decode())
        assert chrome.find_elements("css selector", "table")
        assert not browser.overflows(chrome)


def test_the_demo_shows_the_page_and_stays_up(tmp_path):
    command = [*KEIHO, "demo", "--web", "--port", "0"]
    with subprocess.Popen(
        command, cwd=tmp_path, env=environment(), stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, encoding="utf-8"
    ) as demo:
        try:
            line = next(line for line in demo.stderr if "stays at its peak" in line)
            status = json.loads(fetch(next(w for w in line.split() if "http" in w) + "status.json").data)
        finally:
            demo.terminate()
    shown = " ".join(column["name"] for column in status["teams"][0]["columns"])
    assert not status["stale"]
    assert [name for name in ("レベル５大雨特別警報", "震度6弱", "津波警報") if name not in shown] == []


@pytest.mark.parametrize(
    ("asked", "said"),
    [("de,en-GB;q=0.8,ja;q=0.5", "Not found."), ("ja-JP,en;q=0.5", "見つかりません"), ("de", "見つかりません")],
)
def test_an_error_is_in_the_browsers_language_or_else_the_operators(world, serve, asked, said):
    world.configure(operator={"language": "ja"})
    assert said in get(serve(), "nowhere", **{"Accept-Language": asked}).data.decode()


def test_a_token_with_a_plus_works_as_it_is_pasted_and_then_from_a_link_elsewhere(serve):
    server = serve(token="made+up/token=")
    answers = [get(server, f"?token={token}") for token in ("made+up/token=", "made%2Bup%2Ftoken%3D", "made%20up")]
    assert [answer.status for answer in answers] == [200, 200, 401]
    assert "SameSite=Lax" in answers[0].headers["Set-Cookie"]
    assert "Set-Cookie" not in answers[2].headers


def test_before_there_is_a_config_the_page_waits_for_its_bot(world):
    app = create_app()
    assert [app.test_client().get(path).status_code for path in ("/", "/static/keiho.css")] == [503, 200]
    attach(app, world.start().bot.engine)
    assert app.test_client().get("/").status_code == 200


def test_a_chosen_language_is_remembered(client):
    pages = [client.get(path).text for path in ("/", "/?lang=en", "/")]
    assert ['<html lang="en">' in page for page in pages] == [False, True, True]
