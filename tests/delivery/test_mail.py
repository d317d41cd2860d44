import json
import random
from dataclasses import replace
from email import message_from_bytes, policy
from urllib.parse import parse_qs

import pytest

from bot.delivery.mail import compose
from tests.support.mail import ACCESS_TOKEN, PASSWORD, Mail, body
from tests.support.servers import Receiver
from tests.support.story import rain, wind

A, B, C = "a@example.com", "b@example.com", "c@example.com"


def mailing(world, *addresses, security="none", **settings):
    world.mail = Mail(security, world.folder / "ca.pem")
    world.configure(email=world.mail.settings | settings)
    world.team(notify=[{"email": list(addresses)}])
    return world.start()


def test_a_mail_has_text_and_html_and_is_seven_bit(world):
    mailing(world, A).poll(rain(千代田区="03", headline="①髙～"))
    [mail] = world.mail.mails
    assert (mail["Subject"], mail["From"]) == ("🟥 レベル３大雨警報 発表：千代田区", "防災通知 <keiho@example.com>")
    assert (mail["Date"].datetime, mail["Auto-Submitted"]) == (world.now, "auto-generated")
    assert "①髙～" in body(mail)
    assert "①髙～" in body(mail, "html")
    assert world.mail.raw[0].content.isascii()


def test_mail_threads_and_each_subject_is_that_mails_own_news(world):
    mailing(world, A)
    for kind in ("03", "43", "03", ""):
        world.poll(rain(千代田区=kind))
    first, *rest = world.mail.mails
    assert len(first["Message-ID"]) < 60
    assert {(mail["In-Reply-To"], mail["References"]) for mail in rest} == {(first["Message-ID"],) * 2}
    assert [mail["Subject"].partition("：")[0] for mail in rest] == [
        "🟪 レベル４大雨危険警報 発表",
        "🟥 レベル３大雨警報に切り替え",
        "⬜ レベル３大雨警報 解除",
    ]


def test_each_recipient_has_a_fate_of_their_own(each_database):
    world = mailing(each_database, A, B, C)
    world.mail.refuse = {B: "451 Try later", C: "550 No such user"}.get
    world.poll(rain(千代田区="03"))
    world.mail.refuse = {C: "550 No such user"}.get
    world.poll(wind(千代田区="05"))
    world.poll()
    assert [len(world.mail.to(address)) for address in (A, B, C)] == [2, 2, 0]
    [trouble] = world.slack.to("#ops")
    assert "550 No such user" in trouble["text"]


def test_a_bad_reply_to_quit_is_no_reason_to_send_again(world):
    mailing(world, A)
    world.mail.quit_reply = "500 What?"
    world.poll(rain(千代田区="03"))
    world.poll()
    assert len(world.mail.mails) == 1


def test_an_old_carrier_address_is_quoted_in_the_envelope(world):
    mailing(world, "a..b.@docomo.example").poll(rain(千代田区="03"))
    assert b'To: "a..b."@docomo.example' in world.mail.raw[0].content


def test_subjects_survive_folding_and_cannot_add_headers(bot):
    bot.follow()
    bot.receive(rain(千代田区="03"))
    rng = random.Random(5)
    for _ in range(200):
        subject = " ".join("".join(rng.choices("大雨警報a=?", k=rng.randrange(1, 12))) for _ in range(9))
        letter = replace(bot.messages[0], subject=subject + "\r\nBcc: x@example.com")
        mail = message_from_bytes(compose(letter, ("", A), "").as_bytes(), policy=policy.default)
        assert (mail["Subject"], mail["Bcc"]) == (subject + " Bcc: x@example.com", None)


@pytest.mark.parametrize("security", ["starttls", "tls"])
def test_tls_with_a_private_ca_and_a_password(world, security):
    mailing(world, A, security=security, ca_file="ca.pem", username="keiho", password=PASSWORD).poll(
        rain(千代田区="03")
    )
    assert (len(world.mail.mails), world.mail.sign_ins[0][1]) == (1, "keiho")


@pytest.mark.parametrize("security", ["starttls", "tls"])
def test_an_untrusted_certificate_gets_neither_mail_nor_password(world, security):
    mailing(world, A, security=security, password=PASSWORD).poll(rain(千代田区="03"))
    world.poll()
    assert (world.mail.mails, world.mail.sign_ins) == ([], [])
    assert "email.ca_file" in world.slack.to("#ops")[0]["text"]


def test_a_server_without_starttls_is_not_used_in_the_clear(world):
    world.configure(email=world.mail.settings | {"security": "starttls"})
    world.team(notify=[{"email": A}])
    world.start().poll(rain(千代田区="03"))
    assert world.mail.mails == []


@pytest.fixture
def tokens():
    server = Receiver()
    server.reply = 200, json.dumps({"access_token": ACCESS_TOKEN, "expires_in": 3600}).encode(), {}
    yield server
    server.close()


@pytest.mark.parametrize(
    ("oauth", "grant"),
    [
        (
            {"provider": "microsoft", "tenant": "t"},
            {"grant_type": "client_credentials", "scope": "https://outlook.office365.com/.default"},
        ),
        (
            {"provider": "google", "refresh_token": "made-up-refresh"},
            {"grant_type": "refresh_token", "refresh_token": "made-up-refresh"},
        ),
    ],
)
def test_xoauth2_keeps_its_token_until_it_runs_out(world, tokens, oauth, grant):
    client = {"client_id": "id", "client_secret": "made-up-client-secret"}
    mailing(world, A, security="starttls", ca_file="ca.pem", oauth=oauth | client | {"token_url": tokens.url})
    world.poll(rain(千代田区="03"))
    world.poll(rain(千代田区="43"))
    assert [{k: v[0] for k, v in parse_qs(form.decode()).items()} for *_, form in tokens.received] == [grant | client]
    world.poll(rain(千代田区="33"), hours=1)
    assert (len(tokens.received), len(world.mail.mails)) == (2, 3)
    assert world.mail.sign_ins[0] == ("XOAUTH2", f"user=keiho@example.com\x01auth=Bearer {ACCESS_TOKEN}\x01\x01")


def test_a_refused_token_is_replaced(world, tokens):
    good, tokens.reply = tokens.reply, (200, b'{"access_token": "revoked-token"}', {})
    oauth = {
        "provider": "microsoft",
        "tenant": "t",
        "client_id": "i",
        "client_secret": "secret-s",
        "token_url": tokens.url,
    }
    mailing(world, A, oauth=oauth).poll(rain(千代田区="03"))
    tokens.reply = good
    world.poll()
    assert len(world.mail.mails) == 1
