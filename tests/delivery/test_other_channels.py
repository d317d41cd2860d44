import hmac
import json

import pytest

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
