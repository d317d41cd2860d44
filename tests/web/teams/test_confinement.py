"""An editor reaches nothing of another team's, by form, YAML, list, preview or error message."""

import pytest

from bot.accounts.account import Role
from bot.accounts.book import Accounts
from tests.support.accounts import sign_in
from tests.support.forms import Screen
from tests.support.story import write_yaml
from tests.web.teams.conftest import TOKYO
from tests.web.teams.test_forms import REVIEW, save

NOT_THEIRS = ("kansai", "spare", "梅田", "made-up-", "#ops", "osaka")


def typed(screen, text):
    return screen("/teams/yaml?team=tokyo").press(REVIEW, {"text": text})


def with_line(line):
    return TOKYO.replace("  - name: quakes\n", f"  - name: quakes\n    {line}\n")


def test_no_screen_of_an_editor_shows_anything_of_another_team(world, open_as):
    screen = open_as("editor")
    links = screen().page.xpath("//main//a/@href")
    shown = [screen("/teams"), *(screen(link.lstrip(".")) for link in links)]
    shown.append(typed(screen, with_line("message: new")))
    assert {one.status for one in shown} == {200}
    assert [word for word in (*NOT_THEIRS, str(world.folder)) for one in shown if word in one.source] == []


@pytest.mark.parametrize(
    ("pattern", "there", "not_there"),
    [
        ("notify: {{slack_webhook: {}}}", "kansai-room", "kansai-rom"),
        ("notify: {{slack_webhook: {}}}", "ＳＰＡＲＥ", "spar"),
        ("acknowledge: {{within: 5m, then: {{slack_webhook: {}}}}}", "spare", "spar"),
        ("report: {{at: 7時, notify: {{slack_webhook: {}}}}}", "spare", "spar"),
        ("template: {}", "brief", "brif"),
    ],
)
def test_a_name_that_is_not_the_teams_is_refused_alike_whether_or_not_it_exists(
    world, open_as, pattern, there, not_there
):
    write_yaml(world.folder / "templates/brief.txt.j2", "{{ title }}")
    screen = open_as("editor")
    first, second = (typed(screen, with_line(pattern.format(name))) for name in (there, not_there))
    assert (first.status, first.texts(".remarks")) == (422, second.texts(".remarks"))
    assert "Only an admin" in first.text(".remarks")


@pytest.mark.parametrize("channel", ["#kansai", "#OPS"])
def test_the_channel_of_another_team_or_the_operator_is_refused(open_as, channel):
    refused = open_as("editor")().follow("Edit Destinations").press(REVIEW, {"f.notify.slack": channel})
    assert "not one of this team's" in refused.text("[id='f.notify-notes']")


def test_a_box_that_was_not_offered_is_not_taken(open_as):
    form = open_as("editor")().follow("Edit Destinations")
    answer = form.press(REVIEW, {"f.notify": ["slack:#bosai", "slack_webhook:hq", "slack_webhook:spare"]})
    assert answer.text(".notice") == "Nothing was changed."


@pytest.mark.parametrize("channel", ["webhook", "slack_webhook", "msteams", "apprise", "slack", "email"])
def test_a_url_is_no_destination(world, open_as, channel):
    assert typed(open_as("editor"), with_line(f'notify: {{{channel}: "{world.slack.url}/x"}}')).status == 422


def test_a_variable_stays_the_text_that_was_typed(open_as, monkeypatch):
    monkeypatch.setenv("MADE_UP", "its-value")
    review = typed(open_as("editor"), with_line('message: "${MADE_UP}"'))
    assert ("${MADE_UP}" in review.text(".preview"), "its-value" in review.source) == (True, False)


def test_no_file_but_the_teams_own_is_opened(world, open_as):
    screen = open_as("editor")
    names = ["osaka.csv", "nothing.csv", "../config.yaml", str(world.folder / "rules/osaka.csv"), "..\\accounts.json"]
    names += ["uploads/tokyo/../../osaka.csv", "uploads/tokyo/..\\..\\osaka.csv", "uploads/osaka/a.csv"]
    ways = ["areas_from: '{}'\n", "ＡＲＥＡＳ＿ＦＲＯＭ: {{file: '{}'}}\n", "<<: {{areas_from: '{}'}}\n"]
    ways += ["stages: [{{name: a, match: {{areas_from: '{}'}}}}, {{name: b}}]\n"]
    refusals = {
        typed(screen, TOKYO + way.format(name)).text(".remarks").partition("Only")[2] for way in ways for name in names
    }
    assert refusals == {" an admin can give this team another file, or other rows of this one. Upload a list."}
    refused = typed(screen, TOKYO + "  - {given: {telegrams: ../config.yaml}, expect: silence}\n")
    assert "Only an admin can name files of telegrams." in refused.text(".remarks")


