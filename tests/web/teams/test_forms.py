"""Changing a team through its forms."""

import pytest

from bot.accounts.book import Accounts
from bot.setup.presets import Preset
from tests.support.story import rain, write_yaml
from tests.web.teams.conftest import TOKYO

REVIEW = "Review the change"
STORES = """\
店名,住所,担当,状態
川崎店,川崎市川崎区,a@example.com,営業中
謎の店,どこか,b@example.com,営業中
那覇店,那覇市,c@example.com,閉店
"""


def save(review):
    assert review.text("h1") == "Before you save", review.text(".remarks")
    saved = review.press("Save", {"consent": "on"} if "consent" in review.source else {})
    assert "Saved." in saved.text(".notice"), saved.text(".notice")
    return saved


def test_a_rule_is_changed_in_one_line_and_the_running_bot_follows(world, tokyo, open_as):
    form = open_as("editor")().follow("Edit storms")
    review = form.press(REVIEW, {"f.match.hazards": ["rain", "wind", "snow"], "f.message": "在宅勤務: #1"})
    assert tokyo.read_text("utf-8") == TOKYO
    assert review.texts(".changes ins") == ["Heavy Rain, Storm, Heavy Snow", "在宅勤務: #1"]
    assert ("1 of 1 pass" in review.text(), review.texts(".losses")) == (True, [])
    save(review)
    assert tokyo.read_text("utf-8") == TOKYO.replace("wind]", "wind, snow]").replace(
        "帰宅してください", '"在宅勤務: #1"'
    )
    world.reload()
    world.poll(rain(千代田区="03"))
    assert "在宅勤務" in str(world.slack.to("#bosai")[-1])


def test_the_previews_show_the_drafts_messages_and_send_nothing(world, open_as):
    review = open_as("editor")().follow("Edit storms").press(REVIEW, {"f.message": "屋内で待機"})
    storm, quake, tsunami = review.texts(".preview")
    assert ("屋内で待機" in storm, "震度6強" in quake, "大津波警報" in tsunami) == (True, True, True)
    world.poll()
    assert "屋内で待機" not in str(world.slack.to("#bosai"))


@pytest.mark.parametrize(("preset", "language"), list(zip(Preset, ["en", "ja", "en", "ja"], strict=True)))
def test_every_form_of_every_preset_changes_nothing_if_nothing_is_touched(world, open_as, preset, language):
    screen = open_as("admin")
    form = screen(f"/teams/new?lang={language}")
    label = form.text("button.primary")
    form = form.press(form.text(".search [value=search]"), {"q": "江東区"})
    form = form.press(form.page.cssselect("button[name=add]")[0].get("aria-label"))
    review = form.press(label, {"f.team": "新しい/team", "f.preset": preset.value, "f.notify.slack": "#new"})
    assert review.texts(".failed, .is-error") == []
    team = review.press(review.text("button.primary"))
    links = team.page.xpath("//main//a[contains(@href, 'teams/edit') or contains(@href, 'teams/yaml')]/@href")
    assert len(links) > 12
    assert {screen(link.lstrip(".")).press(label).url for link in links} == {team.url}
    assert (world.folder / "rules/team.yaml").exists()


def test_a_mistake_stands_beside_its_field_and_what_was_typed_is_kept(tokyo, open_as):
    form = open_as("editor")().follow("Edit storms")
    refused = form.press(REVIEW, {"f.match.areas": "府中市", "f.active.0.hours": "9時", "f.message": "kept"})
    assert refused.status == 422
    assert "東京都府中市" in refused.text("[id='f.match.areas-notes']")
    assert "is not a span of hours" in refused.text("[id='f.active.0.hours-notes']")
    assert (refused.text("textarea"), tokyo.read_text("utf-8")) == ("kept", TOKYO)


def test_a_note_on_a_rule_stands_with_that_rule(tokyo, open_as):
    write_yaml(tokyo, TOKYO.replace("{hazards: tsunami}", "{hazards: fog, min_severity: 警報}"))
    team = open_as("editor")()
    assert ["never fires" in entry for entry in team.texts(".entries > li")] == [False, False, True]
    assert "never fires" in team.follow("Edit tsunami").text(".card > .remarks")
    assert "never fires" not in team.follow("Edit storms").text()


def test_going_back_from_the_review_finds_the_form_as_it_was_left(open_as):
    review = open_as("editor")().follow("Edit storms").press(REVIEW, {"f.message": "kept"})
    assert review.follow("Go back").text("textarea") == "kept"


def test_places_are_searched_for_and_the_tests_move_with_them(tokyo, open_as):
    form = open_as("editor")().follow("Edit Places").press("Search", {"q": "shinjuku"}).press("Add 東京都新宿区")
    review = form.press("Remove 千代田区").press(REVIEW)
    assert review.texts(".losses li") == ["These places will no longer be watched: 千代田区"]
    assert review.press("Save").status == 422
    save(review)
    moved = TOKYO.replace("千代田区, 江東区", "江東区, 東京都新宿区").replace("areas: 千代田区", "areas: 東京都新宿区")
    assert tokyo.read_text("utf-8") == moved


def test_an_uploaded_list_shows_its_unread_rows_and_is_routed_by_a_column(world, open_as):
    screen = open_as("editor")
    form = screen().follow("Edit Places").press("Read the list", file=("../店舗.csv", STORES.encode("cp932")))
    assert "謎の店" in form.text(".unread")
    assert not (world.folder / "rules/uploads").exists()
    team = save(form.press(REVIEW, {"f.areas_from.column": "状態", "f.areas_from.values": "営業中"}))
    assert "Rows read: 1 of 2." in team.text()
    assert len(team.follow("Edit storms").press(REVIEW, {"f.match.areas": "府中市"}).texts(".is-error")) == 1
    save(team.follow("Edit Destinations").press(REVIEW, {"f.notify.column": "担当", "f.notify.by": "email"}))
    world.reload()
    world.poll(rain(川崎市="03"))
    world.poll(rain(那覇市="03"))
    assert [mail["To"] for mail in world.mail.mails if "大雨" in mail["Subject"]] == ["a@example.com"]


