"""Finding a post whose answer was lost, and finding a channel."""

import threading

import pytest

from bot.channels import lookup
from bot.delivery import failures
from tests.support.story import rain, wind


@pytest.mark.parametrize("fault", ["post then drop", "post then 500"])
@pytest.mark.parametrize("kinds", [["03"], ["03", "43", "03"]], ids=["the first post", "a reply"])
def test_a_post_whose_answer_was_lost_is_found_and_not_repeated(world, fault, kinds):
    world.start()
    for kind in kinds[:-1]:
        world.poll(rain(千代田区=kind))
    world.slack.fail("chat.postMessage", fault)
    world.poll(rain(千代田区=kinds[-1]))
    world.start().poll()
    world.poll(rain(千代田区=""))
    assert len(world.slack.posts) == len(kinds) + 1
    assert world.slack.posts[-1]["thread_ts"] == world.slack.posts[0]["ts"]


def test_a_look_up_that_fails_for_a_while_is_waited_for(world):
    world.start()
    world.slack.fail("chat.postMessage", "post then drop")
    world.slack.fail("conversations.history", 500, 429)
    world.poll(rain(千代田区="03"))
    for _ in range(4):
        world.poll()
    assert len(world.slack.posts) == 1


THROTTLED = (429, b'{"ok":false,"error":"ratelimited"}', {"Retry-After": 30})


@pytest.mark.parametrize(
    "faults",
    [["missing_scope"], [500] * 9, [THROTTLED], [lambda: threading.Event().wait(5) or "drop"]],
    ids=["no scope", "it keeps failing", "it is throttled", "it hangs"],
)
def test_a_look_up_that_cannot_answer_in_time_holds_the_warning_no_longer_even_under_cron(world, faults, monkeypatch):
    assert lookup.PATIENCE_SECONDS + failures.SETTLE.total_seconds() < 15
    monkeypatch.setattr(lookup, "PATIENCE_SECONDS", 0.5)
    world.start()
    world.slack.fail("chat.postMessage", "post then drop")
    world.slack.fail("conversations.history", *faults)
    world.poll(rain(千代田区="03"))
    world.now += failures.SETTLE
    world.start()
    assert len(world.slack.to("#bosai")) == 2


def test_a_post_whose_answers_are_all_lost_is_never_repeated_while_the_look_up_works(world):
    world.start()
    world.slack.fail("chat.postMessage", *["drop"] * 7, "post then drop")
    world.poll(rain(千代田区="03"))
    for _ in range(9):
        world.poll()
    assert len(world.slack.to("#bosai")) == 1
    assert world.cli("history", "--undelivered", "--json").stdout == ""


def test_a_renamed_channel_is_still_reached_by_its_stored_id(each_database):
    world = each_database.start()
    world.poll(rain(千代田区="03"))
    world.slack.renamed["#bosai"] = "#bousai"
    world.start().poll(rain(千代田区="33"))
    assert [title[0] for title in world.slack.titles()] == ["🟥", "⬛"]


def test_a_private_channel_is_found_by_its_name_and_posted_to_by_its_id(world):
    world.slack.private.add("#bosai")
    world.start().poll(rain(千代田区="03"))
    world.poll(rain(千代田区="33"))
    assert len(world.slack.to("#bosai")) == 2
    assert [method for method, _ in world.slack.calls].count("conversations.list") == 1


def test_a_new_channel_that_took_the_name_of_an_archived_one_gets_the_rest_of_the_storm(world):
    world.start().poll(rain(千代田区="03"))
    world.slack.archived.add("#bosai")
    world.slack.renamed |= {"#bosai": "#bosai-2025", "#general": "#bosai"}
    world.poll(wind(千代田区="05"))
    assert "暴風警報" in world.slack.titles("#general")[0]
