"""Running the bot from the page. tests/web/test_access.py tries each route against each role."""

import io
import logging
import zipfile

import pytest
from lxml import html

from bot.store import history
from bot.store.outbox import Fate
from tests.support.accounts import add_accounts, post_and_follow, sign_in
from tests.support.slack import TOKEN
from tests.support.story import rain, write_yaml

BABA, DOI = "baba@example.com", "doi@example.com"


@pytest.fixture
def editor(world, make_client):
    """This is the client of tokyo's editor. There is another team, osaka."""
    write_yaml(world.folder / "rules/sites.csv", "名称,住所\n本社,千代田区\n新宿店,新宿区")
    world.team(areas_from="sites.csv", notify=[{"slack": "#bosai"}, {"email": BABA}], language="en")
    world.team("osaka", areas="大阪市", notify=[{"email": DOI}])
    add_accounts(world.folder)
    client = make_client()
    sign_in(client, "editor")
    return client


def post(client, action, **form):
    return post_and_follow(client, f"/operate/{action}", team="tokyo", **form)


def failed(world):
    with world.bot.database.visit() as connection:
        return {one.letter.team: one.letter.id for one in history.postings(connection) if one.fate is Fate.FAILED}


@pytest.fixture
def stuck(world, editor):
    """Each team has one refused mail, whose id this gives. The mail server has since been put right."""
    world.mail.refuse = lambda _: "550 5.1.1 no such user"
    world.poll(rain(千代田区="03"), rain(大阪市="03"))
    world.mail.refuse = lambda _: None
    world.mail.mails.clear()
    return failed(world)


def test_a_mute_holds_a_warning_until_it_is_ended(world, editor, caplog):
    caplog.set_level(logging.INFO)
    assert "Muted until 1 Jul 14:00" in post(editor, "mute", hours=2).text
    world.poll(rain(千代田区="03"))
    assert not any("大雨警報" in title for title in world.slack.titles())
    assert "Muted until" not in post(editor, "unmute").text
    world.poll()
    assert "大雨警報" in world.slack.posts[-1]["text"]
    assert "editor did this on the page: keiho mute tokyo --for 2h" in caplog.text


@pytest.mark.parametrize("hours", ["", "0", "-1", "99999999999", "2h"])
def test_only_the_lengths_offered_are_taken(editor, hours):
    assert post(editor, "mute", hours=hours).status_code == 400


def test_a_test_goes_to_the_chosen_destination_or_to_all_of_the_teams(world, editor):
    posts, mails = len(world.slack.posts), len(world.mail.mails)
    shown = post(editor, "test", to="slack:#bosai")
    world.poll()
    assert (len(world.slack.posts) - posts, len(world.mail.mails) - mails) == (1, 0)
    assert "It arrived at" in editor.get(shown.request.path).text
    post(editor, "test", to="*")
    world.poll()
    assert (len(world.slack.posts) - posts, len(world.mail.mails) - mails) == (2, 1)
    assert "test" in world.slack.titles()[-1].lower()


@pytest.mark.parametrize("to", [f"email:{DOI}", "slack:#ops", "email:stranger@example.com", ""])
def test_a_test_goes_nowhere_else(world, editor, to):
    sent = len(world.slack.posts), len(world.mail.mails)
    assert "not one of this team" in post(editor, "test", to=to).text
    world.poll()
    assert (len(world.slack.posts), len(world.mail.mails)) == sent


def test_sending_all_again_leaves_other_teams_alone(world, editor, stuck):
    assert "Send them all again" in editor.get("/operate").text
    assert "1 message will be sent again" in post(editor, "retry").text
    assert set(failed(world)) == {"osaka"}
    world.poll(seconds=1)
    assert len(world.mail.to(BABA)) == 1
    assert "Nothing was queued" in post(editor, "retry").text


@pytest.mark.parametrize(("button", "fate"), [("Send again", "Delivered"), ("Discard", "Discarded")])
def test_one_recipients_copy_is_sent_again_or_discarded(world, editor, stuck, button, fate):
    path = f"/messages/{stuck['tokyo']}"
    [control] = html.fromstring(editor.get(path).text).xpath(f"//button[text()='{button}']")
    form = control.getparent()
    editor.post(control.get("formaction", form.action)[2:], data=dict(form.fields))
    world.poll(seconds=1)
    [copy] = html.fromstring(editor.get(path).text).xpath(f"//li[contains(., '{BABA}')]")
    assert (fate in copy.text_content(), copy.xpath(".//form")) == (True, [])
    assert len(world.mail.to(BABA)) == (fate == "Delivered")


@pytest.mark.parametrize("action", ["retry", "discard"])
def test_another_teams_letter_cannot_be_named(world, editor, stuck, action):
    attempts = [(stuck["osaka"], stuck["osaka"]), (stuck["tokyo"], stuck["osaka"]), (stuck["tokyo"], "")]
    assert {post(editor, f"{action}/{path}", letter=letter).status_code for path, letter in attempts} == {404}
    assert failed(world) == stuck


def test_a_viewer_is_offered_no_button(editor, stuck):
    sign_in(editor, "viewer")
    assert html.fromstring(editor.get(f"/messages/{stuck['tokyo']}").text).xpath("//main//form") == []


def test_an_admin_downloads_a_backup_without_secrets(editor):
    assert "backup" not in editor.get("/operate").text
    sign_in(editor, "admin")
    with editor.post("/operate/backup") as answer:
        archive = zipfile.ZipFile(io.BytesIO(answer.data))
    assert "keiho-20260701-120000.zip" in answer.headers["Content-Disposition"]
    assert {"config.yaml", "keiho.db", "rules/tokyo.yaml", "rules/sites.csv"} <= set(archive.namelist())
    assert TOKEN.encode() not in archive.read("config.yaml")


def test_a_backup_that_would_lack_the_teams_says_so(world, make_client):
    world.configure(rules="rules")
    add_accounts(world.folder)
    admin = make_client()
    sign_in(admin, "admin")
    (world.folder / "rules").rename(world.folder / "moved")
    assert "バックアップを作れませんでした" in post(admin, "backup").text


def why(client, **query):
    page = html.fromstring(client.get("/operate/why", query_string={"team": "tokyo", **query}).text)
    return " ".join(page.xpath("//main")[0].text_content().split())


def test_why_names_the_condition_that_failed(world, editor):
    world.poll(rain(千代田区="10"))
    answer = why(editor, place="本社")
    assert ("No rule matches" in answer, "min_severity failed: wants warning" in answer) == (True, True)
    assert str(world.folder) not in answer
    assert "No rule matches" not in why(editor, place="新宿店")


def test_why_shows_that_a_matching_warning_was_held(world, editor):
    post(editor, "mute", hours=1)
    world.poll(rain(千代田区="03"))
    assert ("A rule matches" in why(editor), "Held" in why(editor)) == (True, True)


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ({"place": "渋谷区"}, "No rule of tokyo watches 渋谷区."),
        ({"place": "府中市"}, "東京都府中市"),
        ({"at": "soon"}, "is not a date and time"),
        ({"at": "2030-01-01T09:00"}, "has not come yet"),
        ({"at": "2026-06-01T09:00", "hours": "x"}, "There is no record"),
    ],
)
def test_why_says_what_is_wrong_with_the_question(editor, query, said):
    assert said in why(editor, **query)
