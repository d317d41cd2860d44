"""/messages and /messages/ID."""

from dataclasses import replace

import pytest
from lxml import html

from bot.model.destinations import Destination
from bot.model.letters import Letter, Purpose, Reason
from bot.store import history, outbox
from bot.web.messages import grounds, views
from bot.web.messages.discretion import Discretion
from tests.support.accounts import add_accounts, sign_in
from tests.support.story import rain, snapshot, write_yaml

AOKI, BABA = "aoki@example.com", "baba@example.org"
EVERYONE = [{"slack": "#bosai"}, {"email": AOKI}, {"email": BABA}]
TOKEN = "made-up-web-token"


def listed(client, **query):
    """Return each message's subject and address, newest first."""
    page = html.fromstring(client.get("/messages", query_string={"lang": "en", **query}).text)
    return [(link.text, link.get("href")[1:]) for link in page.xpath("//ol//a")]


def subjects(client, **query):
    return [subject for subject, _ in listed(client, **query)]


def recipients(client, path):
    page = html.fromstring(client.get(path).text)
    return [" ".join(item.text_content().split()) for item in page.xpath("//ul[@class='recipients']/li")]


@pytest.fixture
def refused(world, make_client):
    """A warning that reached Slack and one of two mailboxes. This is a client with the shared token."""
    world.team(
        notify=EVERYONE, rules=[{"name": "大雨", "match": {"min_severity": "警報"}, "message": f"{AOKI} へ連絡"}]
    )
    world.configure(web={"token": TOKEN})
    add_accounts(world.folder)
    client = make_client()
    client.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {TOKEN}"
    world.mail.refuse = lambda to: f"550 5.1.1 <{to}>: no user Baba in example.org" if to == BABA else None
    world.poll(rain(千代田区="03"))
    return client


def test_one_message_is_listed_once_for_all_its_recipients(refused):
    [subject] = subjects(refused)
    assert "レベル３大雨警報" in subject


def test_a_message_is_shown_whole_with_its_reason_its_rule_and_its_telegram(world, refused):
    sign_in(refused, "editor")
    page = html.fromstring(refused.get(listed(refused)[0][1]).text)
    with world.bot.database.visit() as connection:
        [posting, *_] = history.postings(connection, team="tokyo")
    assert page.find_class("message-text")[0].text == posting.letter.text
    why = page.xpath("//section[@aria-labelledby='why']")[0].text_content()
    assert [word for word in ("JMA issued", "大雨", "issued in Chiyoda City", "VPWW55") if word not in why] == []


def test_a_change_of_stage_is_among_the_reasons(world, make_client):
    world.team(stages=[{"name": "休業", "match": {"min_severity": "警報"}}, {"name": "通常"}])
    world.publish(snapshot())
    client = make_client()
    world.poll(rain(千代田区="03"))
    assert "通常 → <b>休業</b>" in client.get(listed(client)[0][1]).text


def test_an_editor_sees_whom_it_failed_to_reach_and_why(refused):
    sign_in(refused, "editor")
    failed, *reached = recipients(refused, listed(refused)[0][1])
    assert [word for word in (BABA, "Not delivered", "no user Baba") if word not in failed] == []
    assert ["arrived at 2026-07-01 12:01:00" in line for line in reached] == [True, True]


@pytest.mark.parametrize("account", [None, "viewer"])
def test_no_one_else_is_shown_an_address_even_in_an_error(refused, account):
    if account:
        sign_in(refused, account)
    paths = ["/messages", *(path for _, path in listed(refused))]
    shown = " ".join(refused.get(path).text for path in paths).lower()
    assert [word for word in ("aoki", "baba", "example.com", "example.org") if word in shown] == []
    assert "Mail, recipient 2Not delivered" in recipients(refused, paths[1])[0]
    assert "550" in shown


def test_a_search_cannot_tell_whether_a_hidden_address_is_there(refused):
    assert (subjects(refused, q="aoki"), len(subjects(refused, q="へ連絡"))) == ([], 1)
    sign_in(refused, "editor")
    assert len(subjects(refused, q="aoki")) == 1


@pytest.mark.parametrize(
    "error", ["550 baba%40example.org", "BABA: unknown", '"baba"@example.org', "https://mx.test/?to=ba%62a"]
)
def test_an_address_is_hidden_however_an_error_spells_it(error):
    shown = Discretion(shows_addresses=False).error(error, Destination.parse(f"email:{BABA}")).lower()
    assert [word for word in ("baba", "ba%62a", "example.org") if word in shown] == []


def test_the_rows_of_a_list_that_were_not_read_are_for_editors(world, make_client):
    write_yaml(world.folder / "rules/sites.csv", "名称,住所\n本社,千代田区\n寮,栄町5-1")
    world.team(areas_from="sites.csv")
    add_accounts(world.folder)
    client = make_client()
    for account, is_shown in (("viewer", False), ("editor", True)):
        sign_in(client, account)
        assert any("栄町5-1" in client.get(path).text for _, path in listed(client)) == is_shown


def test_the_operators_messages_are_for_admins(world, refused):
    world.poll()
    sign_in(refused, "admin")
    [operators, *_] = [path for _, path in listed(refused) if "#ops" in refused.get(path).text]
    sign_in(refused, "editor")
    assert (operators in dict(listed(refused)).values(), refused.get(operators).status_code) == (False, 404)
    refused.delete_cookie("keiho_session")
    assert (operators in dict(listed(refused)).values(), refused.get(operators).status_code) == (False, 404)


