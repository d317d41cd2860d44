"""What must not go unsaid, or be said too quietly, too late or twice."""

from datetime import timedelta

import pytest

from bot.jma import areas
from bot.made_up import builders
from bot.messages.rendering import Renderer
from bot.model.telegram_types import URGENT_FEED
from bot.store import tables
from tests.store.test_store import count
from tests.support.story import others, rain, snapshot, tornado, wind

LOUD = [{"slack": "#bosai", "mention": "@channel"}]


@pytest.mark.parametrize(("days", "new_thread"), [(0, False), (10, True)])
def test_an_advisory_that_keeps_the_thread_open_does_not_hush_the_next_warning(bot, days, new_thread):
    bot.team(notify=LOUD, rules=[{"name": "all"}])
    bot.receive(others(千代田区="21"), rain(千代田区="03"), rain(千代田区=""))
    bot.wait(days=days)
    bot.receive(wind(千代田区="05"))
    last = bot.messages[-1]
    assert (last.placement, last.mentions, not last.parent) == ("top", ("<!channel>",), new_thread)


@pytest.mark.parametrize(
    "match", [{"hazards": "tornado"}, {"hazards": "tornado", "statuses": "発表"}, {"sighted": True}]
)
def test_whoever_was_told_an_end_is_told_the_new_one_quietly(bot, match):
    bot.team(notify=LOUD, rules=[{"match": match}])
    bot.receive(tornado("千代田区", sighted_in=["130010"]), tornado("千代田区"))
    extension = bot.messages[1]
    assert (extension.placement, extension.mentions) == ("thread", ())
    assert extension.subject == "🟨 竜巻注意情報 延長：千代田区"
    assert all("13:10まで有効" in letter.text for letter in bot.letters[1:])


def test_where_there_are_no_threads_an_extension_rings_nobody(bot):
    bot.team(notify=[{"slack_webhook": "site", "mention": "@channel"}], rules=[{"name": "all"}])
    bot.receive(tornado("千代田区"), tornado("千代田区"))
    assert [message.mentions for message in bot.messages] == [("<!channel>",), ()]


def test_what_one_rule_holds_goes_out_when_another_is_added_and_not_again(world):
    office_hours = {"name": "office", "active": "13:00-18:00"}
    world.team(rules=[office_hours])
    world.start().poll(rain(千代田区="33"))
    world.team(rules=[office_hours, {"name": "always"}])
    world.reload()
    assert world.slack.titles() == ["【まとめ】⬛ レベル５大雨特別警報 発表：千代田区"]
    world.poll(hours=1)
    assert len(world.slack.posts) == 1


@pytest.mark.parametrize(
    ("then", "last_word"),
    [
        ("43", "レベル４大雨危険警報 通知対象から除外（解除ではありません）：千代田区"),
        ("", "レベル４大雨危険警報が出ていました（解除済み）：千代田区"),
    ],
)
def test_held_news_gets_a_last_word_when_an_edit_drops_it_since_a_list_may_have_shown_it(world, then, last_word):
    world.team(rules=[{"match": {"hazards": "rain"}, "active": "13:00-18:00"}])
    world.start().poll(rain(千代田区="43"))
    world.poll(rain(千代田区=then))
    world.team(rules=[{"match": {"hazards": "wind"}, "active": "13:00-18:00"}])
    world.reload()
    assert world.slack.posts == []
    world.poll(hours=1)
    world.poll()
    assert [last_word in title for title in world.slack.titles()].count(True) == 1, world.slack.titles()


def test_news_is_released_from_a_hold_that_began_and_ended_between_two_ticks(world):
    world.team(quiet_hours="12:05-15:00")
    world.start()
    world.now += timedelta(minutes=6)
    world.publish(rain(千代田区="03"))
    world.bot.poll(URGENT_FEED)
    assert world.slack.posts == []
    world.poll(hours=3)
    assert world.slack.titles() == ["【まとめ】🟥 レベル３大雨警報 発表：千代田区"]


def test_a_summary_does_not_come_with_a_reminder_of_itself(world):
    world.team(remind="1h", quiet_hours="11:00-15:00")
    world.start().poll(rain(千代田区="03"))
    world.poll(hours=3)
    assert [title[:5] for title in world.slack.titles()] == ["【まとめ】"]
    world.poll(hours=1)
    assert world.slack.titles()[1].startswith("【再通知】")


def test_no_reminder_goes_out_on_stale_data(world):
    world.team(remind="1h")
    world.start().poll(rain(千代田区="03"))
    world.jma.faults["/feed/"] = 503
    world.poll(hours=2)
    assert len(world.slack.to("#bosai")) == 1
    world.jma.faults.clear()
    world.poll()
    assert world.slack.titles()[1].startswith("【再通知】")


@pytest.mark.parametrize(("late", "reports"), [(timedelta(minutes=59), 1), (timedelta(minutes=61), 0)])
def test_a_report_is_dropped_once_it_is_an_hour_late(world, late, reports):
    world.team(report={"at": "12:30", "when_clear": True})
    world.start().stop()
    world.now += timedelta(minutes=30) + late
    world.publish(snapshot())
    world.start()
    assert sum("定時報告" in title for title in world.slack.titles()) == reports


def test_a_folded_backlog_keeps_its_mention(world):
    world.team(notify=LOUD)
    world.start()
    world.slack.chaos = lambda method: "service_unavailable"
    world.poll(rain(千代田区="43"))
    world.poll(rain(千代田区="03"), minutes=6)
    world.slack.chaos = None
    world.poll()
    assert [title[:20] for title in world.slack.titles()] == ["<!channel> 【未配信分のまとめ"]


def test_a_button_is_never_put_on_a_reply(bot):
    bot.team(rules=[{"acknowledge": {"within": "10m", "then": ["console"]}}])
    bot.receive(rain(千代田区="03"), wind(千代田区="05"))
    assert [(message.placement, bool(message.button)) for message in bot.messages] == [("top", True)] * 2


def test_after_the_clock_steps_back_the_data_is_of_unknown_age_and_nothing_waits_for_the_old_time(world):
    world.start()
    world.jma.faults["VPWW56"] = 404
    world.slack.fail("chat.postMessage", "service_unavailable")
    world.poll(rain(千代田区="03"), lambda at: builders.warning("VPWW56", at, {"1310100": ["49"]}))
    world.jma.faults.clear()
    world.now -= timedelta(minutes=10)
    with world.bot.engine.step() as (step, connection):
        health = world.bot.health(step, connection)
    assert (health.stale, health.age_seconds(world.now)) == (True, 0)
    world.poll(seconds=5)
    assert [title[0] for title in world.slack.titles()] == ["🟥", "🟪"]


def test_a_message_for_many_recipients_is_rendered_and_stored_once(world, monkeypatch):
    def counted(renderer, notice, *rest, render=Renderer.render):
        rendered.append(notice.purpose)
        return render(renderer, notice, *rest)

    rendered = []
    monkeypatch.setattr(Renderer, "render", counted)
    world.team(areas="全国", notify=[{"email": [f"r{n}@example.com" for n in range(40)]}], rules=[{"name": "all"}])
    world.mail.refuse = lambda address: "451 Try later"
    world.start().poll(rain(**{areas.places()[code].full_name: "10" for code in sorted(areas.reach("130011"))}))
    assert (rendered, count(world, tables.bodies)) == (["news"], 1)
    world.poll(rain(千代田区=""), minutes=6)
    assert [purpose for purpose in rendered if purpose != "trouble"] == ["news", "news", "backlog"]
