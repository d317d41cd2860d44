"""keiho-secrets.env stands in for the environment, in every command."""

import os
import zipfile

import pytest

from bot.settings.config import load_config
from bot.settings.secrets_file import SECRETS_FILE, read_secrets, secrets_text
from tests.support.slack import TOKEN
from tests.support.story import write_yaml


@pytest.fixture
def kept(world):
    """An installation whose token is in the file alone."""
    world.team()
    world.configure(slack={"token": "${CHAT_TOKEN}"})
    write_yaml(world.folder / SECRETS_FILE, f"# ours\r\nCHAT_TOKEN={TOKEN}\r\n")
    return world


def test_a_command_finds_its_secrets_beside_the_config(kept, cli):
    assert cli("send-test").exit_code == 0
    assert kept.slack.to("#bosai")


@pytest.mark.parametrize(("given", "used"), [("xoxb-other", "xoxb-other"), ("", TOKEN)])
def test_the_environment_comes_first_unless_it_is_empty(kept, given, used):
    assert load_config(kept.folder / "config.yaml", {"CHAT_TOKEN": given}).file.slack.token == used


def test_any_password_survives_and_so_do_comments(tmp_path):
    write_yaml(tmp_path / SECRETS_FILE, "# ours\nOLD=1\nKEPT=2\n")
    secrets = {"KEPT": "2", "QUOTED": '"a"', "NEW": " a=#b '${c}' \\n\"円 "}
    write_yaml(tmp_path / SECRETS_FILE, secrets_text(tmp_path, secrets))
    assert read_secrets(tmp_path) == secrets
    assert (tmp_path / SECRETS_FILE).read_text("utf-8").startswith("# ours\nKEPT=2\n")


@pytest.mark.parametrize("line", ["A=b #c  ", 'A="b #c"', "A = 'b #c'"])
def test_spaces_and_quotes_around_a_value_are_no_part_of_it(tmp_path, line):
    write_yaml(tmp_path / SECRETS_FILE, line)
    assert read_secrets(tmp_path) == {"A": "b #c"}


def test_a_bad_line_is_named_and_not_quoted(kept, cli):
    write_yaml(kept.folder / SECRETS_FILE, f"A=1\n{TOKEN}\n")
    assert cli("check").output == f"{SECRETS_FILE}:2: write each line as NAME=value.\n"


def test_a_backup_leaves_it_out_and_says_so(kept, cli):
    said = cli("backup", "keiho.zip").stderr
    with zipfile.ZipFile(kept.folder / "keiho.zip") as archive:
        assert not any(TOKEN.encode() in archive.read(name) for name in archive.namelist())
    assert f"left out: {kept.folder / SECRETS_FILE}" in said


def test_a_backup_with_secrets_brings_it_back_for_its_owner_alone(kept, cli):
    cli("backup", "--with-secrets", "keiho.zip")
    cli("restore", "keiho.zip", "--dir", "new")
    assert read_secrets(kept.folder / "new") == {"CHAT_TOKEN": TOKEN}
    assert os.name != "posix" or (kept.folder / "new" / SECRETS_FILE).stat().st_mode & 0o777 == 0o600
