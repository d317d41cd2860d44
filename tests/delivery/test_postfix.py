"""Against a real Postfix, which says yes to any MAIL FROM and keeps its refusals for RCPT TO."""

import json
from contextlib import closing

import pytest

from tests.support.mail import Mail
from tests.support.postfix import CAN_START, Postfix
from tests.support.servers import eventually
from tests.support.story import rain

pytestmark = pytest.mark.skipif(not CAN_START, reason="postfix is not installed, or this is not root")

REFUSALS = {
    "an unknown sender": ({"sender": "nobody@office.example"}, "Sender address rejected", "Check email.from"),
    "relaying deferred": ({"port": "defers"}, "454 4.7.1", "relay"),
    "relaying refused": ({"port": "refuses"}, "554 5.7.1", "relay"),
}
each_refusal = pytest.mark.parametrize(("wrong", "reply", "fix"), REFUSALS.values(), ids=list(REFUSALS))


@pytest.fixture(scope="module")
def next_hop():
    with closing(Mail()) as server:
        yield server


@pytest.fixture(scope="module")
def postfix(next_hop):
    with Postfix(next_hop.port) as server:
        yield server


@pytest.fixture
def address(tmp_path):
    """An address outside the office, of this test's own."""
    return f"{tmp_path.name}@partner.example"


def mail_checks(world):
    checks = json.loads(world.cli("status", "--json").stdout)["checks"]
    return [check["standing"] for check in checks if check["subject"].startswith("email")]


@each_refusal
def test_a_refusal_of_the_account_is_told_at_once_and_loses_no_mail(
    world, postfix, next_hop, address, wrong, reply, fix
):
    world.configure(email=postfix.settings(**wrong))
    world.team(notify=[{"email": address}])
    world.start().poll(rain(千代田区="33"))
    world.poll(seconds=0)
    [trouble] = world.slack.to("#ops")
    assert fix in trouble["text"].partition(reply)[2]

    world.configure(email=postfix.settings())
    world.start()
    [mail] = eventually(lambda: next_hop.to(address))
    assert "レベル５大雨特別警報" in mail["Subject"]


@each_refusal
def test_it_fails_the_daily_check_of_the_real_process(live, postfix, address, wrong, reply, fix):
    live.configure(email=postfix.settings(**wrong))
    live.team(notify=[{"email": ["soumu@office.example", address]}])
    live.cli("run", "--once")
    [trouble] = live.slack.to("#ops")
    assert "The daily check of email failed" in trouble["text"]
    assert fix in trouble["text"].partition(reply)[2]


def test_a_sound_account_passes_the_check_though_a_recipient_has_left_and_nothing_is_mailed(
    live, postfix, next_hop, address
):
    live.configure(email=postfix.settings())
    live.team(notify=[{"email": ["left@office.example", address]}])
    live.cli("run", "--once")
    assert (mail_checks(live), live.slack.to("#ops"), next_hop.to(address)) == (["ok"], [], [])


def test_an_unknown_recipient_is_still_the_letters_own_fault(world, postfix, next_hop, address):
    world.configure(email=postfix.settings())
    world.team(notify=[{"email": ["left@office.example", address]}])
    world.start().poll(rain(千代田区="33"))
    eventually(lambda: next_hop.to(address))
    left = json.loads(world.cli("history", "--undelivered", "--json").stdout)
    assert (left["state"], "Check the address" in left["error"]) == ("failed", True)
