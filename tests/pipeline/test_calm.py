"""Calm needs proof, and only JMA lifts."""

from datetime import timedelta

import pytest

from bot.made_up import builders
from tests.support.story import NOON, landslide, others, rain, snapshot, town, wind, write_yaml

CALM = ("すべて解除", "なくなりました", "発表されていません")
ARAKAWA = "830304000100"


def claims_calm(text):
    return any(words in text for words in CALM) or "⬜" in text.partition("\n")[0]


def calm_claims(world):
    return [post["text"] for post in (*world.slack.posts, *world.slack.edits) if claims_calm(post["text"])]


def board(world):
    return world.slack.as_it_reads_now(world.slack.posts[0])["text"]


def test_a_lifting_beside_an_unread_telegram_is_told_alone(world):
    world.start().poll(rain(千代田区="03"))
    world.jma.faults["VPWW56"] = 404
    world.poll(rain(千代田区=""), landslide(千代田区="49"))
    assert world.slack.titles()[1] == "⚠️ レベル３大雨警報 解除：千代田区（ほかの警報等は確認中）"
    world.jma.faults.clear()
    world.poll()
    assert (world.slack.titles()[2:], calm_claims(world)) == (["🟪 レベル４土砂災害危険警報 発表：千代田区"], [])


def test_the_all_clear_is_owed_until_the_proof_comes_across_a_restart(world):
    world.start().poll(rain(千代田区="03"))
    world.jma.faults["VPWW56"] = 404
    world.poll(rain(千代田区=""), landslide(新宿区="49"))
    world.jma.faults.clear()
    world.start().poll()
    world.poll()
    assert world.slack.titles()[2:] == ["⬜ 通知対象の警報等はすべて解除されました"]
    assert world.slack.posts[2]["reply_broadcast"]
    assert "すべて解除" in board(world)


def test_another_prefectures_unread_telegram_holds_up_no_all_clear(world):
    world.team()
    world.team("okinawa", areas="那覇市", notify=[{"slack": "#general"}])
    world.start().poll(rain(千代田区="03"))
    world.jma.faults["VPWW56"] = 404
    world.poll(rain(千代田区=""), landslide(那覇市="49"))
    assert "すべて解除されました" in world.slack.posts[1]["text"]


def test_a_held_lifting_is_no_all_clear_in_a_feed_outage(world):
    world.team(quiet_hours="12:02-20:00")
    world.start().poll(rain(千代田区="03"))
    world.poll(rain(千代田区=""))
    world.jma.faults["/feed/"] = 503
    world.poll(hours=8)
    assert world.slack.titles()[1].startswith("【まとめ】⚠️ レベル３大雨警報 解除")
    assert not claims_calm(world.slack.to("#bosai")[1]["text"])


def test_an_all_clear_that_waits_for_its_channel_is_withdrawn_when_the_proof_goes(world):
    world.start().poll(rain(千代田区="03"))
    world.slack.chaos = lambda method: "service_unavailable" if method == "chat.postMessage" else None
    world.poll(rain(千代田区=""))
    world.jma.faults["/feed/"] = 503
    world.poll()
    world.slack.chaos = None
    world.poll()
    assert [claims_calm(post["text"]) for post in world.slack.to("#bosai")] == [False, False]


def test_the_start_up_message_is_owed_until_a_snapshot_comes(world):
    world.start().poll()
    world.poll(snapshot())
    world.poll(snapshot())
    assert world.slack.titles() == ["【監視開始】⬜ 通知対象の警報等は発表されていません"]


def test_a_report_that_could_not_confirm_is_followed_by_one_that_can(world):
    world.team(report={"at": "12:05"}, rules=[{"match": {"statuses": "解除"}}])
    world.publish(snapshot())
    world.start().jma.faults["/feed/"] = 503
    world.poll(minutes=5)
    world.jma.faults.clear()
    world.poll()
    world.poll()
    assert [title[:7] for title in world.slack.titles()] == ["【定時報告】⚠", "【定時報告】⬜"]


