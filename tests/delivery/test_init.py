"""`keiho init` for each chat tool, and for the operator."""

import pytest
import yaml

from tests.support.story import write_yaml


def config(folder):
    return yaml.safe_load((folder / "config.yaml").read_text("utf-8"))


@pytest.mark.parametrize(
    ("tool", "option", "variable"),
    [
        ("msteams", "--msteams", "MSTEAMS_URL"),
        ("google_chat", "--google-chat", "GOOGLE_CHAT_URL"),
        ("lineworks_webhook", "--lineworks", "LINEWORKS_WEBHOOK_URL"),
    ],
    indirect=["tool"],
)
def test_one_option_and_one_variable_reach_the_tool(cli, tool, option, variable, monkeypatch):
    assert f"Set {variable} in the environment" in cli("init", option).stdout
    monkeypatch.setenv(variable, tool.server.settings("soumu")["url"])
    assert (cli("check", "--strict").stderr, cli("send-test").exit_code) == ("", 0)
    assert len(tool.posts("soumu")) == 1


def test_the_questions_take_the_tools_names_as_people_write_them(cli, tmp_path):
    cli("init", stdin="千代田区\n\nTeams、Google Chat, ＣＨＡＴＷＯＲＫ LINE WORKS\nit@example.com\n")
    assert list(config(tmp_path)) == ["rules", "email", "msteams", "google_chat", "chatwork", "lineworks", "operator"]
    assert config(tmp_path)["operator"] == {"notify": [{"email": "it@example.com"}]}
    assert (cli("check", "--strict").exit_code, cli("test").exit_code) == (0, 0)


@pytest.mark.parametrize(("options", "channel"), [([], "#bosai"), (["--operator", "#it"], "#it")])
def test_the_operator_hears_where_the_team_does_unless_told_otherwise(cli, tmp_path, options, channel):
    cli("init", "--slack", "#bosai", *options)
    assert config(tmp_path)["operator"] == {"notify": [{"slack": channel}]}


def test_check_notes_a_missing_operator_and_still_passes(cli, tmp_path):
    write_yaml(tmp_path / "config.yaml", "log: {level: info}")
    result = cli("check", "--strict")
    assert (result.exit_code, "note: nobody is told" in result.stderr) == (0, True)
