"""The guided set-up, form by form."""

import os

import pytest

from bot.configuring.connections import OFFERED, field_of
from bot.configuring.first_setup import FOLDER
from bot.model import limits
from bot.settings.config import load_config
from bot.settings.secrets_file import SECRETS_FILE
from bot.web.configuring.setup import POLICIES
from bot.web.places import search_places
from tests.support.chats import SECRET
from tests.support.servers import PATIENCE, eventually
from tests.support.starting import STORES, Visitor
from tests.support.story import write_yaml


@pytest.fixture
def admin(start):
    return Visitor(start().address).make_account()


def upload(admin, content=STORES, name="店舗.csv"):
    content = content.encode("cp932") if isinstance(content, str) else content
    return admin.go("/setup/places").press("Read the list", list=(name, content))


def add_place(admin):
    return admin.go("/setup/places").press("Search", q="ちよだ").press("Add 東京都千代田区")


def add_teams(admin, teams, name="main", **more):
    url = teams.settings(name)["url"]
    return admin.go("/setup/channels/msteams").press("Save", msteams_url=f" {url}\n", name=name, **more)


def to_review(admin, live, policy="office", **troubles):
    admin.go("/setup/policy").press("Next", team_name="General Affairs", policy=policy)
    admin.go("/setup/network").press("Save", feed_url=live.jma.base_url, feed_interval="0.1")
    return admin.go("/setup/troubles").press("Next", **troubles)


def test_nothing_is_contacted_or_put_in_place_until_a_button_says_so(live, admin, teams):
    add_teams(add_place(admin), teams)
    to_review(admin, live)
    assert (teams.calls, live.jma.requests, (live.folder / "config.yaml").exists()) == ([], [], False)
    assert "was sent" in admin.go("/setup/channels").press("Send a test").text
    assert ["[TEST]" in post.text for post in teams.posts] == [True]
    assert live.jma.requests == []
    assert "feed was read" in admin.go("/setup/network").press("Save, and try to reach JMA").text
    assert len(live.jma.requests) == 1


def test_a_secret_is_in_one_private_file_and_on_no_page(live, admin, teams, caplog):
    add_teams(add_place(admin), teams).go("/setup/channels/msteams?name=main").press("Save")
    teams.revoked = True
    assert "failed" in admin.press("Send a test").text
    teams.revoked = False
    assert os.name != "posix" or (live.folder / FOLDER).stat().st_mode & 0o777 == 0o700
    to_review(admin, live).press("Start watching").go("/settings").go("/settings/channels/msteams?name=main")
    eventually(lambda: teams.posts)
    holders = [path for path in live.folder.rglob("*") if path.is_file() and SECRET.encode() in path.read_bytes()]
    assert holders == [live.folder / SECRETS_FILE]
    assert os.name != "posix" or holders[0].stat().st_mode & 0o777 == 0o600
    assert SECRET not in admin.seen + caplog.text


@pytest.mark.parametrize("policy", list(map(str, POLICIES)))
def test_each_policy_with_rooms_named_by_a_column_passes_check_and_its_own_tests(live, admin, teams, cli, policy):
    upload(admin, "".join(STORES.splitlines(keepends=True)[:3]))
    for name in ("east", "west"):
        add_teams(admin, teams, name, hears="column", column="地区")
    assert "each of 2 destinations" in to_review(admin, live, policy, to_msteams_east="on").text
    admin.press("Start watching")
    eventually(lambda: teams.to("east") and teams.to("west"))
    assert "language: en" in (live.folder / "rules" / "General_Affairs.yaml").read_text("utf-8")
    for command in ("check", "test"):
        result = cli(command)
        assert result.exit_code == 0, result.output


@pytest.mark.parametrize("channel", OFFERED)
def test_each_channels_form_shows_its_steps_and_makes_a_connection_that_lacks_nothing(admin, channel):
    guide = channel.description.guide
    made_up = {"from": "a@example.com", "url": "https://127.0.0.1/hook", "": "json://127.0.0.1/hook"}
    made_up[""] = made_up["url"] if "Slack" in channel.description.title else made_up[""]
    admin.go(f"/setup/channels/{channel}")
    assert [step for step in guide.steps if step.replace("`", "") not in admin.text] == []
    admin.press("Save", **{field_of(blank): made_up.get(blank.key, "12345") for blank in guide.blanks})
    assert "Saved." in admin.text
    assert admin.page.find_class("caution") == []


