"""Each of Slack's answers, and what becomes of the message."""

import threading
from datetime import timedelta

import pytest
import yaml

from bot.jma import areas
from bot.made_up import builders
from tests.support.servers import eventually, free_port
from tests.support.shared import ROOT
from tests.support.slack import channel_id, texts
from tests.support.story import others, rain, times_named, tornado, wind

HOOK = "/services/T0/B0/made-up-secret"


def test_a_post_has_blocks_a_fallback_its_mention_in_both_and_no_unfurling(world):
    world.team(notify=[{"slack": "#bosai", "mention": ["@channel", "U123"]}])
    world.start().poll(rain(千代田区="03"))
    [post] = world.slack.posts
    assert post["text"].startswith("<!channel> <@U123> 🟥 レベル３大雨警報 発表：千代田区")
    assert texts(post["blocks"])[0] == "<!channel> <@U123>"
    assert "Example Inc." in texts(post["blocks"])[-1]
    assert (post["unfurl_links"], post["unfurl_media"]) == (False, False)


@pytest.mark.parametrize("fault", ["service_unavailable", "request_timeout", 429, 503, "fatal_error", "drop", "page"])
def test_a_post_that_did_not_arrive_is_sent_again(each_database, fault):
    world = each_database.start()
    world.slack.fail("chat.postMessage", fault)
    world.poll(rain(千代田区="03"))
    assert world.slack.posts == []
    world.poll()
    assert len(world.slack.posts) == 1


def test_retry_after_is_obeyed(world):
    world.start()
    world.slack.fail("chat.postMessage", (429, b'{"ok":false,"error":"ratelimited"}', {"Retry-After": 90}))
    world.poll(rain(千代田区="03"))
    world.poll(seconds=89)
    assert world.slack.posts == []
    world.poll(seconds=1)
    assert len(world.slack.posts) == 1


def test_a_channel_gets_one_post_a_second_in_order(world):
    world.configure(slack={"pace": 1})
    world.start().poll(rain(千代田区="03"))
    world.poll(wind(千代田区="05"), milliseconds=300)
    world.poll(rain(千代田区="33"), milliseconds=300)
    counts = [len(world.slack.posts)]
    for _ in range(2):
        world.poll(seconds=1)
        counts.append(len(world.slack.posts))
    assert counts == [1, 2, 3]
    assert [title[0] for title in world.slack.titles()] == ["🟥", "🟥", "⬛"]


def test_the_most_severe_goes_first_across_destinations(world, monkeypatch):
    monkeypatch.setattr("bot.channels.slack.sender.SlackSender.workers", 1)
    for name, place in (("a", "新宿区"), ("b", "渋谷区"), ("c", "千代田区")):
        world.team(name, areas=place, notify=[{"slack": f"#{name}"}], rules=[{"name": "all"}])
    world.start().poll(rain(新宿区="10", 渋谷区="03", 千代田区="33"))
    assert [post["channel"] for post in world.slack.posts] == [channel_id(name) for name in ("#c", "#b", "#a")]


def test_a_destination_that_hangs_delays_no_other(world):
    world.team(notify=[{"slack": ["#bosai", "#general"]}])
    world.start()
    release = threading.Event()
    world.slack.fail("#bosai", lambda: release.wait(60) and None)
    world.bot.courier.start()
    for count, maker in enumerate([rain(千代田区="03"), wind(千代田区="05")], 1):
        world.publish(maker)
        world.bot.poll("extra")
        eventually(lambda count=count: len(world.slack.to("#general")) == count)
    assert world.slack.to("#bosai") == []
    release.set()
    eventually(lambda: len(world.slack.to("#bosai")) == 2)


@pytest.mark.parametrize(
    ("code", "fix"),
    [
        ("invalid_auth", "slack.token"),
        ("token_revoked", "slack.token"),
        ("missing_scope", "manifest"),
        ("channel_not_found", "channel's name"),
        ("not_in_channel", "/invite"),
        ("is_archived", "Unarchive"),
    ],
)
def test_what_only_the_operator_can_fix_is_kept_and_told_once_with_its_recovery(world, code, fix):
    world.start()
    world.slack.fail("#bosai", code, code, code)
    world.poll(rain(千代田区="03"))
    for _ in range(4):
        world.poll()
    trouble, recovery = world.slack.to("#ops")
    assert code in trouble["text"]
    assert fix in trouble["text"]
    assert "recovered" in recovery["text"]
    assert len(world.slack.to("#bosai")) == 1


@pytest.mark.parametrize("code", ["invalid_blocks", "msg_too_long", "msg_blocks_too_long"])
def test_refused_blocks_are_sent_again_as_plain_text(world, code):
    world.start()
    world.slack.fail("chat.postMessage", code)
    world.poll(rain(千代田区="03"))
    [post] = world.slack.posts
    assert "blocks" not in post
    assert "千代田区" in post["text"]


def test_a_long_message_as_plain_text_loses_no_area_and_keeps_its_place(each_database):
    world = each_database
    world.team(areas="全国")
    world.start()
    towns = areas.at_level(areas.Level.TOWN)[::2]
    world.slack.fail("chat.postMessage", 429, "invalid_blocks")
    world.poll(lambda at: builders.snapshot(at, {town.code: ["03"] for town in towns}, at))
    world.poll(wind(千代田区="05"))
    *plain, last = world.slack.to("#bosai")
    assert len(plain) > 1
    assert [town.name for town in towns if not times_named(town, "".join(post["text"] for post in plain))] == []
    assert "暴風警報" in last["text"]


