"""The real `keiho run`, among loopback servers."""

import json
import os
import random
import signal
import threading
from urllib.request import urlopen

import pytest

from bot.families.warnings import kinds
from bot.families.warnings.kinds import Weather
from bot.jma import areas
from bot.made_up import builders
from tests.support import fault_run
from tests.support.mail import PASSWORD, body
from tests.support.servers import eventually, free_port
from tests.support.slack import APP_TOKEN, TOKEN, in_channel, texts
from tests.support.story import rain, snapshot, tornado, wind
from tests.support.tools import TOOLS
from tests.support.world import keiho

unix_only = pytest.mark.skipif(os.name != "posix", reason="needs Unix signals")


@unix_only
def test_telegrams_become_slack_posts_and_mails_and_a_restart_repeats_nothing(live):
    live.team(notify=[{"slack": "#bosai"}, {"slack_webhook": "osaka"}, {"email": "soumu@example.com"}])
    live.team("seen", notify=[{"slack": "#general"}], rules=[{"match": {"sighted": True}}])
    bot = live.spawn()
    live.publish(rain(千代田区="03"), rain(さいたま市="33"))
    eventually(lambda: len(live.slack.posts) == 2 and live.mail.mails)
    live.publish(*(tornado("千代田区", sighted_in=["130010"], code=code) for code in ("VPHW50", "VPHW51")))
    eventually(lambda: live.slack.to("#general"))
    bot.terminate()
    assert bot.wait(60) == 0

    live.spawn()
    live.publish(rain(千代田区=""))
    eventually(lambda: len(live.mail.mails) == 2 and len(live.slack.posts) == 5)
    live.polls_pass(10)
    story = ["🟥 レベル３大雨警報 発表：千代田区", "⬜ レベル３大雨警報 解除：千代田区"]
    assert live.slack.titles() == live.slack.titles("/services/T0/B0/made-up-secret") == story
    assert [body(mail).splitlines()[0] for mail in live.mail.mails] == story
    assert live.slack.titles("#general") == ["🌪️ 竜巻注意情報【目撃情報あり】 発表：千代田区"]


@unix_only
def test_sigterm_lets_a_send_finish_and_does_not_wait_for_a_hung_download(live):
    sending, release, never = (threading.Event() for _ in range(3))
    live.configure(feed={"timeout": 600})
    live.team(notify=[{"slack_webhook": "osaka"}])
    bot = live.spawn()
    live.jma.faults["VPWW58"] = lambda request: never.wait(120)
    live.slack.fail("webhook", lambda: sending.set() or (release.wait(60) and None))
    live.publish(rain(千代田区="03"), wind(千代田区="05"))
    assert sending.wait(60)
    bot.terminate()
    release.set()
    assert bot.wait(60) == 0
    never.set()
    assert [json.loads(line)["state"] for line in live.cli("history", "--json").stdout.splitlines()] == ["sent"]


@unix_only
def test_rules_reload_on_change_and_on_sighup(live):
    path = live.team()
    bot = live.spawn()
    live.publish(rain(千代田区="10", 新宿区="03", 渋谷区="03"))
    live.polls_pass()
    live.team(areas="新宿区")
    eventually(lambda: "新宿区" in "".join(live.slack.titles()))
    stat = path.stat()
    disguised = path.with_suffix(".tmp")
    disguised.write_text(path.read_text("utf-8").replace("新宿区", "渋谷区"), "utf-8")
    os.utime(disguised, ns=(stat.st_atime_ns, stat.st_mtime_ns))
    disguised.replace(path)
    bot.send_signal(signal.SIGHUP)
    eventually(lambda: "渋谷区" in "".join(live.slack.titles()))


def test_with_jma_unreachable_it_says_so_in_one_line_and_keeps_trying(live):
    live.team()
    live.jma.faults["/feed/"] = 503
    bot = live.spawn()
    live.polls_pass(10)
    [line] = [line for line in bot.log().splitlines() if " INFO " not in line]
    assert "Cannot reach JMA's feed" in line
    assert "keiho demo" in line
    live.publish(rain(千代田区="03"))
    live.jma.faults.clear()
    eventually(lambda: live.slack.to("#bosai"))


def test_with_no_config_it_aims_at_jma_through_the_proxy_and_once_exits_1(tmp_path):
    result = keiho("run", "--once", cwd=tmp_path)
    assert (result.returncode, "https://www.data.jma.go.jp/" in result.stderr) == (1, True)
    assert (tmp_path / "keiho.db").exists()


def test_once_polls_delivers_and_exits(live):
    live.team(notify=["console"])
    live.publish(rain(千代田区="03"))
    outputs = [live.cli("run", "--once").stdout]
    live.publish(rain(千代田区="43"))
    outputs += [live.cli("run", "--once").stdout for _ in range(2)]
    assert ["監視開始" in outputs[0], "レベル４大雨危険警報 発表" in outputs[1], outputs[2]] == [True, True, ""]