def test_a_new_list_replaces_the_old_in_every_rule_and_says_which_sites_go(world, tokyo, open_as):
    write_yaml(world.folder / "rules/stores.csv", STORES)
    own_rows = "{hazards: tsunami, areas_from: {file: stores.csv, where: {状態: 営業中}}}"
    write_yaml(tokyo, TOKYO.replace("{hazards: tsunami}", own_rows) + "areas_from: stores.csv\n")
    fewer = STORES.replace("那覇店,那覇市", "横浜店,横浜市中区").encode()
    review = open_as("admin")().follow("Edit Places").press(REVIEW, file=("new.csv", fewer))
    assert "那覇店" in review.text(".losses")
    save(review)
    assert tokyo.read_text("utf-8").count("uploads/tokyo/new-") == 2


@pytest.mark.parametrize(
    ("content", "complaint"),
    [(b"", "lists no site"), (b"PK\x03\x04broken", "a.xlsx"), (b"x" * (8 * 1024 * 1024 + 1), "limit of 8 MB")],
    ids=["empty", "damaged", "large"],
)
def test_a_list_that_cannot_be_used_is_refused_with_the_reason(tokyo, open_as, content, complaint):
    refused = open_as("editor")().follow("Edit Places").press(REVIEW, file=("a.csv", content))
    assert (complaint in refused.text(), refused.text("h1")) == (True, "Places")


def test_destinations_come_and_go_and_a_mention_stays_with_its_own(tokyo, open_as):
    form = open_as("editor")().follow("Edit Destinations")
    review = form.press(REVIEW, {"f.notify": ["slack:#bosai"], "f.notify.email": "a@example.com、b@example.com"})
    assert review.texts(".losses li") == ["Nothing more will be sent to Slack (Incoming Webhook): hq"]
    save(review)
    mail = "  - email: a@example.com\n  - email: b@example.com\n"
    assert tokyo.read_text("utf-8") == TOKYO.replace("  - slack_webhook: hq\n", mail)


def test_hours_and_a_report_are_added(tokyo, open_as):
    form = open_as("editor")().follow("Edit Hours")
    review = form.press(REVIEW, {"f.quiet_hours.1.days": ["weekends"], "f.remind": "3h"})
    assert "Quiet hours will hold" in review.text(".losses")
    form = save(review).follow("＋ Add a report")
    save(form.press(REVIEW, {"f.at": "6時半", "f.days": ["weekdays"], "f.when_clear": "true"}))
    text = tokyo.read_text("utf-8")
    assert 'quiet_hours:\n  - "22:00-06:00"\n  - days: weekends\n' in text
    assert text.endswith("remind: 3h\nreport:\n  - at: 6時半\n    days: weekdays\n    when_clear: true\n")


def test_stages_are_added_above_the_normal_one_and_reordered(world, tokyo, open_as):
    team = open_as("editor")()
    for name, grade in (("自宅待機", "warning"), ("休業", "emergency")):
        form = team.follow("＋ Add a stage")
        team = save(form.press(REVIEW, {"f.name": name, "f.match.0.min_severity": grade}))
    review = team.follow("Edit 休業").press("↑ Move up")
    assert "【休業】" in review.text(".preview")
    assert save(review).texts("[aria-labelledby=stages] h3") == ["休業", "自宅待機", "Normal"]


def test_removing_a_rule_says_what_stops_and_its_failing_test_can_go_too(tokyo, open_as):
    review = open_as("editor")().follow("Edit storms").press("Remove")
    assert ("暴風特別警報" in review.text(".losses"), review.texts(".failed summary")) == (True, ["✕ a storm is told"])
    save(review.press("Remove the tests that fail"))
    assert [word for word in ("storms", "board", "tests", "quakes") if word in tokyo.read_text("utf-8")] == ["quakes"]


def test_a_file_that_is_not_yaml_is_mended_in_the_yaml(tokyo, open_as):
    screen = open_as("editor")
    write_yaml(tokyo, TOKYO.replace("江東区]", "江東区"))
    form = screen("/teams/edit?team=tokyo&part=places")
    assert ("not valid YAML" in form.text(".remarks"), "has a mistake" in screen().text(".notice")) == (True, True)
    save(form.press(REVIEW, {"text": TOKYO.replace("\n", "\r\n")}))
    assert tokyo.read_bytes() == TOKYO.encode()


def test_a_new_team_needs_a_free_name_a_place_and_a_destination(open_as):
    form = open_as("admin")("/teams/new")
    assert len(form.press(REVIEW).texts(".card .is-error")) == 3
    form = form.press("Read the list", file=("stores.csv", STORES.encode()))
    refused = form.press(REVIEW, {"f.team": "osaka", "f.notify.column": "担当", "f.notify.by": "email"})
    assert "already a team called osaka" in refused.text("[id='f.team-notes']")
    review = refused.press(REVIEW, {"f.team": "stores"})
    assert (review.texts(".failed"), "Rows read: 2 of 3." in save(review).text()) == ([], True)


def test_a_renamed_team_keeps_its_people(world, open_as):
    save(open_as("admin")().follow("Edit Name and language").press(REVIEW, {"f.team": "本社"}))
    assert Accounts(world.folder).find("editor").teams == ("本社",)
