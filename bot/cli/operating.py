"""keiho explain, mute, retry, discard, send-test."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from bot import language
from bot.cli.shared import (
    complain,
    config_option,
    load,
    parsed,
    report_on,
    say,
    team_named,
    visit,
)
from bot.language import later, tr, tr_count

if TYPE_CHECKING:
    from bot.rules.teams import Team
    from bot.setup.installation import Installation

_NO_SUCH_MESSAGE = later("No undelivered message has such an id. `keiho history --undelivered` lists them.")


@click.command()
@config_option
@click.option("--team", help=later("The team to explain. With files, the default is every team."))
@click.option(
    "--at", metavar="TIME", help=later('Look in the history around this time, like "2026-07-28 16:45" (JST).')
)
@click.option(
    "--window", default="1h", show_default=True, metavar="LENGTH", help=later("How far on each side of --at.")
)
@click.argument("what", nargs=-1, metavar="[FILES... | TEAM [TIME]]")
def explain(config_path: Path | None, team: str | None, at: str | None, window: str, what: tuple[str, ...]) -> None:
    """Say why each rule did or did not fire.

    For telegram files, or for a team at a time in the history (default: now).
    """
    from bot.documents.values import parse_duration
    from bot.insight import explanation
    from bot.insight.clock import jma_time
    from bot.rules.calendar import parse_moment

    loaded = load(config_path)
    if (
        what
        and (team or Path(what[0]).suffix or Path(what[0]).exists())
        and what[0] not in {t.name for t in loaded.teams}
    ):
        teams = [team_named(loaded, team)] if team else loaded.sound().teams
        lines = list(_explain_files(loaded, teams, [Path(name) for name in what]))
    elif name := team or (what and what[0]):
        written = at or " ".join(what[1:])
        asked = parsed(parse_moment, written, "--at") if written else None
        span = parsed(parse_duration, window, "--window")
        with visit(loaded.config) as connection:
            moment = asked or jma_time(connection)
            lines = list(explanation.from_history(connection, team_named(loaded, name), moment - span, moment + span))
    else:
        raise click.UsageError(tr("Give telegram files, or a team and a time."))
    say("\n".join(lines))


def _explain_files(loaded: Installation, teams: list[Team], paths: list[Path]) -> Iterator[str]:
    from bot.documents.problems import ProblemsError
    from bot.insight import explanation
    from bot.insight.stages import explain_moves
    from bot.model.letters import Placement
    from bot.pipeline.rehearsal import Rehearsal
    from bot.sources import files

    archive = files.Archive(paths)
    if archive.failures:
        raise ProblemsError(*archive.failures)
    report_on(archive)
    for step in Rehearsal(teams, loaded.renderer()).play(archive.polls()):
        for entry in step.journal:
            yield explanation.heading(entry)
            for team in teams if entry.changes else teams[:1]:
                yield from explanation.explain(team, entry)
        moved = [line for team in teams for line in explain_moves(team, step.stage_moves)]
        if moved and not step.journal:
            yield explanation.stamp(step.now)
        yield from moved
        for letter in (
            letter for letter in step.letters if letter.placement is not Placement.EDIT and not letter.first_page
        ):
            yield "  → " + tr(
                "{team}, {destination}: would be sent: {subject}",
                team=letter.team,
                destination=letter.destination,
                subject=letter.subject,
            )
        for letter, reason in step.held:
            yield "  → " + tr(
                "{team}, {destination}: would be held ({reason}): {subject}",
                team=letter.team,
                destination=letter.destination,
                reason=tr(reason),
                subject=letter.subject,
            )


@click.command()
@config_option
@click.option("--for", "length", metavar="LENGTH", help=later("How long, like 2h."))
@click.option("--off", is_flag=True, help=later("End the mute now."))
@click.argument("team")
def mute(config_path: Path | None, length: str | None, off: bool, team: str) -> None:
    """Hold a team's messages for a while, then summarise them.

    Danger and emergency warnings, and news as urgent, still go.
    """
    from bot.documents.values import parse_duration
    from bot.insight.clock import jma_time
    from bot.messages.words import WORDS
    from bot.store import memory

    if bool(length) == off:
        raise click.UsageError(tr("Give either --for 2h or --off."))
    loaded, words = load(config_path), WORDS[language.current()]
    name = team_named(loaded, team).name
    span = parsed(parse_duration, length, "--for") if length else None
    with visit(loaded.config, write=True) as connection:
        until = None if span is None else jma_time(connection) + span
        memory.mute(connection, name, until)
    say(words.say("muted", team=name, time=words.time(until)) if until else words.say("unmuted", team=name))


@click.command()
@config_option
@click.argument("ids", nargs=-1)
def retry(config_path: Path | None, ids: tuple[str, ...]) -> None:
    """Try failed messages, and telegrams put aside, again.

    IDS are from `keiho history`. Default: all.
    """
    from bot.insight.clock import jma_time
    from bot.settings.config import load_config
    from bot.store import entries, outbox

    with visit(load_config(config_path), write=True) as connection:
        now = jma_time(connection)
        messages = outbox.retry(connection, ids, now)
        telegrams = 0 if ids else entries.retry(connection, now)
    if ids and not messages:
        raise click.ClickException(tr(_NO_SUCH_MESSAGE))
    to_send = tr_count("{count} message", "{count} messages", messages)
    to_read = tr_count("{count} telegram", "{count} telegrams", telegrams)
    say(tr("Queued {messages} and {telegrams} for the running bot.", messages=to_send, telegrams=to_read))


@click.command()
@config_option
@click.argument("ids", nargs=-1, required=True)
def discard(config_path: Path | None, ids: tuple[str, ...]) -> None:
    """Give up on undelivered messages. They stay in the history."""
    from bot.insight.clock import jma_time
    from bot.settings.config import load_config
    from bot.store import outbox

    with visit(load_config(config_path), write=True) as connection:
        count = outbox.discard(connection, [id_ or "none" for id_ in ids], jma_time(connection))
    if not count:
        raise click.ClickException(tr(_NO_SUCH_MESSAGE))
    say(tr_count("Discarded {count} message.", "Discarded {count} messages.", count))


@click.command("send-test")
@config_option
@click.argument("teams", nargs=-1)
def send_test(config_path: Path | None, teams: tuple[str, ...]) -> None:
    """Send a marked test message to each destination."""
    from bot.delivery import trial
    from bot.model.clock import system_clock
    from bot.rules.teams import Team
    from bot.setup.installation import missing_secrets
    from bot.telemetry.secrets import redact

    loaded = load(config_path).sound()
    chosen = [team_named(loaded, name) for name in teams] or loaded.teams
    for problem in missing_secrets(loaded.config, chosen):
        complain(str(problem))
    operator = Team("operator", ())
    routes = {target.destination: operator for target in ([] if teams else loaded.config.operator_targets)}
    letters = trial.tests(routes | trial.routes_of(chosen), loaded.renderer(), system_clock()).letters
    failures = 0
    for finding in trial.try_out(loaded.config, letters):
        say(
            redact(tr("FAILED {subject}: {reason}", subject=finding.subject, reason=finding.error))
            if finding.error
            else tr("ok     {subject}", subject=finding.subject)
        )
        failures += bool(finding.error)
    raise SystemExit(bool(failures))


COMMANDS = (explain, mute, retry, discard, send_test)
