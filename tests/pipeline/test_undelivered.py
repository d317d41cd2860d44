"""Letters that failed, got no answer or went in pages: none counts as told, and none brings a stale calm."""

import pytest

from bot.channels import Channel
from bot.channels.contract import BaseSender
from bot.channels.description import Abilities
from bot.store import history
from tests.pipeline.test_calm import claims_calm
from tests.support.story import landslide, rain, wind

ADDRESS = "a@example.com"


def subjects(world):
    return [mail["Subject"] for mail in world.mail.to(ADDRESS)]


def undelivered(world):
    with world.bot.database.transaction() as connection:
        return [posting.fate for posting in history.postings(connection, undelivered=True)]


def test_a_warning_that_failed_for_good_is_told_once_the_destination_takes_a_letter(each_database):
    world = each_database
    world.team(notify=[{"email": ADDRESS}])
    world.start().mail.refuse = lambda address: "550 5.1.1 No such user"
    world.poll(rain(千代田区="43"))
    world.mail.refuse = lambda address: None
    world.poll()
    assert (subjects(world), undelivered(world)) == ([], ["failed"])
    world.poll(wind(千代田区="05"))
    for _ in range(2):
        world.poll()
    [_, made_good] = subjects(world)
    assert ("【未配信分のまとめ】🟪 レベル４大雨危険警報" in made_good, undelivered(world)) == (True, [])


def test_words_that_are_refused_again_stay_failed_and_hold_up_nothing(world):
    tries = []
    world.team(notify=[{"slack_webhook": "osaka"}])
    world.start()

    def refuse_rain(method):
        if method == "webhook" and "大雨" in world.slack.calls[-1][1]["text"]:
            tries.append(world.slack.calls[-1][1]["text"])
            return "invalid_blocks"
        return None

    world.slack.chaos = refuse_rain
    world.poll(rain(千代田区="03"))
    for maker in (wind(千代田区="05"), landslide(千代田区="09"), landslide(千代田区="49")):
        world.poll(maker)
        world.poll()
    as_blocks_and_as_text = 2
    assert (len(tries), undelivered(world)) == (2 * as_blocks_and_as_text, ["failed"])


@pytest.mark.parametrize("fault", ["drop", "invalid_blocks"], ids=["unanswered", "as plain text"])
def test_an_all_clear_is_not_sent_again_ahead_of_a_newer_warning(each_database, fault):
    world = each_database
    world.start().poll(rain(千代田区="03"))
    world.slack.fail("chat.postMessage", fault, *["service_unavailable"] * (fault != "drop"))
    world.poll(rain(千代田区=""))
    world.poll(landslide(千代田区="49"))
    texts = [post["text"] for post in world.slack.to("#bosai")[1:]]
    assert [text for text in texts if claims_calm(text)] == []
    assert "レベル３大雨警報 解除" in texts[0]
    assert "レベル４土砂災害危険警報 発表" in texts[-1]


def test_an_unanswered_all_clear_that_did_arrive_is_not_repeated_in_new_words(world):
    world.start().poll(rain(千代田区="03"))
    world.slack.fail("chat.postMessage", "post then drop")
    world.poll(rain(千代田区=""))
    world.poll(landslide(千代田区="49"))
    assert world.slack.titles()[1:] == [
        "⬜ レベル３大雨警報 解除：千代田区",
        "🟪 レベル４土砂災害危険警報 発表：千代田区",
    ]


def test_an_unanswered_all_clear_is_not_the_last_word_while_a_newer_warning_is_held(world):
    world.team(rules=[{"active": "00:00-12:03"}])
    world.start().poll(rain(千代田区="03"))
    world.slack.fail("chat.postMessage", "drop")
    world.poll(rain(千代田区=""))
    world.poll(landslide(千代田区="49"))
    assert [claims_calm(post["text"]) for post in world.slack.to("#bosai")] == [False, False]


@pytest.mark.parametrize("pages_sent", [0, 1])
def test_the_pages_of_an_all_clear_are_withdrawn_when_a_warning_comes(world, monkeypatch, pages_sent):
    world.team(notify=[{"email": ADDRESS}])
    world.start().poll(rain(千代田区="03"))
    monkeypatch.setattr(Channel.EMAIL.description, "abilities", Abilities(size=200))
    monkeypatch.setattr(BaseSender, "size_of", lambda _, letter: len(letter.text))
    world.mail.refuse = lambda address: "451 4.3.0 Later" if len(world.mail.mails) > pages_sent else None
    world.poll(rain(千代田区=""))
    assert len(undelivered(world)) > 1 - pages_sent
    monkeypatch.undo()
    world.mail.refuse = lambda address: None
    world.poll(landslide(千代田区="49"))
    [mail] = world.mail.mails[1 + pages_sent :]
    text = mail.get_body(("plain",)).get_content()
    assert (claims_calm(text), "大雨警報 解除" in text, "🟪" in mail["Subject"]) == (False, True, True)