@pytest.mark.parametrize("edit", [{"areas": "那覇市"}, {"rules": [{"match": {"hazards": "wind"}}]}], ids=str)
def test_what_a_team_stops_watching_is_not_called_lifted(world, edit):
    world.start().poll(rain(千代田区="43"))
    world.team(**edit)
    world.reload()
    world.poll()
    said = "🟪 レベル４大雨危険警報 通知対象から除外（解除ではありません）：千代田区"
    assert (world.slack.titles()[1:], calm_claims(world)) == (["【通知対象の変更】" + said], [])
    assert said in board(world)


def test_a_channel_that_is_removed_gets_no_message_and_its_board_says_so(world):
    world.start().poll(rain(千代田区="43"))
    world.team(notify=[{"slack": "#general"}])
    world.reload()
    assert (len(world.slack.to("#bosai")), "解除ではありません" in board(world)) == (1, True)


def test_a_renamed_team_carries_on_in_its_thread(world):
    world.start().poll(rain(千代田区="43"))
    world.team(team="renamed")
    world.reload()
    world.poll(rain(千代田区=""))
    assert [post.get("thread_ts") for post in world.slack.posts] == [None, world.slack.posts[0]["ts"]]


def test_an_escalation_whose_rule_is_gone_claims_no_calm(world):
    world.team(rules=[{"name": "asks", "acknowledge": {"within": "10m", "then": [{"slack": "#general"}]}}])
    world.publish(snapshot())
    world.start().poll(rain(千代田区="43"))
    world.team(rules=[{"match": {"hazards": "wind"}}])
    world.reload()
    world.poll(minutes=10)
    [escalation] = world.slack.to("#general")
    assert (escalation["text"].startswith("【未確認】🟪"), claims_calm(escalation["text"])) == (True, False)


def test_in_a_shared_channel_an_all_clear_names_its_team_and_the_warning_that_remains(world):
    world.team()
    world.team("okinawa", areas="那覇市")
    world.start().poll(rain(千代田区="03"), rain(那覇市="33"))
    world.poll(rain(千代田区=""))
    assert world.slack.titles()[-1] == "⬛ レベル３大雨警報 解除：千代田区（那覇市のレベル５大雨特別警報は発表中）"
    assert "tokyo：通知対象の警報等はなくなりました" in world.slack.posts[-1]["text"]


def test_a_warning_outside_the_rules_is_downloaded_and_named(world):
    world.team(rules=[{"match": {"hazards": "rain"}}])
    world.start().poll(rain(千代田区="03"), landslide(千代田区="49"))
    world.poll(rain(千代田区=""))
    assert world.slack.titles()[1] == "🟪 レベル３大雨警報 解除：千代田区（レベル４土砂災害危険警報は発表中）"


def test_a_sister_kind_is_named_in_the_first_line(bot):
    bot.follow(areas="秋田市", hazards=["wind", "thunder"])
    bot.receive(wind(秋田市="15"), wind(秋田市="02"))
    assert bot.messages[1].subject == "🟥 強風注意報 解除：秋田市（暴風雪警報は発表中）"


def test_the_board_of_a_team_for_level_5_says_that_level_4_remains(bot):
    bot.follow(areas="福井市", min_severity="emergency")
    bot.receive(rain(福井市="33"), rain(福井市="43", before={"福井市": "33"}))
    assert bot.letters[-1].subject == "【7月1日 12:10時点】🟪 レベル４大雨危険警報に切り替え：福井市"


def test_the_board_keeps_jmas_words_when_a_snapshot_repeats_the_warning(bot):
    bot.follow(areas="千代田区")
    bot.receive(rain(千代田区="33", headline="直ちに身の安全を確保してください。"))
    bot.wait(minutes=15)
    bot.receive(snapshot(timedelta(minutes=20), 千代田区="33"), others(千代田区="14"))
    assert (bot.letters[-1].placement, "直ちに身の安全を確保してください。" in bot.letters[-1].text) == ("edit", True)


def test_a_rise_out_of_the_rules_list_is_followed_to_its_end(bot):
    bot.follow(kinds="03")
    bot.receive(rain(千代田区="03"), rain(千代田区="43"), rain(千代田区=""))
    assert bot.changes == ["issued", "raised", "lifted"]