def test_a_viewer_sees_only_their_own_team(world, make_client):
    world.team()
    world.team("osaka", areas="大阪市")
    add_accounts(world.folder)
    client = make_client()
    world.poll(rain(大阪市="03"), rain(千代田区="03"))
    sign_in(client, "admin")
    [(_, osakas)] = listed(client, q="大阪市 警報 発表：")
    sign_in(client, "viewer")
    assert len(listed(client)) == len(listed(client, team="", **{"from": osakas.split("/")[-1]})) == 1
    assert [client.get(path).status_code for path in (osakas, "/messages?team=osaka")] == [404, 404]


def test_a_late_message_shows_when_it_really_arrived(world, client):
    world.slack.fail("chat.postMessage", 503)
    world.poll(rain(千代田区="03"))
    [(_, path)] = listed(client)
    assert "Being retried" in recipients(client, path)[0]
    world.poll(minutes=7)
    assert "arrived at 2026-07-01 12:08:00. That is 7 minutes after" in recipients(client, path)[0]
    assert "arrived 1 Jul 12:08" in client.get("/messages").text


def test_a_held_message_says_what_held_it(world, make_client):
    world.team(quiet_hours="11:00-13:00")
    client = make_client()
    world.poll(rain(千代田区="03"))
    [(_, path)] = listed(client, state="held")
    assert "It is held (quiet hours)" in recipients(client, path)[0]


def test_the_filters(world, refused):
    world.mail.refuse = lambda _: None
    world.poll(rain(千代田区="43"), days=1)
    assert len(subjects(refused, q="レベル4 危険警報")) >= 1
    assert subjects(refused, q="大雪") == subjects(refused, q="%_%x") == subjects(refused, sort="drill") == []
    assert subjects(refused, until="2026-07-01") == subjects(refused)[-1:]
    assert subjects(refused, until="2026-06-30") == []


def test_a_search_reads_only_what_has_its_words_and_only_so_much_of_that(world, refused, monkeypatch):
    world.poll(rain(千代田区="43"))
    monkeypatch.setattr(views, "MOST_EXAMINED", 1)
    assert "Older messages" not in refused.get("/messages?lang=en&q=レベル5").text
    assert "older messages to search" in refused.get("/messages?q=aoki").text


def test_only_the_undelivered(refused):
    assert subjects(refused, state="undelivered") == subjects(refused)[:1]


def test_paging_gives_every_message_once_though_more_arrive(world, make_client, monkeypatch):
    for name in "abc":
        world.team(name)
    client = make_client()
    world.poll(rain(千代田区="03"))
    world.poll(rain(千代田区="33"))
    everything, seen, path = listed(client), [], "/messages"
    monkeypatch.setattr(views, "PER_PAGE", 2)
    for kind in ("43", "33", "43"):
        page = html.fromstring(client.get(path).text)
        seen += [link[1:] for link in page.xpath("//ol//a/@href")]
        path = "/messages" + "".join(page.xpath("//a[@rel='next']/@href"))
        world.poll(rain(千代田区=kind))
    assert (seen, path) == ([address for _, address in everything], "/messages")


def test_the_short_id_that_the_command_shows_opens_it(refused):
    [(subject, path)] = listed(refused)
    assert subject in refused.get(path[: len("/messages/") + 8]).text


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/messages/1", 404),
        ("/messages/________", 404),
        ("/messages/%00%00%00%00%00%00%00%00", 404),
        ("/messages?until=yesterday", 400),
        ("/messages?until=9999-12-31", 400),
        ("/messages?until=0001-01-01&from=%00&state=x&sort=x&q=%00%5C", 200),
    ],
)
def test_what_cannot_be_found_or_read(client, path, status):
    assert client.get(path).status_code == status


def test_markup_in_a_message_stays_text(world, make_client):
    world.team(rules=[{"name": "<i>r</i>", "match": {"min_severity": "警報"}, "message": "<img src=x>"}])
    client = make_client()
    world.poll(rain(千代田区="03"))
    page = html.fromstring(client.get(listed(client)[0][1]).text)
    assert (page.xpath("//main//img | //main//i"), "<img src=x>" in page.text_content()) == ([], True)


def test_a_message_in_pages_has_arrived_only_when_all_of_them_have(world, client):
    first = Letter("a" * 32, "tokyo", Destination.parse("slack:#bosai"), Purpose.NEWS, world.now, "Title", "Whole")
    with world.bot.database.visit(write=True) as connection:
        outbox.add_letters(connection, [first, replace(first, id="b" * 32, text="End", first_page=first.id)], world.now)
        outbox.mark_sent(connection, {first.id: "1"}, world.now)
        outbox.mark_failed(connection, "b" * 32, "msg_too_long", world.now)
    [(_, path)] = listed(client, state="undelivered")
    [copy] = recipients(client, path)
    assert [word for word in ("Not delivered", "1 of its 2 parts arrived", "msg_too_long") if word not in copy] == []


def test_one_of_jmas_own_drills_is_marked(world, make_client):
    world.team(rules=[{"match": {"min_severity": "警報", "drills": True}}])
    client = make_client()
    world.poll(rain(千代田区="03", change={"mode": "訓練"}))
    assert "What it says did not happen" in client.get(listed(client)[0][1]).text


def test_every_reason_has_a_sentence():
    assert set(grounds.REASONS) == set(Reason)


def test_the_history_on_postgresql(world, make_client, postgres_url):
    world.configure(database=postgres_url)
    client = make_client()
    world.poll(rain(千代田区="03"))
    [(_, path)] = listed(client, q="レベル3 大雨", state="delivered", sort="real", until="2026-07-01", **{"from": "\0"})
    assert "Delivered" in recipients(client, path)[0]
    assert listed(client, q="\0大雪") == []