@pytest.mark.parametrize(
    "code",
    [
        "message_not_found",
        "cannot_reply_to_message",
        "restricted_action_thread_locked",
        "restricted_action_non_threadable_channel",
    ],
)
def test_a_reply_whose_thread_is_gone_goes_to_the_top(world, code):
    world.start().poll(rain(千代田区="03"))
    world.slack.fail("chat.postMessage", code)
    world.poll(wind(千代田区="05"))
    assert ["thread_ts" in post for post in world.slack.posts] == [False, False]


def test_an_edit_that_is_refused_for_good_is_reported_and_holds_up_no_other(world):
    world.start().poll(rain(千代田区="03"))
    world.slack.fail("chat.update", "is_inactive")
    world.poll(rain(千代田区=""))
    world.poll()
    assert "is_inactive" in world.slack.to("#ops")[0]["text"]
    world.poll(rain(千代田区="03"), hours=9)
    world.poll(wind(千代田区="05"))
    assert ["暴風警報" in edit["text"] for edit in world.slack.edits] == [True]


@pytest.mark.parametrize("code", ["cant_update_message", "block_mismatch"])
def test_a_first_message_that_cannot_be_edited_is_replaced_and_the_thread_moves(world, code):
    world.start().poll(rain(千代田区="03"))
    world.slack.fail("chat.update", code)
    world.poll(wind(千代田区="05"))
    world.poll(wind(千代田区=""))
    [board] = [post for post in world.slack.posts if "最新の状況" in post["text"]]
    assert "thread_ts" not in board
    assert world.slack.posts[-1]["thread_ts"] == world.slack.edits[-1]["ts"] == board["ts"]


@pytest.mark.parametrize("fault", ["page", 429, 500, 403, 404, 410, "invalid_payload"])
def test_a_webhook_must_answer_ok(world, fault):
    world.team(notify=[{"slack_webhook": "osaka"}])
    world.start()
    world.slack.fail("webhook", fault)
    world.poll(rain(千代田区="03"))
    world.poll()
    [post] = world.slack.to(HOOK)
    assert ("blocks" in post) is (fault != "invalid_payload")
    assert bool(world.slack.to("#ops")) is (fault in (403, 404, 410))


def test_a_workflow_gets_its_text_once(world):
    world.configure(slack={"webhooks": {"flow": f"{world.slack.url}/triggers/T0/1/made-up-secret"}})
    world.team(notify=[{"slack_webhook": "flow"}])
    world.start().poll(rain(千代田区="03"))
    world.poll()
    [post] = world.slack.posts
    assert post["text"].startswith("🟥 レベル３大雨警報 発表：千代田区\n")


def test_the_manifest_lets_the_app_write_to_a_person():
    manifest = yaml.safe_load((ROOT / "deploy/slack-manifest.yaml").read_text("utf-8"))
    assert manifest["features"]["app_home"]["messages_tab_enabled"] is True


def test_a_refused_connection_keeps_the_message_until_slack_is_back(world):
    real = world.settings["slack"]["api_url"]
    world.configure(slack={"api_url": f"http://127.0.0.1:{free_port()}/"})
    world.start().poll(rain(千代田区="03"))
    world.configure(slack={"api_url": real})
    world.start().poll(minutes=6)
    [post] = world.slack.to("#bosai")
    assert post["text"].startswith("【遅延】🟥 レベル３大雨警報 発表：千代田区\n【遅れて配信】7月1日 12:01の情報です。")


def test_a_backlog_folds_into_one_message_of_what_happened_and_what_is_in_force(each_database):
    world = each_database
    world.team(rules=[{"name": "all"}])
    world.start()
    world.slack.chaos = lambda method: "service_unavailable"
    for maker in (
        rain(千代田区="03"),
        rain(千代田区="43"),
        others(千代田区="14"),
        rain(千代田区=""),
        wind(千代田区="05"),
    ):
        world.poll(maker, minutes=4)
    world.slack.chaos = None
    world.poll()
    [post] = world.slack.to("#bosai")
    happened, _, now = post["text"].partition("[現在発表中]")
    assert happened.startswith("【未配信分のまとめ】🟥 暴風警報 発表中")
    assert all(line in happened for line in ("12:08 レベル４大雨危険警報 発表", "レベル４大雨危険警報 解除"))
    assert ("暴風警報" in now, "大雨" in now) == (True, False)
    world.poll(tornado("千代田区"))
    assert world.slack.to("#bosai")[-1]["thread_ts"] == post["ts"]


def test_a_folded_backlog_that_waits_on_says_that_it_is_late(world):
    world.start()
    world.slack.chaos = lambda method: "service_unavailable"
    for maker in (rain(千代田区="03"), wind(千代田区="05")):
        world.poll(maker, minutes=6)
    world.slack.chaos = None
    world.poll(hours=5)
    assert world.slack.titles()[0].startswith("【遅延】【未配信分のまとめ】")


def test_a_backlog_folded_after_downtime_does_not_claim_that_nothing_is_in_force(world):
    world.start()
    world.slack.fail("#bosai", *["service_unavailable"] * 2)
    world.poll(rain(千代田区="03"))
    world.poll(rain(千代田区=""))
    world.stop()
    world.now += timedelta(hours=6)
    world.start(poll=False).bot.tick()
    world.bot.courier.flush()
    assert "現在の発表状況を確認できません" in world.slack.to("#bosai")[0]["text"]


def test_after_days_of_failing_a_message_stays_visible_and_can_be_retried(world):
    world.start()
    world.slack.archived.add("#bosai")
    world.poll(rain(千代田区="03"))
    for _ in range(22):
        world.poll(hours=4)
    assert "failed after 20 tries: Slack: is_archived" in world.cli("history", "--undelivered").stdout
    world.slack.archived.clear()
    assert "Queued 1 message and" in world.cli("retry").stdout
    world.now += timedelta(days=36_500)  # past the real clock, by which the command queued it
    world.bot.courier.flush()
    assert len(world.slack.to("#bosai")) == 1
