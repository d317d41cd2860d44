"""What the Japanese manual shows is run, in Japanese."""

import re
import shlex

import click
import pytest
import yaml

from bot.cli import main
from bot.cli.localised import localised
from tests.support.shared import ROOT
from tests.support.story import write_yaml

PAGES = [ROOT / "README.ja.md", *sorted(ROOT.glob("docs/ja/*.md"))]
CONFIG = "slack:\n  token: ${A}\n  app_token: ${B}\nemail:\n  host: localhost\n  from: a@example.com"
_COMMAND = re.compile(r"(?:^|^sudo \S+/|^docker exec keiho |(?<=`))keiho ([^`\n]+)", re.MULTILINE)


def blocks(path, language):
    return re.findall(f"```{language}\n(.*?)```", path.read_text("utf-8"), re.DOTALL)


def examples(*, of_teams):
    return [
        pytest.param(path, text, id=f"{path.name}-{number}")
        for path in PAGES
        for number, text in enumerate(blocks(path, "yaml"), 1)
        if any(isinstance(yaml.safe_load(text).get(key), list) for key in ("rules", "stages")) == of_teams
    ]


def commands(path):
    return [shlex.split(found, comments=True) for found in _COMMAND.findall(path.read_text("utf-8"))]


@pytest.mark.parametrize(("path", "text"), examples(of_teams=True))
def test_a_team_file_is_sound_and_passes_its_tests(cli, tmp_path, path, text):
    write_yaml(tmp_path / "config.yaml", CONFIG)
    write_yaml(tmp_path / "rules/team.yaml", text)
    for listed in blocks(path, "csv"):
        (tmp_path / "rules/拠点.csv").write_text(listed, "utf-8")
    checked, tested = cli("check", "--strict"), cli("test")
    assert checked.stdout.startswith("OK: 1 team,"), checked.output
    assert (tested.exit_code, " passed" in tested.stdout) == (0, path.name != "README.ja.md"), tested.output


@pytest.mark.parametrize(("path", "text"), examples(of_teams=False))
def test_a_config_is_sound(cli, tmp_path, monkeypatch, path, text):
    for variable in re.findall(r"\$\{(\w+)\}", text):  # A key whose variable is unset is not checked.
        monkeypatch.setenv(variable, "https://127.0.0.1/hook" if variable.endswith("_URL") else "1")
    write_yaml(tmp_path / "config.yaml", text)
    result = cli("check", "--strict")
    assert result.exit_code == 0, result.output


@pytest.mark.parametrize("path", [path for path in PAGES if commands(path)], ids=lambda path: path.name)
def test_every_command_line_is_accepted(path):
    group = localised(main)
    for words in commands(path):
        name = next((word for word in words if word in group.commands), None)
        if name is None:
            with pytest.raises(click.exceptions.Exit):  # such as --version
                group.make_context("keiho", words)
        elif words != [name]:  # A sentence may just name a command.
            group.commands[name].make_context(name, [word for word in words if word != name])


@pytest.mark.parametrize(
    "words", [words for path in PAGES for words in commands(path) if words[0] == "init" and words[1:]], ids=" ".join
)
def test_what_an_init_line_writes_works(cli, tmp_path, words):
    write_yaml(tmp_path / "拠点.csv", *blocks(ROOT / "docs/ja/sites.md", "csv"))
    assert [cli("--language", "ja", *step).exit_code for step in (words, ["check", "--strict"], ["test"])] == [0, 0, 0]


def test_the_table_of_channels_has_the_variables_and_destinations_that_init_writes(cli, tmp_path):
    rows = re.findall(r"\| `(--.+?)` \| (.+?) \| `(- .+?)` \|", (ROOT / "docs/ja/channels.md").read_text("utf-8"))
    assert len(rows) == 6
    for number, (option, variables, destination) in enumerate(rows):
        cli("init", "--dir", number, *shlex.split(option))
        config, team = ((tmp_path / f"{number}/{name}.yaml").read_text("utf-8") for name in ("config", "rules/my-team"))
        assert re.findall(r"\$\{(\w+)\}", config) == re.findall(r"`(\w+)`", variables)
        assert yaml.safe_load(team)["notify"] == yaml.safe_load(destination)
