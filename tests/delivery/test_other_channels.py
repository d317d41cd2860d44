import hmac
import json
import threading

import pytest
import requests

from bot.delivery.attempt import MOST_COPIES
from tests.support.servers import Receiver
from tests.support.story import rain


@pytest.fixture
def receiver():
    server = Receiver()
    yield server
    server.close()


def test_the_json_webhook_is_signed_and_retried_under_the_same_id(world, receiver):
    world.configure(webhooks={"signage": {"url": receiver.url, "secret": "made-up-key"}})
    world.team(notify=[{"webhook": "signage"}])
    receiver.reply = 503, b"", {}
    world.start().poll(rain(千代田区="03"))
    receiver.reply = 204, b"", {}
    world.poll()
    world.poll()
    (_, first, _), (_, headers, body) = receiver.received
    signed = headers["X-Keiho-Timestamp"].encode() + b"." + body
    assert headers["X-Keiho-Signature"] == "sha256=" + hmac.new(b"made-up-key", signed, "sha256").hexdigest()
    assert first["X-Keiho-Id"] == headers["X-Keiho-Id"] == json.loads(body)["id"]
    assert json.loads(body)["changes"][0]["kind_code"] == "03"


def test_apprise_is_behind_the_same_outbox(world, receiver):
    world.configure(apprise={"chat": receiver.url.replace("http", "json") + "/made-up-path"})
    world.team(notify=[{"apprise": "chat"}])
    receiver.reply = 500, b"", {}
    world.start().poll(rain(千代田区="03", headline="@everyone"))
    receiver.reply = 200, b"", {}
    world.poll()
    world.poll()
    sent = json.loads(receiver.received[-1][2])
    assert (len(receiver.received), sent["title"]) == (2, "🟥 レベル３大雨警報 発表：千代田区")
    assert "@\u200beveryone" in sent["message"]


def test_apprise_gives_a_markdown_service_its_lines_and_no_backslashes(world, receiver):
    world.configure(apprise={"chat": receiver.url.replace("http", "json") + "/made-up-path?format=markdown"})
    world.team(notify=[{"apprise": "chat"}])
    world.start().poll(rain(千代田区="03", headline="*強* [a](b)"))
    message = json.loads(receiver.received[0][2])["message"]
    assert "\\" not in message
    assert "東京都：千代田区\n\n＊強＊" in message
    assert "＊強＊ ［a］(b)" in message
    assert "area_type=class20s&area_code=1310100" in message


def test_apprise_waits_longer_than_its_own_four_seconds(world, receiver, monkeypatch):
    timeouts, request = [], requests.Session.request

    def noting(*arguments, **options):
        timeouts.append(options["timeout"])
        return request(*arguments, **options)

    monkeypatch.setattr(requests.Session, "request", noting)
    world.configure(apprise={"chat": receiver.url.replace("http", "json") + "/made-up-path"})
    world.team(notify=[{"apprise": "chat"}])
    world.start().poll(rain(千代田区="03"))
    assert timeouts == [(10, 30)]


def test_an_apprise_service_that_never_answers_gets_few_copies(world, receiver):
    done = threading.Event()
    receiver.answer = lambda request, body: receiver.received.append(body) or (done.wait(30) and None)
    world.configure(apprise={"chat": receiver.url.replace("http", "json") + "/made-up-path?rto=0.1"})
    world.team(notify=[{"apprise": "chat"}])
    world.start().poll(rain(千代田区="03"))
    for _ in range(8):
        world.poll(hours=1)
    done.set()
    assert 1 < len(receiver.received) <= MOST_COPIES