def test_a_secret_that_a_destination_needs_must_be_set(live):
    live.team()
    live.configure(slack={"token": "${NO_SUCH_TOKEN}"}, email={"password": "${UNUSED}"})
    result = live.cli("run")
    assert result.returncode == 1
    assert [line.split()[1] for line in result.stderr.splitlines()] == ["${NO_SUCH_TOKEN}"]


def test_no_secret_reaches_a_log_the_database_or_a_page(live):
    port, hook = free_port(), "/services/T0/B0/made-up-secret"
    live.configure(
        email=live.mail.settings | {"password": "${SMTP_PASSWORD}"},
        slack={"app_token": APP_TOKEN},
        log={"format": "json", "level": "debug"},
        web={"listen": f"127.0.0.1:{port}"},
        operator={"heartbeat_url": f"http://127.0.0.1:{free_port()}/made-up-heartbeat"},
        webhooks={"signage": {"url": f"http://127.0.0.1:{free_port()}/made-up-path", "secret": "made-up-key"}},
    )
    live.team(
        notify=[{"slack": "#bosai"}, {"slack_webhook": "osaka"}, {"email": "a@example.com"}, {"webhook": "signage"}]
    )
    live.mail.refuse = lambda address: f"550 {address}: your password {PASSWORD} is no good here"
    live.slack.fail("webhook", *[(404, f"no such hook {hook}".encode(), {})] * 50)
    live.slack.fail("#bosai", (500, f"<html>{TOKEN}</html>".encode(), {}))
    bot = live.spawn(SMTP_PASSWORD=PASSWORD)
    live.publish(rain(千代田区="03"))
    eventually(lambda: len(live.slack.to("#ops")) >= 2 and live.slack.to("#bosai"))
    pages = b"".join(
        urlopen(f"http://127.0.0.1:{port}/{path}").read() for path in ("", "status.json", "metrics", "healthz")
    )
    stored = b"".join(path.read_bytes() for path in live.folder.glob("keiho.db*"))
    told = json.dumps([post["text"] for post in live.slack.posts]).encode()
    assert b"550" in stored
    assert b"made-up" not in pages + stored + told + bot.log().encode()
    assert b"a@example.com" not in pages
    assert all(json.loads(line)["message"] for line in bot.log().splitlines())


def test_a_storm_of_40_telegrams_is_one_conversation(live):
    live.team(areas="埼玉県", rules=[{"match": {"min_severity": "warning"}}])
    live.spawn()
    rng, towns = random.Random(6), sorted(areas.reach("110000"))[:5]
    ladders = {"VPWW55": Weather.RAIN, "VPWW56": Weather.LANDSLIDE, "VPWW58": Weather.WIND}
    levels = {(code, town): 0 for code in ladders for town in towns}
    anchor = ("VPWW55", towns[0])
    moves = [(anchor, 1)]
    while len(moves) < 42:
        key = rng.choice(list(levels)[1:])
        level = rng.randrange(len(kinds.ladder(ladders[key[0]])))
        moves += [(key, level)] if level != dict(moves).get(key, 0) else []
    moves += [(key, 0) for key, level in reversed(dict(moves).items()) if level]

    for number, ((code, town), level) in enumerate(moves, 1):
        rise, levels[code, town] = level > levels[code, town], level
        now = {t: [kinds.ladder(ladders[code])[levels[code, t]].code] for t in towns}
        live.publish(lambda at, code=code, now=now: builders.warning(code, at, now))
        eventually(lambda number=number: len(live.slack.posts) == number)
        assert in_channel(live.slack.posts[-1]) == (rise or number == len(moves)), live.slack.titles()[-1]
    first = live.slack.posts[0]
    assert {post.get("thread_ts") for post in live.slack.posts} == {None, first["ts"]}
    eventually(lambda: "すべて解除" in texts(live.slack.as_it_reads_now(first)["blocks"])[0])


def test_when_one_instance_on_postgresql_is_killed_another_carries_on(postgres_url, make_world):
    live = make_world(database=postgres_url, real_time=True)
    live.team()
    live.publish(snapshot())
    first, second = live.spawn(), live.spawn()
    eventually(lambda: "stands by" in second.log() and live.slack.posts)
    live.publish(rain(千代田区="43"))
    eventually(lambda: len(live.slack.posts) == 2)
    first.kill()
    live.publish(rain(千代田区="33"))
    eventually(lambda: len(live.slack.posts) == 3)
    live.polls_pass(10)
    assert [title[0] for title in live.slack.titles()] == ["【", "🟪", "⬛"]


def test_a_short_fault_run_loses_and_repeats_nothing(database_url, tmp_path):
    result = fault_run.run(tmp_path, database_url, teams=4, kills=4, seed=1, kind_count=3)
    assert not result.repeated_needlessly, result.repeated_needlessly[0]
    assert (result.lost.total(), result.false_all_clears, result.kills) == (0, [], 4)
    assert set(result.expected) == set(TOOLS)
    assert result.true_all_clears
