"""TLS, passwords and OAuth."""

import json
from urllib.parse import parse_qs

import pytest

from tests.support.mail import ACCESS_TOKEN, PASSWORD, mailing
from tests.support.servers import Receiver
from tests.support.story import rain

A = "a@example.com"
MANY = [f"staff{number}@example.com" for number in range(40)]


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


def test_the_cause_of_a_refused_secret_reaches_the_operator(world, tokens):
    cause = "AADSTS7000222: The provided client secret keys are expired."
    tokens.reply = 401, json.dumps({"error": "invalid_client", "error_description": cause}).encode(), {}
    oauth = {
        "provider": "microsoft",
        "tenant": "t",
        "client_id": "i",
        "client_secret": "made-up-old",
        "token_url": tokens.url,
    }
    mailing(world, *MANY, oauth=oauth).poll(rain(千代田区="03"))
    world.poll(seconds=1)
    assert cause in world.slack.to("#ops")[0]["text"].replace("\u200b", "")
    assert len(tokens.received) == 1
