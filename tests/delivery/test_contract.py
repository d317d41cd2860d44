"""What every channel must do, through the whole bot and against a loopback server of its kind."""

import re

import pytest

from bot.delivery.attempt import MOST_COPIES
from bot.jma import areas
from bot.made_up import builders
from bot.model.clock import system_clock
from bot.model.destinations import Channel
from bot.store import history
from tests.support.chats import SECRET
from tests.support.story import rain, times_named, wind
from tests.support.tools import TOOLS, follow

MENTIONS = {
    "slack": ("U123", "U123"),
    "slack_webhook": ("@channel", "channel"),
    "msteams": ("山田 <yamada@example.com>", "yamada@example.com"),
    "google_chat": ("@all", "all"),
    "chatwork": ("１２３４５", "12345"),
    "lineworks_bot": ("@channel", "all"),
    "lineworks_webhook": ("yamada@example", "yamada@example"),
}
MARKUP = '<!channel> <users/all> [toall] [To:1] <m userId="all"> <at>x</at> [/info] *強* `c` [a](http://a.example) 末尾'


def each_tool(*, but=()):
    return pytest.mark.parametrize("tool", [name for name in TOOLS if name not in but], indirect=True)


def channel_of(name):
    return Channel(name if name in set(Channel) else name.rpartition("_")[0])


def wait(world, polls, **length):
    for _ in range(polls):
        world.poll(**length)


def told(tool, words):
    return sum(words in post.text.partition("\n")[0] for post in tool.posts("soumu"))


def undelivered(world):
    with world.bot.database.transaction() as connection:
        return history.postings(connection, undelivered=True)


def test_the_suite_leaves_no_channel_out():
    assert set(map(channel_of, TOOLS)) == set(Channel) - {Channel.CONSOLE}
    assert set(map(channel_of, MENTIONS)) == {channel for channel in Channel if channel.can.mentions}


@each_tool()
def test_a_storm_arrives_once_and_in_order_with_its_news_first_and_its_credit(tool):
    world = follow(tool)
    for kind in ("03", "33", ""):
        world.poll(rain(千代田区=kind))
    world.poll()
    posts = tool.posts("soumu")
    assert [post.text[0] for post in posts] == ["🟥", "⬛", "⬜"]
    assert posts[0].text.startswith("🟥 レベル３大雨警報 発表：千代田区")
    assert all("出典：気象庁" in post.text for post in posts)
    assert bool(posts[0].edits) is tool.channel.can.edits


@each_tool()
@pytest.mark.parametrize("fault", [429, 503])
def test_a_busy_or_broken_service_is_waited_out(tool, fault):
    world = follow(tool)
    tool.fail(fault, fault)
    world.poll(rain(千代田区="03"))
    assert tool.posts("soumu") == []
    wait(world, 3)
    assert len(tool.posts("soumu")) == 1


@each_tool(but=["email", "apprise", "webhook"])
def test_a_proxys_page_is_not_taken_for_delivery(tool):
    world = follow(tool)
    tool.fail("page")
    world.poll(rain(千代田区="03"))
    wait(world, 2)
    assert len(tool.posts("soumu")) == 1


@each_tool()
def test_a_lost_answer_is_repeated_only_where_nothing_can_tell(tool):
    world, can = follow(tool), tool.channel.can
    tool.fail("post then drop")
    world.poll(rain(千代田区="03"))
    wait(world.start(), 2, minutes=6)  # The second try is marked late, and so differs from the first.
    assert len(tool.posts("soumu")) == (1 if can.look_up or can.idempotent else 2)


@each_tool(but=["apprise"])  # It does not say why it failed.
def test_answers_that_are_always_lost_make_few_copies(tool):
    world = follow(tool)
    tool.fail(*["post then drop"] * 20)
    world.poll(rain(千代田区="03"))
    wait(world, 9, hours=1)
    assert 1 <= len(tool.posts("soumu")) <= MOST_COPIES


@each_tool()
def test_a_dead_credential_loses_nothing_and_its_error_names_a_fix_and_no_secret(tool, caplog):
    world = follow(tool)
    tool.revoke()
    world.poll(rain(千代田区="03"))
    world.poll(wind(千代田区="05"))
    error = next(posting.error for posting in undelivered(world) if posting.error and posting.letter.team == "tokyo")
    assert re.search(r"\b(Check|Set|Make|Copy|Try|can turn) ", error)
    assert SECRET not in error + caplog.text
    tool.revoke(False)
    wait(world, 3)
    assert (told(tool, "大雨警報"), told(tool, "暴風警報")) == (1, 1)


@each_tool(but=["slack", "apprise"])
def test_one_refused_message_does_not_block_its_queue_and_is_made_good(tool):
    world = follow(tool)
    tool.fail(*[400] * (1 if tool.channel is Channel.EMAIL else 2))
    world.poll(rain(千代田区="03"))
    world.poll(wind(千代田区="05"))
    world.poll(seconds=2)
    assert told(tool, "暴風警報 発表：") == 1
    world.poll(seconds=2)
    assert told(tool, "大雨警報") == 1
    assert undelivered(world) == []


@each_tool()
def test_half_of_japan_at_once_loses_no_area(tool):
    world = follow(tool, areas="全国")
    towns = areas.at_level(areas.Level.TOWN)[::2]
    world.poll(lambda at: builders.snapshot(at, {town.code: ["03", "05", "09"] for town in towns}, at))
    while undelivered(world):
        assert {posting.attempts for posting in undelivered(world)} <= {0, 1}
        world.poll(minutes=6)
    text = "".join(post.text for post in tool.posts("soumu"))
    assert [town.name for town in towns if times_named(town, text) < 3] == []


@pytest.mark.parametrize(("tool", "mention"), MENTIONS.items(), indirect=["tool"], ids=list(MENTIONS))
def test_the_rules_mention_rings_and_markup_in_the_data_does_not(tool, mention):
    written, rung = mention
    follow(tool, written).poll(rain(千代田区="03", headline=MARKUP))
    [post] = tool.posts("soumu")
    assert set(post.rings) == {rung}
    kept = ["!channel", "users/all", "toall", "To:1", "userId", "/info", "強", "末尾"]
    assert [word for word in kept if word not in post.text] == []


@each_tool(but=["slack", "slack_webhook", "email", "apprise", "webhook"])
def test_send_test_reaches_it(tool, cli):
    tool.world.now = system_clock()
    follow(tool)
    assert f"ok     {tool.channel}:" in cli("send-test", "tokyo").stdout
    assert len(tool.posts("soumu")) == 1
