import random
import re
import smtplib
from dataclasses import replace
from email import message_from_bytes, policy
from email.header import decode_header, make_header

import pytest

from bot.channels.email.sender import MailSender, compose
from bot.channels.email.settings import EmailConfig
from tests.support.mail import PASSWORD, body, mailing
from tests.support.servers import eventually
from tests.support.story import rain, wind

A, B, C = "a@example.com", "b@example.com", "c@example.com"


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


@pytest.mark.parametrize("arrived", [True, False])
def test_a_mail_that_got_no_answer_and_was_then_refused_is_made_good_under_its_own_message_id(each_database, arrived):
    world = mailing(each_database, A)
    world.mail.after_data = lambda: "drop"
    world.poll(rain(千代田区="03"))
    first = world.mail.mails[0] if arrived else world.mail.mails.pop()
    world.mail.after_data, world.mail.refuse = lambda: None, {A: "550 No such user"}.get
    world.poll()
    world.mail.refuse = {}.get
    world.poll(wind(千代田区="05"))
    world.poll()
    ids = [mail["Message-ID"] for mail in world.mail.mails if re.search("大雨警報 発表(?!中)", body(mail))]
    assert ids == [first["Message-ID"]] * (1 + arrived)
    assert not world.cli("history", "--undelivered", "--json").stdout


def test_a_mail_that_is_refused_again_when_it_is_made_good_is_left_to_the_operator(world):
    mailing(world, A)
    world.mail.after_data = lambda: "drop"
    world.poll(rain(千代田区="03"))
    answers = iter(["550 No such user", None, "550 No such user"])
    world.mail.after_data, world.mail.refuse = lambda: None, lambda address: next(answers, None)
    for makers in ([], [wind(千代田区="05")], [], [wind(千代田区="")], []):
        world.poll(*makers)
    assert [mail["Subject"].split()[1] for mail in world.mail.mails] == ["レベル３大雨警報", "暴風警報", "暴風警報"]
    assert len(world.cli("history", "--undelivered", "--json").stdout.splitlines()) == 1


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


@pytest.mark.parametrize("stage", ["RCPT", "DATA"])
@pytest.mark.parametrize(
    ("reply", "fix"),
    [
        ("554 5.2.2 mailbox full", "mailbox"),
        ("554 5.2.0 STOREDRV.Submission.Exception:SubmissionQuotaExceededException", "limit"),
        ("550 5.2.251 Sender throttled", "limit"),
        ("550 5.4.5 Daily user sending limit exceeded", "limit"),
        ("550 5.1.8 Access denied, bad outbound sender", "suspended"),
        ("550 Relaying denied", "email.from"),
        ("450 4.1.8 Sender address rejected: Domain not found", "email.from"),
    ],
)
def test_a_fault_of_the_sender_is_waited_out(world, stage, reply, fix):
    mailing(world, A)
    setattr(world.mail, "refuse" if stage == "RCPT" else "refuse_data", lambda *_: reply)
    world.poll(rain(千代田区="33"))
    world.mail.refuse = world.mail.refuse_data = lambda *_: None
    world.poll()
    assert len(world.mail.mails) == 1
    assert fix in world.slack.to("#ops")[0]["text"].partition(reply)[2]


@pytest.mark.parametrize(
    "reply", ["550 5.1.1 User unknown in relay recipient table", "554 5.6.0 Corrupt content", "552 5.3.4 Too big"]
)
def test_a_fault_of_the_letter_holds_up_no_other(world, reply):
    mailing(world, A)
    world.mail.refuse_data = lambda: reply
    world.poll(rain(千代田区="03"))
    world.mail.refuse_data = lambda: None
    world.poll(wind(千代田区="05"))
    assert ["暴風" in mail["Subject"] for mail in world.mail.mails] == [True]


MANY = [f"staff{number}@example.com" for number in range(40)]


def test_forty_recipients_share_a_few_sign_ins(world):
    mailing(world, *MANY, password=PASSWORD).poll(rain(千代田区="03"))
    assert len(world.mail.mails) == 40
    assert len(world.mail.sign_ins) < 8


def test_a_session_that_the_server_has_closed_is_replaced_at_once(world):
    mailing(world, A).poll(rain(千代田区="03"))
    world.mail.hang_up()
    world.poll(wind(千代田区="05"))
    assert len(world.mail.mails) == 2


