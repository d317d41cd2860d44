"""A channel is one folder and one description, and all else is made from that."""

import ast
import re
from functools import cache
from pathlib import Path

import pytest

import bot as package
from bot.channels import Channel
from bot.language import speaking, tr
from bot.model.destinations import Destination
from bot.setup import connecting
from tests.language.english import JAPANESE
from tests.support.story import write_yaml

ROOT = Path(package.__file__).parent
# The console is what Keiho falls back on, so any file may name it.
SERVICES = [channel for channel in Channel if channel is not Channel.CONSOLE]
# These are /keiho and the button, which come from Slack and need the whole bot, and the demo's made-up teams.
MAY_NAME_SLACK = {"service/slack_commands.py", "service/slack_line.py", "demo/show.py"}
# These are a format of templates, a library's logger, and Slack's own webhooks.
NAMESAKES = {
    ("messages/templates.py", "slack"),
    ("telemetry/logs.py", "apprise"),
    ("channels/slack_webhook/__init__.py", "webhook"),
    ("channels/slack_webhook/__init__.py", "webhooks"),
    ("demo/show.py", "webhooks"),
}

each_service = pytest.mark.parametrize("channel", SERVICES)


@cache
def nodes_that_may_name(source):
    kinds = ast.ImportFrom | ast.Attribute | ast.Constant
    return [node for node in ast.walk(ast.parse(source)) if isinstance(node, kinds)]


def names_in(source, channel):
    """Find it by import, by its member of the list, by a key, by an attribute of the config, or by its title."""
    description = channel.description
    words = {channel.value, description.section}
    for node in nodes_that_may_name(source):
        match node:
            case ast.ImportFrom(module=module, names=names):
                modules = (f"{module}.{alias.name}." for alias in names)
                yield from (name for name in modules if name.startswith(f"bot.channels.{channel}."))
            case ast.Attribute(value=ast.Name(id="Channel"), attr=channel.name):
                yield channel.name
            case ast.Attribute(value=ast.Attribute(attr="file") | ast.Name(id="file"), attr=description.section):
                yield description.section
            case ast.Constant(value=str(text)) if text in words or text == description.title:
                yield text


@each_service
def test_no_file_outside_its_folder_names_it_but_the_list(channel):
    # Channels that share a section of the config share its code too.
    own = [f"channels/{other}/" for other in Channel if other.description.section == channel.description.section]
    found = []
    for path in ROOT.rglob("*.py"):
        name = path.relative_to(ROOT).as_posix()
        excused = name in MAY_NAME_SLACK and channel.description.section == "slack"
        if not (excused or name.startswith((*own, "channels/__init__.py"))):
            found += [(name, word) for word in names_in(path.read_text("utf-8"), channel)]
    assert set(found) - NAMESAKES == set()


@pytest.mark.parametrize(
    "source",
    [
        "from bot.channels import lineworks",
        "from bot.channels.lineworks.sender import LineWorksSender",
        "if channel is Channel.LINEWORKS: pass",
        "rooms = config.file.lineworks",
        "if channel == 'lineworks': pass",
    ],
)
def test_each_way_of_naming_one_is_found(source):
    assert len(list(names_in(source, Channel.LINEWORKS))) == 1


def test_the_list_has_every_folder():
    assert {path.parent.name for path in ROOT.glob("channels/*/__init__.py")} == set(Channel)


@each_service
def test_its_guide_is_in_both_languages(channel):
    guide = channel.description.guide
    assert guide.steps
    assert guide.blanks
    with speaking("ja"):
        sentences = [tr(sentence) for sentence in (*guide.steps, *(blank.label for blank in guide.blanks))]
    assert [sentence for sentence in sentences if not JAPANESE.search(sentence)] == []


@each_service
def test_filling_in_its_blanks_makes_a_config_that_lacks_nothing(cli, tmp_path, monkeypatch, channel):
    for blank in channel.description.guide.blanks:
        made_up = {"from": "a@example.com", "url": "https://127.0.0.1/hook", "": "https://127.0.0.1/hook"}
        monkeypatch.setenv(blank.variable, made_up.get(blank.key, "12345"))
    address = "a@example.com" if channel.description.personal else "main"
    write_yaml(tmp_path / "config.yaml", "rules: team.yaml\n" + connecting.config_text([Destination(channel)]))
    write_yaml(tmp_path / "team.yaml", {"rules": [{"notify": [{channel.value: address}]}]})
    result = cli("check", "--strict")
    assert (result.exit_code, "not set" in result.output) == (0, False), result.output


@pytest.mark.parametrize(("language", "step"), [("en", "Let Anyone trigger it"), ("ja", "「誰でも」")])
def test_init_says_what_to_do_in_the_services_that_were_chosen(cli, language, step):
    said = cli("--language", language, "init", "--msteams").stdout
    assert re.search(f"3\\. .*{step}.*\n(.*\n)*  MSTEAMS_URL: ", said)
    assert "Slack" not in said
