"""A save is whole, is refused if the file has changed, and can be undone."""

import os
import stat
import zipfile

import pytest

from bot.editing import history
from tests.support.story import write_yaml
from tests.web.teams.conftest import TOKYO
from tests.web.teams.test_forms import REVIEW, save

BY_HAND = TOKYO + "# by hand\n"


def reword(screen, words):
    return screen().follow("Edit storms").press(REVIEW, {"f.message": words})


def test_a_change_by_hand_after_the_review_refuses_the_save(tokyo, open_as):
    review = reword(open_as("editor"), "new")
    write_yaml(tokyo, BY_HAND)
    assert (review.press("Save").status, tokyo.read_text("utf-8")) == (409, BY_HAND)


def test_a_change_by_hand_after_opening_a_form_refuses_it_and_loses_nothing_typed(tokyo, open_as):
    team = open_as("editor")()
    form, yaml = team.follow("Edit storms"), team.follow("Edit the YAML")
    write_yaml(tokyo, BY_HAND)
    assert form.press(REVIEW, {"f.message": "new"}).status == 409
    refused = yaml.press(REVIEW, {"text": "typed"})
    assert (refused.status, refused.text("textarea"), refused.press(REVIEW).status) == (409, "typed", 409)


def test_of_two_drafts_of_one_version_only_the_first_is_saved_and_only_once(tokyo, open_as):
    screen = open_as("editor")
    first, second = reword(screen, "first"), reword(screen, "second")
    save(first)
    assert [second.press("Save").status, first.press("Save").status] == [409, 404]
    assert "first" in tokyo.read_text("utf-8")


def test_a_write_that_fails_leaves_the_file_and_the_history_as_they_were(tokyo, open_as, monkeypatch):
    def disk_full(path, content):
        raise OSError(28, "No space left on device")

    screen = open_as("editor")
    review = reword(screen, "new")
    monkeypatch.setattr(history, "_replace", disk_full)
    assert "cannot be written" in review.press("Save").text(".notice")
    assert (tokyo.read_text("utf-8"), screen().follow("History of changes").texts("section")) == (TOKYO, [])


def test_the_history_says_who_changed_what_and_undoes_it(tokyo, open_as):
    screen = open_as("editor")
    save(screen().follow("Edit Destinations").press(REVIEW, {"f.notify": ["slack:#bosai"]}))
    past = screen().follow("History of changes")
    assert ("editor" in past.text("h2"), "hq" in past.text("del")) == (True, True)
    save(past.press("Undo"))
    assert (tokyo.read_text("utf-8"), len(screen().follow("History of changes").texts("section"))) == (TOKYO, 2)


def test_only_the_last_changes_are_kept(open_as, monkeypatch):
    monkeypatch.setattr(history, "KEPT", 2)
    screen = open_as("editor")
    for words in ("one", "two", "three"):
        save(reword(screen, words))
    assert screen().follow("History of changes").texts("ins") == ["three", "two"]


def test_a_removed_team_can_be_brought_back_and_the_last_cannot_go(tokyo, open_as):
    screen = open_as("admin")
    review = screen().press("Remove this team…")
    assert review.texts(".losses li") == ["Nothing will be watched for tokyo any more."]
    teams = review.press("Remove tokyo", {"consent": "on"})
    assert not tokyo.exists()
    assert "last team cannot" in screen("/teams?team=osaka").press("Remove this team…").text(".is-error")
    save(teams.follow("tokyo").press("Undo"))
    assert tokyo.read_text("utf-8") == TOKYO


@pytest.mark.skipif(os.name != "posix", reason="needs Unix permissions")
def test_the_file_keeps_its_mode_and_the_history_is_private_and_backed_up(world, tokyo, open_as):
    tokyo.chmod(0o640)
    save(reword(open_as("editor"), "new"))
    [record] = world.folder.glob(".keiho-edits/*/*.json")
    assert [stat.S_IMODE(path.stat().st_mode) for path in (tokyo, record)] == [0o640, 0o600]
    world.cli("backup", "b.zip")
    assert record.relative_to(world.folder).as_posix() in zipfile.ZipFile(world.folder / "b.zip").namelist()
