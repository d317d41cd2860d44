"""What the docs show is run."""

import dataclasses
import json
import re

import jsonschema
import pytest
import yaml

from bot.cli import main
from bot.families import FAMILIES, TYPES
from bot.messages.groups import Group
from bot.messages.variables import variables
from bot.model.destinations import Channel
from bot.model.letters import Purpose
from bot.rules.notices import Notice
from bot.rules.schema import json_schema
from bot.rules.teams import default_team
from tests.support.shared import ROOT
from tests.support.story import NOON, write_yaml

PAGES = sorted([*ROOT.glob("README*.md"), *ROOT.glob("docs/**/*.md")])
CONFIG = "slack:\n  token: ${A}\n  app_token: ${B}\nemail:\n  host: localhost\n  from: a@example.com"


def page(name):
    return (ROOT / name).read_text("utf-8")


def blocks(name, language="yaml"):
    return re.findall(f"```{language}\n(.*?)```", page(name), re.DOTALL)


def missed(checked):
    return [
        line
        for line in checked.stderr.splitlines()
        if re.search("warning: (rule|stage)", line) or "no rule of this team" in line
    ]


RECIPES = blocks("docs/recipes.md")
TEAM_FILES = RECIPES + [
    b
    for name in (
        "README.md",
        "docs/rules.md",
        "docs/stages.md",
        "docs/tsunami.md",
        "docs/earthquakes.md",
        "docs/weather.md",
        "docs/volcanoes.md",
    )
    for b in blocks(name)
    if re.search("^(rules|stages):\n", b, re.MULTILINE)
]


@pytest.mark.parametrize("text", TEAM_FILES, ids=range(len(TEAM_FILES)))
def test_a_team_file_in_the_docs_is_sound_and_passes_its_tests(cli, tmp_path, text):
    write_yaml(tmp_path / "config.yaml", CONFIG)
    write_yaml(tmp_path / "rules/team.yaml", text)
    write_yaml(tmp_path / "rules/stores.csv", *blocks("docs/recipes.md", "csv"))
    checked = cli("check", "--strict")
    assert (checked.stdout.startswith("OK: 1 team,"), missed(checked)) == (True, [])
    result = cli("test")
    assert (result.exit_code, " passed" in result.stdout or text not in RECIPES) == (0, True), result.stdout


@pytest.mark.parametrize("folder", ["rules", "bot/demo/teams/en", "bot/demo/teams/ja"])
def test_our_own_teams_miss_nothing(cli, tmp_path, folder):
    write_yaml(tmp_path / "config.yaml", {"rules": str(ROOT / folder), "slack": {"webhooks": {"site": "${A}"}}})
    checked = cli("check")
    assert (checked.exit_code, missed(checked)) == (0, [])


@pytest.mark.parametrize("text", blocks("docs/channels.md"))
def test_a_config_in_the_docs_is_sound(cli, tmp_path, text):
    write_yaml(tmp_path / "config.yaml", text)
    assert cli("check", "--strict").exit_code == 0


@pytest.mark.parametrize("channel", [channel for channel in Channel if channel is not Channel.CONSOLE])
def test_the_table_of_channels_says_what_each_declares(channel):
    abilities = channel.can.threads, channel.can.edits, channel.can.look_up, channel.can.mentions
    assert f"| `{channel}` | {' | '.join('yes' if able else 'no' for able in abilities)} |" in page("docs/delivery.md")


def test_the_template_in_the_docs_is_sound(cli, tmp_path):
    write_yaml(tmp_path / "config.yaml", "")
    write_yaml(tmp_path / "templates/own.txt.j2", blocks("docs/templates.md", "jinja")[0])
    assert cli("check", "--strict").exit_code == 0


def test_the_shipped_schema_is_current_and_tells_good_files_from_bad(cli):
    assert json.loads(page("docs/team.schema.json")) == json.loads(cli("schema").stdout)
    validator = jsonschema.Draft202012Validator(json_schema())
    for text in (*TEAM_FILES, *(path.read_text("utf-8") for path in ROOT.glob("rules/*.yaml"))):
        validator.validate(yaml.safe_load(text))
    assert not validator.is_valid({"rules": [{"match": {"hazard": "rain"}}]})


def test_every_template_variable_telegram_and_command_is_documented():
    team = default_team()
    notice = Notice(team, Purpose.TEST)
    names = [field.name for field in dataclasses.fields(Group) if not field.name.startswith("_")]
    names += variables(notice, NOON, lambda *_: None, None)
    names += [name for family in FAMILIES for name in family.template_fields]
    everything = "".join(path.read_text("utf-8") for path in PAGES)
    assert [name for name in names if f"`{name}`" not in page("docs/templates.md")] == []
    assert [code for code in TYPES if code not in page("docs/telegrams.md")] == []
    assert [command for command in main.commands if f"keiho {command}" not in everything] == []


def anchors(path):
    headings = re.findall(r"^#+ (.+)", path.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("path", PAGES, ids=lambda path: str(path.relative_to(ROOT)))
def test_links_lead_somewhere(path):
    links = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", path.read_text("utf-8"))
    targets = [(path.parent / (name or path.name), anchor) for name, anchor in links]
    assert [(to, anchor) for to, anchor in targets if not to.exists() or (anchor and anchor not in anchors(to))] == []