@pytest.mark.parametrize("reply", ["535 5.7.139 The password has expired", "454 4.7.0 Too many login attempts"])
def test_after_a_failed_sign_in_all_recipients_wait_together(world, reply):
    mailing(world, *MANY, password=PASSWORD)
    world.mail.refuse_sign_in = reply
    world.poll(rain(千代田区="03"))
    for _ in range(4):
        world.poll(seconds=2)
    assert [mechanism for mechanism, _ in world.mail.sign_ins] == ["PLAIN", "LOGIN"]  # smtplib tries both
    world.mail.refuse_sign_in = None
    world.poll()
    assert len(world.mail.mails) == 40


def test_per_minute_paces_the_whole_account_also_under_cron(world):
    mailing(world, *MANY, per_minute=30).poll(rain(千代田区="33"))
    world.start().poll(seconds=59)
    assert len(world.mail.mails) == 30
    world.start().poll(seconds=2)
    assert len(world.mail.mails) == 40


def test_microsoft_365_is_paced_unasked():
    assert MailSender(EmailConfig(host="SMTP.office365.com"), None, None).quota(A).sends == 30


def test_three_recipients_that_hang_do_not_hold_up_a_fourth(world, monkeypatch):
    monkeypatch.setattr("bot.delivery.pool.STALL_SECONDS", 0.1)
    mailing(world, A, B, C, "z@example.com", timeout=600)
    world.mail.hangs_at = {A, B, C}.__contains__
    world.bot.courier.start()
    world.publish(rain(千代田区="03"))
    world.bot.poll("extra")
    eventually(lambda: world.mail.to("z@example.com") and len(world.mail.hanging) == 3)
    world.mail.hangs_at = lambda address: False


def test_the_reply_to_the_final_dot_is_awaited_beyond_the_timeout(world):
    mailing(world, A, timeout=1)
    world.mail.after_data = lambda: 1.3
    world.poll(rain(千代田区="03"))
    eventually(lambda: world.mail.mails or world.poll())  # On a busy machine an earlier command may time out.
    world.poll()
    assert len(world.mail.mails) == 1


@pytest.mark.parametrize(
    ("computer", "greeting"), [("総務PC", "example.com"), ("pc1", "example.com"), ("pc1.example.jp", "pc1.example.jp")]
)
def test_the_greeting_has_a_domain_whatever_the_computer_is_called(world, monkeypatch, computer, greeting):
    mailing(world, A)
    monkeypatch.setattr("socket.gethostname", lambda: computer)
    world.poll(rain(千代田区="03"))
    assert (world.mail.greetings, len(world.mail.mails)) == ([greeting], 1)


def test_a_refused_greeting_is_quoted_with_its_setting(world, caplog):
    mailing(world, A, helo="pc1").poll(rain(千代田区="03"))
    assert re.search(r"421 4\.7\.0 Try again later.*email\.helo", caplog.text)


def test_a_long_japanese_sender_is_folded_into_short_words(world):
    name = "株式会社けいほう商事　総務部　防災・安全衛生グループ（自動送信）"
    mailing(world, A, **{"from": f"{name} <keiho@example.com>"}).poll(rain(千代田区="03"))
    written = message_from_bytes(world.mail.raw[0].content)["From"]
    assert str(make_header(decode_header(written))) == f"{name} <keiho@example.com>"
    assert max(map(len, written.split())) <= 75


def test_a_bad_reply_to_quit_is_no_reason_to_send_again(world):
    mailing(world, A)
    world.mail.quit_reply = "500 What?"
    world.poll(rain(千代田区="03"))
    world.start().poll()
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


@pytest.mark.parametrize(("pipelining", "writes"), [(True, 2), (False, 4)])
def test_a_mail_takes_two_round_trips_where_the_server_allows(world, monkeypatch, pipelining, writes):
    mailing(world, A).mail.pipelining = pipelining
    world.poll(rain(千代田区="03"))
    sent, send = [], smtplib.SMTP.send
    monkeypatch.setattr(smtplib.SMTP, "send", lambda smtp, data: sent.append(data) or send(smtp, data))
    world.poll(rain(千代田区="43"), seconds=0)
    assert (len(world.mail.to(A)), len(sent)) == (2, writes)


@pytest.mark.parametrize("pipelining", [True, False])
def test_a_refused_recipient_leaves_the_session_fit_for_the_next(world, pipelining):
    everyone = [f"{name}{number}@example.com" for number in range(6) for name in ("gone", "here")]
    mailing(world, *everyone).mail.pipelining = pipelining
    world.mail.refuse = lambda address: "550 5.1.1 No such user" if "gone" in address else None
    world.poll(rain(千代田区="03"))
    assert sorted(envelope.rcpt_tos[0] for envelope in world.mail.raw) == everyone[1::2]
    assert len(world.mail.greetings) <= 3
    assert world.cli("history", "--undelivered").stdout.count("No such user") == 6
