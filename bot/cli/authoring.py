"""keiho init, check, test, schema."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from bot import language
from bot.channels import Channel
from bot.cli.shared import PATH, complain, config_option, load, parsed, say
from bot.language import later, tr, tr_count

if TYPE_CHECKING:
    from bot.documents.problems import Problem

T = TypeVar("T")

_USUAL_TEAM = "my-team"
_OFFERED = [channel for channel in Channel if channel.description.guide.option_help]


def _option_name(channel: Channel) -> str:
    return "--" + channel.replace("_", "-")


def _channel_options(command: Callable[..., None]) -> Callable[..., None]:
    for channel in reversed(_OFFERED):  # The last decorator to be applied comes first in the help.
        guide = channel.description.guide
        kind: dict[str, Any] = {"multiple": True, "metavar": guide.metavar} if guide.metavar else {"is_flag": True}
        command = click.option(_option_name(channel), help=guide.option_help, **kind)(command)
    return command


def _answers_in(options: dict[str, Any]) -> Iterator[str]:
    """Turn the channels' options into what a person would have answered to the question."""
    for channel in _OFFERED:
        guide = channel.description.guide
        if guide.metavar:
            yield from (f"{channel}:{address}" for address in options[channel])
        elif options[channel]:
            yield guide.words[0]


@click.command()
@click.option(
    "--areas", "--area", "places", multiple=True, help=later("A place to watch. Repeat it, or join with commas.")
)
@click.option("--sites", "list_path", type=PATH, help=later("A list of sites to watch, as CSV or .xlsx."))
@click.option(
    "--preset",
    metavar="office|school|site|care",
    help=later("Write a whole example policy, for an office, a school, a building site or a care home."),
)
@click.option("--min-severity", "severity", help=later("advisory, warning, danger or emergency. Default: warning."))
@_channel_options
@click.option(
    "--operator", metavar="WHERE", help=later("Who hears of Keiho's own trouble. Default: the same destinations.")
)
@click.option("--team", default=_USUAL_TEAM, show_default=True, help=later("The team's name."))
@click.option("--dir", "folder", type=PATH, default=".", help=later("Where to write. Default: here."))
@click.option("--force", is_flag=True, help=later("Replace the team's file if there is one."))
def init(
    places: tuple[str, ...],
    list_path: Path | None,
    preset: str | None,
    severity: str | None,
    operator: str | None,
    team: str,
    folder: Path,
    force: bool,
    **channels: Any,
) -> None:
    """Write a working config and team file.

    With none of the options for places, threshold and destination, it asks.
    """
    from bot.setup import connecting, presets, scaffold

    if preset is not None and severity:
        raise click.UsageError(tr("A preset has its own thresholds. Give --preset or --min-severity, and not both."))
    example = None if preset is None else parsed(presets.parse, preset, "--preset")
    name = parsed(scaffold.parse_team_name, team, "--team")
    sites = scaffold.read_sites(list_path) if list_path else None
    watchers = None
    if places or sites or severity or any(channels.values()):
        chosen = parsed(scaffold.parse_places, ",".join(places) or "全国", "--areas")
        policy = example or parsed(scaffold.parse_severity, severity or "warning", "--min-severity")
        hint = " / ".join(_option_name(channel) for channel in _OFFERED if channel.description.guide.metavar)
        destinations = parsed(connecting.parse_destinations, ",".join(_answers_in(channels)), hint)
    else:
        chosen = _ask(tr("Places to watch (千代田区, 横浜市)"), "全国", scaffold.parse_places)
        usual = {"ja": "警報", "en": "warning"}[language.current()]
        # One question for both, so that answers piped in keep their order.
        policy = example or _ask(
            tr("A preset (office, school, site, care), or from which severity (advisory, warning, danger, emergency)"),
            usual,
            scaffold.parse_policy,
        )
        destinations = _ask(
            tr("Send to ({choices})", choices=connecting.choices()),
            "console",
            connecting.parse_destinations,
        )
        if not operator:
            watchers = _ask(
                tr("Who hears of Keiho's own trouble"), "same", partial(scaffold.parse_operator, destinations)
            )
        if isinstance(policy, presets.Preset) and name == _USUAL_TEAM:
            name = _ask(tr("The team's name, which signs its messages"), name, scaffold.parse_team_name)
    if watchers is None:
        watchers = parsed(partial(scaffold.parse_operator, destinations), operator or "same", "--operator")
    answers = scaffold.Answers(name, chosen, policy, destinations, watchers, sites)
    for line in scaffold.write(folder, answers, force=force):
        say(line)