def test_of_a_shared_list_an_editor_has_only_the_rows_that_an_admin_gave(world, tokyo, open_as):
    write_yaml(
        world.folder / "rules/all.csv", "名称,住所,地域\n品川店,品川区,東\n梅田店,大阪市北区,西\n梅田の謎,どこか,西\n"
    )
    shared = TOKYO + "areas_from: {file: all.csv, where: {地域: 東}}\n"
    write_yaml(tokyo, shared)
    screen = open_as("editor")
    form = screen().follow("Edit Places")
    refusals = [form.press(REVIEW, {"f.areas_from.column": ""}), form.press(REVIEW, {"f.areas_from.values": "東, 西"})]
    review = typed(screen, shared.replace("帰宅", "待機"))
    assert [one.status for one in (*refusals, review)] == [422, 422, 200]
    assert ("品川店" in form.source, "品川店" in review.source) == (True, True)
    assert [one.url for one in (screen(), form, *refusals, review) if "梅田" in one.source] == []


@pytest.mark.parametrize("row", ["川崎店,川崎市,kansai-room", "川崎店,川崎市,not-yet-made", "謎の店,どこか,spare"])
def test_a_cell_of_an_uploaded_list_cannot_name_another_webhook(open_as, row):
    screen, own = open_as("editor"), "名称,住所,部屋\n品川店,品川区,hq\n"
    team = save(screen().follow("Edit Places").press(REVIEW, file=("a.csv", own.encode())))
    by_column = {"f.notify": ["slack:#bosai"], "f.notify.column": "部屋", "f.notify.by": "slack_webhook"}
    team = save(team.follow("Edit Destinations").press(REVIEW, by_column))
    refused = team.follow("Edit Places").press(REVIEW, file=("a.csv", f"{own}{row}\n".encode()))
    assert "A cell of the list names a destination that is not this team's" in refused.text(".is-error")


def test_a_row_that_names_nobody_does_not_show_where_the_operator_is_told(open_as):
    screen = open_as("editor")
    team = save(
        screen().follow("Edit Places").press(REVIEW, file=("a.csv", "名称,住所,担当\n品川店,品川区,\n".encode()))
    )
    by_column = {"f.notify": [], "f.notify.column": "担当", "f.notify.by": "email"}
    review = team.follow("Edit Destinations").press(REVIEW, by_column)
    assert ("Keiho's troubles" in review.text(".preview"), "#ops" in review.source) == (True, False)


@pytest.mark.parametrize("name", ["osaka", "anything"])
def test_an_editor_cannot_rename_their_team(open_as, name):
    refused = typed(open_as("editor"), TOKYO.replace("team: tokyo", f"team: {name}"))
    assert refused.texts(".is-error") == ["Mistake Only an admin can rename a team."]


def test_what_an_admin_took_away_cannot_be_undone_by_an_editor(open_as):
    save(open_as("admin")().follow("Edit Destinations").press(REVIEW, {"f.notify": ["slack:#bosai"]}))
    review = open_as("editor")().follow("History of changes").press("Undo")
    assert ("Only an admin" in review.text(".is-error"), review.texts("button.primary")) == (True, [])
    assert review.client.post(review.url, data={"consent": "on"}).status_code == 422


def test_a_draft_is_its_authors_and_dies_with_their_right_to_the_team(world, open_as):
    review = typed(open_as("editor"), with_line("message: new"))
    admin = review.client.application.test_client()
    sign_in(admin, "admin")
    assert Screen.at(admin, review.url).status == 404
    Accounts(world.folder).set_role("editor", Role.EDITOR, ["osaka"])
    assert review.client.post(review.url.replace("team=tokyo&", "")).status_code == 404


def test_markup_in_a_team_stays_text(open_as):
    screen, markup = open_as("editor"), "<img src=x>"
    review = screen().follow("Edit storms").press(REVIEW, {"f.name": markup, "f.message": markup})
    team = save(review)
    shown = (
        review,
        team,
        team.follow(f"Edit {markup}"),
        team.follow("History of changes"),
        team.follow("Edit the YAML"),
    )
    assert [(markup in one.text(), one.page.cssselect("img")) for one in shown] == [(True, [])] * 5
