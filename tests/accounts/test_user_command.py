"""`keiho user`, and the file that it keeps."""

import os
import stat
from concurrent.futures import ThreadPoolExecutor

import pytest

from bot.accounts.account import Role
from bot.accounts.book import Accounts
from tests.support.story import write_yaml
from tests.support.world import json_lines

PASSWORD = "雨 wind tide 42"


@pytest.fixture
def add(cli):
    return lambda *words, password=PASSWORD: cli("user", "add", *words, stdin=f"{password}\n")


@pytest.fixture
def two_teams(tmp_path):
    write_yaml(tmp_path / "config.yaml", "")
    for name in ("Tokyo", "大阪"):
        write_yaml(
            tmp_path / f"rules/{name}.yaml", {"name": name, "areas": "千代田区", "rules": [{"notify": "console"}]}
        )


def test_an_account_can_be_made_in_an_empty_folder_and_its_password_is_not_kept(add, tmp_path):
    assert "now asks everyone to sign in" in add("佐藤", "--role", "admin").stdout
    assert Accounts(tmp_path).verify("佐藤", PASSWORD).role is Role.ADMIN
    assert Accounts(tmp_path).verify("佐藤", PASSWORD + "!") is None
    assert "tide" not in (tmp_path / "accounts.json").read_text("utf-8")


@pytest.mark.skipif(os.name != "posix", reason="needs Unix permissions")
def test_only_its_owner_can_read_the_file(add, tmp_path):
    add("佐藤", "--role", "admin")
    assert stat.S_IMODE((tmp_path / "accounts.json").stat().st_mode) == 0o600


def test_a_name_and_a_password_may_be_typed_in_full_width(add, tmp_path):
    add("Sato", "--role", "admin")
    assert Accounts(tmp_path).verify("ｓａｔｏ", "雨　ｗｉｎｄ　ｔｉｄｅ　４２").name == "Sato"


@pytest.mark.usefixtures("two_teams")
def test_teams_are_listed_as_their_files_name_them(add, cli):
    add("sato", "--role", "editor", "--team", "ｔｏｋｙｏ", "--team", "大阪")
    add("ito", "--role", "viewer", "--all-teams", "--no-password")
    assert json_lines(cli("user", "list", "--json").stdout) == [
        {"name": "sato", "role": "editor", "teams": ["Tokyo", "大阪"]},
        {"name": "ito", "role": "viewer", "teams": None},
    ]


@pytest.mark.usefixtures("two_teams")
@pytest.mark.parametrize(
    ("words", "password", "complaint"),
    [
        (["ito", "--role", "editor"], PASSWORD, "Give either --team or --all-teams."),
        (["ito", "--role", "editor", "--team", "Tokio"], PASSWORD, "Did you mean Tokyo?"),
        (["ito", "--role", "admin", "--team", "Tokyo"], PASSWORD, "An admin has every team."),
        (["ＳＡＴＯ", "--role", "admin"], PASSWORD, "There is already an account"),
        ([" ", "--role", "admin"], PASSWORD, "A name has 1 to 100 characters."),
        (["ito", "--role", "admin"], "short", "A password has 10 to 200 characters."),
        (["ito", "--role", "admin"], "", "A password has 10 to 200 characters."),
        (["ito", "--role", "admin"], "1234567890", "too easy to guess"),
    ],
)
def test_a_refused_account_says_why_and_is_not_made(add, tmp_path, words, password, complaint):
    add("sato", "--role", "admin", "--no-password")
    refused = add(*words, password=password)
    assert (refused.exit_code != 0, complaint in refused.stderr) == (True, True), refused.stderr
    assert [account.name for account in Accounts(tmp_path).all()] == ["sato"]


def test_an_account_without_a_password_takes_none(add, tmp_path):
    add("sato", "--role", "admin", "--no-password")
    assert Accounts(tmp_path).verify("sato", "") is None


def test_a_password_can_be_changed_while_the_config_is_broken(add, cli, tmp_path):
    add("sato", "--role", "admin", "--no-password")
    write_yaml(tmp_path / "config.yaml", "web: [")
    assert cli("user", "password", "sato", stdin=f"{PASSWORD}\n").exit_code == 0
    assert Accounts(tmp_path).verify("sato", PASSWORD)


def test_removing_the_last_account_says_that_the_page_is_open_again(add, cli, tmp_path):
    add("sato", "--role", "admin", "--no-password")
    assert "Did you mean sato?" in cli("user", "remove", "satou").stderr
    assert "No account is left" in cli("user", "remove", "sato").stderr
    assert not Accounts(tmp_path)


def test_a_damaged_file_is_named_and_never_overwritten(add, tmp_path):
    (tmp_path / "accounts.json").write_text('{"accounts": [{"name": ')
    assert "accounts.json: it is damaged" in add("sato", "--role", "admin").stderr
    assert (tmp_path / "accounts.json").read_text() == '{"accounts": [{"name": '


def test_accounts_that_are_added_at_once_are_all_kept(tmp_path):
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda n: Accounts(tmp_path).add(f"user{n}", Role.ADMIN, password=None), range(16)))
    assert len(Accounts(tmp_path).all()) == 16


def test_a_renamed_team_keeps_its_people_and_gains_none_from_an_old_name(tmp_path):
    accounts = Accounts(tmp_path)
    accounts.add("own", Role.EDITOR, ["東京"], password=None)
    accounts.add("stale", Role.EDITOR, ["本社", "大阪"], password=None)
    accounts.follow_team("東京", "本社")
    assert [account.teams for account in accounts.all()] == [("本社",), ("大阪",)]


@pytest.mark.usefixtures("two_teams")
def test_accounts_come_back_from_a_backup(add, cli, tmp_path):
    add("sato", "--role", "editor", "--team", "大阪")
    assert [cli("backup", "b.zip").exit_code, cli("restore", "b.zip", "--dir", "new").exit_code] == [0, 0]
    assert Accounts(tmp_path / "new").verify("sato", PASSWORD).teams == ("大阪",)
    assert os.name != "posix" or stat.S_IMODE((tmp_path / "new/accounts.json").stat().st_mode) == 0o600