def _ask(question: str, default: str, parse: Callable[[str], T]) -> T:
    refused = False
    while True:
        click.echo(f"{question} [{default}]: ", nl=False, err=True)
        answer = sys.stdin.readline()
        if refused and not answer:
            raise click.Abort  # The input has ended, and the default is not what was asked for.
        try:
            return parse(answer.strip() or default)
        except ValueError as error:
            complain(str(error))
            refused = True


@click.command()
@config_option
@click.option("--strict", is_flag=True, help=later("Exit 1 on warnings too."))
def check(config_path: Path | None, strict: bool) -> None:
    """Check the config, rules and templates, offline."""
    from bot.documents.problems import Gravity
    from bot.model.clock import system_clock
    from bot.settings.config import ConfigError

    try:
        loaded = load(config_path)
        problems, teams = loaded.all_problems(system_clock().date()), loaded.teams
        if loaded.config.rules is None:
            complain(tr("No config names any rules, so Keiho would watch all Japan and print to the console."))
    except ConfigError as error:
        problems, teams = [*error.problems, *_team_problems_despite(error.document.path, error.document.data)], []
    for problem in problems:
        complain(str(problem))
    errors, warnings = (sum(p.gravity is gravity for p in problems) for gravity in (Gravity.ERROR, Gravity.WARNING))
    if errors or warnings:
        found = tr_count("{count} error", "{count} errors", errors)
        doubted = tr_count("{count} warning", "{count} warnings", warnings)
        say(tr("{errors}, {warnings}.", errors=found, warnings=doubted))
    else:
        counted = tr_count("{count} team", "{count} teams", len(teams))
        rules = tr_count("{count} rule", "{count} rules", sum(len(team.rules) for team in teams))
        say(tr("OK: {teams}, {rules}.", teams=counted, rules=rules))
    raise SystemExit(bool(errors or (strict and warnings)))


def _team_problems_despite(config_path: Path, data: object) -> list[Problem]:
    """A mistake in the config should not hide those in the team files."""
    from bot.rules.loading import load_team, team_files

    setting = data.get("rules") if isinstance(data, dict) else None
    rules = config_path.parent / (setting if isinstance(setting, str) else "rules")
    paths = team_files(rules, config_path)[0] if rules.exists() else []
    return [problem for path in paths for problem in load_team(path).problems]


@click.command("test")
@config_option
@click.argument("teams", nargs=-1)
def run_tests(config_path: Path | None, teams: tuple[str, ...]) -> None:
    """Run the `tests:` in team files.

    TEAMS are names or files. Default: every team.
    """
    from bot.cli.shared import team_named
    from bot.documents.problems import ProblemsError, display_path
    from bot.insight import selftests
    from bot.rules.loading import load_team
    from bot.setup.destinations import address_book

    loaded = load(config_path)
    chosen = [] if teams else loaded.sound().teams
    for name in teams:
        path = Path(name) if Path(name).is_file() else team_named(loaded, name).path
        file = load_team(path, book=address_book(loaded.config))
        if file.team is None:
            raise ProblemsError(*file.problems)
        chosen.append(file.team)
    passed = failed = 0
    for team in chosen:
        for outcome in selftests.run(team, loaded.renderer()):
            test = f"{display_path(team.path)}:{outcome.line}: {outcome.name}"
            say(tr("FAIL {test}", test=test) if outcome.failure else tr("ok   {test}", test=test))
            for line in outcome.failure:
                say(f"     {line}")
            passed, failed = passed + (not outcome.failure), failed + bool(outcome.failure)
    say(
        tr("{passed} passed, {failed} failed", passed=passed, failed=failed)
        if passed or failed
        else tr("No team file has tests. docs/rules.md shows how.")
    )
    raise SystemExit(bool(failed))


@click.command()
def schema() -> None:
    """Print the JSON Schema of team files, for editors."""
    import json

    from bot.rules.schema import json_schema

    click.echo(json.dumps(json_schema(), ensure_ascii=False, indent=1))


COMMANDS = (init, check, run_tests, schema)