def test_each_unread_row_is_shown_with_its_number_and_again_before_the_start(live, admin, teams):
    rows = [" ".join(row.text_content().split()) for row in upload(admin).page.xpath("//ul[@class='rows unread']/li")]
    assert [row.split()[:3] for row in rows] == [["Row", "4", "府中店"], ["Row", "5", "準備室"]]
    assert "東京都府中市 or 広島県府中市" in rows[0]
    assert "Not watched: 府中店、準備室" in to_review(add_teams(admin, teams), live).text


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"", "No site could be read"),
        (b"PK\x03\x04broken", "No site could be read"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "No site could be read"),
        ("住所\nどこか\n", "Row 2"),
        (b"x" * (limits.CSV_BYTES + 1), "limit of 8 MB"),
    ],
    ids=["empty", "broken", "xls", "no place", "large"],
)
def test_a_list_that_cannot_be_used_leaves_the_earlier_one(admin, content, said):
    assert said in upload(upload(admin), content, "other.csv").text
    assert "店舗.csv" in admin.go("/setup/places").text


@pytest.mark.parametrize(
    ("sent", "kept"), [("../../a b.yaml", "a_b.csv"), ("x/CON.csv", "sites.csv"), ("..", "sites.csv")]
)
def test_an_uploads_name_cannot_choose_where_it_goes(admin, sent, kept):
    assert upload(admin, name=sent).page.xpath("//form[@class='heading']/strong/text()") == [kept]


@pytest.mark.parametrize("query", ["千代田区", "ちよだく", "Chiyoda City", "東京都千代田区丸の内1-1"])
def test_a_place_is_found_by_name_reading_or_address(query):
    assert "東京都千代田区" in [choice.value for choice in search_places(query)]


def test_a_mistake_stands_beside_its_field_and_saves_nothing(admin):
    admin.go("/setup/channels/email").press(
        "Save", smtp_host="mail", smtp_from="nobody", smtp_port="25", addresses="a@example.com"
    )
    assert "not a mail address" in admin.mistake_at("smtp_from")
    assert "not a mail address" in admin.press("Save", smtp_from="a@example.com", addresses="b@").mistake_at(
        "addresses"
    )
    assert admin.page.forms[0].fields["smtp_host"] == "mail"
    assert "Enter this again" in admin.press("Save", smtp_password="made-up").mistake_at("smtp_password")
    assert "Choose a tool" in admin.go("/setup/channels").text


def test_it_will_not_start_with_a_step_undone_or_a_place_that_nobody_hears_of(live, admin, teams):
    assert admin.go("/setup/review").url.endswith("/setup/places")
    add_teams(add_place(upload(admin)), teams, "east", hears="column", column="地区")
    to_review(admin, live, to_msteams_east="on").press("Start watching")
    assert "Add someone who hears of every place" in admin.text
    assert not (live.folder / "config.yaml").exists()


def test_a_list_without_the_column_that_was_routed_by_reopens_that_step(live, admin, teams):
    to_review(add_teams(upload(admin), teams, "east", hears="column", column="地区"), live, to_msteams_east="on")
    assert "The column 地区 is gone" in upload(admin, "住所\n千代田区\n").text
    assert admin.go("/setup/review").url.endswith("/setup/channels")


def test_a_config_that_has_come_meanwhile_is_not_replaced(live, admin, teams):
    to_review(add_teams(add_place(admin), teams), live)
    restored = write_yaml(live.folder / "config.yaml", "# restored\n")
    assert ("Restart Keiho" in admin.press("Start watching").text, restored.read_text()) == (True, "# restored\n")


@pytest.mark.parametrize("is_down", [False, True])
def test_the_live_page_opens_with_jmas_data_or_says_where_to_look(live, admin, teams, monkeypatch, is_down):
    monkeypatch.setattr("bot.web.configuring.setup._FIRST_READING_SECONDS", PATIENCE)
    live.jma.faults = {"feed": 503} if is_down else {}
    to_review(add_teams(add_place(admin), teams), live).press("Start watching")
    assert ("now watching" in admin.text, "yet to read JMA" in admin.text) == (not is_down, is_down)


def test_it_goes_on_after_a_restart(live, start, teams):
    first = start()
    to_review(add_teams(add_place(Visitor(first.address).make_account()), teams), live)
    first.stop()
    Visitor(start().address).sign_in().press("Start watching")
    eventually(lambda: teams.posts)


def test_a_start_that_fails_takes_its_files_back_and_can_be_tried_again(live, admin, teams):
    (live.folder / "keiho.db").mkdir()
    to_review(add_teams(add_place(admin), teams), live).press("Start watching")
    assert "Nothing was changed." in admin.text
    assert [path for name in ("config.yaml", SECRETS_FILE, "rules/*") for path in live.folder.glob(name)] == []
    (live.folder / "keiho.db").rmdir()
    assert "now watching" in admin.press("Start watching").text


def test_team_files_that_were_there_are_neither_run_nor_touched_and_set_up_then_closes(live, admin, teams):
    example = write_yaml(live.folder / "rules" / "General_Affairs.yaml", "# an example\n")
    to_review(add_teams(add_place(admin), teams), live).press("Start watching")
    assert (example.read_text(), load_config(live.folder / "config.yaml").rules.name) == ("# an example\n", "teams")
    assert "/setup" not in admin.go("/setup/places").url
