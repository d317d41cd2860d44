"""What else must have been read before a word of calm: the snapshot's feed, and the neighbours' telegrams."""

from datetime import timedelta

from bot.model.telegram_types import URGENT_FEED
from tests.pipeline.test_calm import calm_claims
from tests.support.story import landslide, rain, snapshot


def test_a_lifting_is_no_all_clear_beside_a_snapshot_that_brings_a_lost_warning(world):
    world.team(areas=["千代田区", "那覇市"])
    world.start().poll(rain(千代田区="03"))
    world.poll(rain(千代田区=""), snapshot(千代田区="", 那覇市="43"))
    assert ("レベル４大雨危険警報" in world.slack.titles()[-1], calm_claims(world)) == (True, [])


def test_under_cron_a_snapshot_in_the_same_poll_does_not_split_the_all_clear(world):
    world.start().poll(rain(千代田区="03"))
    world.poll(rain(千代田区=""), snapshot())
    assert world.slack.titles()[1:] == ["⬜ レベル３大雨警報 解除：千代田区"]


def test_calm_waits_for_a_look_at_the_feed_that_lists_snapshots(world):
    world.start().poll(rain(千代田区="03"))
    world.now += timedelta(minutes=5)
    world.publish(rain(千代田区=""))
    world.bot.poll(URGENT_FEED)
    world.bot.courier.flush()
    assert (len(world.slack.posts), calm_claims(world)) == (2, [])


def test_in_a_shared_channel_calm_waits_for_the_other_teams_telegrams_too(world):
    world.team(report={"at": "12:03", "when_clear": True})
    world.team("okinawa", areas="那覇市")
    world.start().poll(rain(千代田区="03"), snapshot(千代田区="03"))
    world.jma.faults["VPWW56"] = 404
    world.poll(rain(千代田区=""), landslide(那覇市="29"))
    world.poll()
    assert [title for title in world.slack.titles()[-2:] if "⚠️" not in title] == []
    world.jma.faults.clear()
    world.poll()
    assert "【定時報告】⬜ tokyo：通知対象の警報等は発表されていません" in world.slack.titles()


def test_each_shared_channel_is_told_of_the_warning_that_its_own_readers_hear_of(world):
    world.team(notify=[{"slack": "#bosai"}, {"slack": "#general"}])
    rules = [
        {"match": {"areas": area}, "notify": [{"slack": channel}]}
        for area, channel in (("秋田市", "#bosai"), ("那覇市", "#general"))
    ]
    world.team("branches", areas=["秋田市", "那覇市"], rules=rules)
    world.start().poll(rain(千代田区="03"), rain(那覇市="33"))
    world.poll(rain(千代田区=""))
    assert [world.slack.to(channel)[-1]["text"][0] for channel in ("#bosai", "#general")] == ["⬜", "⬛"]