@pytest.mark.parametrize("lifted", ["03", "43"])
def test_a_late_lifting_of_the_same_minute_does_not_undo_what_the_snapshot_brought(bot, lifted):
    bot.follow(areas="千代田区")
    late = rain(千代田区="", before={"千代田区": lifted})(NOON + timedelta(seconds=10))
    bot.receive(snapshot(timedelta(minutes=5), 千代田区="43"), late)
    assert bot.changes == ["issued"]


def test_a_snapshot_lifts_what_it_can_no_longer_be_lagging_behind_and_is_signed_with_its_own_time(bot):
    bot.follow(areas="千代田区", min_severity="warning")
    bot.receive(rain(千代田区="03"))
    bot.wait(hours=2)
    bot.receive(lambda at: builders.dated_snapshot(at, {town("千代田区"): {"21": NOON - timedelta(hours=3)}}))
    assert (bot.changes, bot.messages[1].changes[0]["issued_at"]) == (["issued", "lifted"], "2026-07-01T14:10:00+09:00")
    assert "― 架空気象台 7月1日 14:10時点" in bot.text


def test_a_river_that_is_forgotten_is_not_called_lifted(world):
    world.team(areas="川口市")
    world.start().poll(lambda at: builders.river(at, ARAKAWA, "30"))
    world.now += timedelta(days=9)
    world.bot.prune()
    world.poll()
    assert ("荒川 レベル３氾濫警報 通知対象から除外" in world.slack.titles()[1], calm_claims(world)) == (True, [])


def test_a_rule_added_while_a_telegram_is_in_neither_feed_gets_it_and_claims_no_calm_meanwhile(world):
    world.team(areas="川口市", rules=[{"match": {"hazards": "rain"}}])
    world.start()
    for _ in range(8):
        world.poll(minutes=9)
    world.jma.faults["extra_l"] = world.jma.atom("extra_l")
    world.poll(lambda at: builders.river(at, ARAKAWA, "40"), minutes=9)
    world.jma.scrolled_off = len(world.jma.listings)
    world.poll(rain(川口市="03"), minutes=9)
    world.team(areas="川口市")
    world.reload()
    world.poll(rain(川口市=""))
    world.jma.faults.clear()
    world.poll(minutes=10)
    assert ("荒川 レベル４氾濫危険警報" in world.slack.titles()[-1], calm_claims(world)) == (True, [])


@pytest.mark.parametrize(("hazards", "noted"), [(["wind"], True), (["wind", "snowstorm"], False)])
def test_check_notes_a_sister_that_no_rule_of_the_team_hears(cli, tmp_path, hazards, noted):
    write_yaml(tmp_path / "config.yaml", "")
    write_yaml(
        tmp_path / "rules/site.yaml", {"notify": "console", "rules": [{"match": {"hazards": h}} for h in hazards]}
    )
    result = cli("check", "--strict")
    assert (result.exit_code, "note: rule rule-1: no rule of this team hears of snowstorm" in result.stderr) == (
        0,
        noted,
    )


def test_an_end_that_comes_with_an_edit_is_still_told_and_so_is_the_all_clear(world):
    world.start().poll(rain(千代田区="43"))
    world.team(rules=[{"match": {"hazards": "wind"}}])
    world.publish(rain(千代田区=""))
    world.reload()
    assert world.slack.titles()[1:] == [
        "【通知対象の変更】⬜ レベル４大雨危険警報 解除：千代田区",
        "⬜ 通知対象の警報等はすべて解除されました",
    ]


@pytest.mark.parametrize(
    ("then", "told"), [("10", []), ("33", ["issued", "lifted"])], ids=["it eased", "it had been worse"]
)
def test_the_late_steps_of_an_end_that_a_snapshot_has_told_are_no_second_lifting(bot, then, told):
    bot.follow(areas="千代田区")
    bot.receive(rain(千代田区="43"))
    bot.wait(minutes=10)
    bot.receive(snapshot(timedelta(minutes=10)))
    assert bot.changes == ["issued", "lifted"]
    steps = ((then, "43", 6), ("", then, 5))
    late = [rain(千代田区=now, before={"千代田区": was})(bot.now - timedelta(minutes=ago)) for now, was, ago in steps]
    bot.receive(late)
    assert bot.changes[2:] == told
