"""keiho status, history."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from bot.cli.shared import (
    complain,
    config_option,
    json_option,
    load,
    parsed,
    print_json,
    print_table,
    say,
    team_named,
    visit,
)
from bot.language import later, listing, tr, tr_count

if TYPE_CHECKING:
    from bot.insight.stages import StageStatus
    from bot.insight.status import TeamStatus


@click.command()
@config_option
@json_option
@click.argument("teams", nargs=-1)
def status(config_path: Path | None, as_json: bool, teams: tuple[str, ...]) -> None:
    """Show what is in force, and how old the data is."""
    from pydantic import TypeAdapter

    from bot.insight import status as insight
    from bot.insight.clock import jma_time
    from bot.insight.explanation import stamp
    from bot.insight.outage import TITLE, Mark, Outage
    from bot.insight.sheet import LEGEND

    loaded = load(config_path)
    chosen = [team_named(loaded, name) for name in teams] or loaded.teams
    with visit(loaded.config) as connection:
        shown = insight.status(connection, chosen, jma_time(connection), loaded.config.file.feed.interval)
    if Outage(loaded.config).time_of(Mark.BEGAN):
        shown = replace(shown, troubles=(tr(TITLE), *shown.troubles))
    if as_json:
        print_json(TypeAdapter(insight.Status).dump_python(shown, mode="json"))
        return
    if shown.data_as_of:
        age = tr(
            "JMA's data was last confirmed {time} JST, {seconds} s ago.",
            time=stamp(shown.data_as_of),
            seconds=shown.data_age_seconds,
        )
    else:
        age = tr("JMA's data has not been confirmed yet.")
    click.secho(
        tr("STALE: {age}", age=age) if shown.stale else age, fg="red" if shown.stale else None, bold=shown.stale
    )
    _say_push(shown.push)
    for trouble in shown.troubles:
        say(tr("Trouble: {trouble}", trouble=trouble))
    for check in shown.checks:
        say(tr("Check: {check}", check=check))
    say(
        tr(
            "Undelivered messages: {messages}. Telegrams put aside: {telegrams}.",
            messages=shown.undelivered,
            telegrams=shown.telegrams_put_aside,
        )
    )
    say("")
    for team in shown.teams:
        _say_team(team)
    if marks := {mark for team in shown.teams for row in team.rows for mark in row.marks if mark}:
        say("\n" + "  ".join(f"{mark} {meaning}" for mark, meaning in LEGEND.items() if mark in marks))


def _say_push(socket: str | None) -> None:
    if socket:
        say(tr("DMDATA's push is connected.") if socket == "up" else tr("DMDATA's push is not connected."))


def _say_stage(stage: StageStatus) -> None:
    from bot.insight.stages import briefly, short_time

    line = tr("Stage: {stage}", stage=stage.name)
    if stage.until:
        line = tr("Stage: {stage}, until {time}", stage=stage.name, time=short_time(stage.until))
    if stage.sites:
        line += f" [{tr_count('{count} site', '{count} sites', len(stage.sites))}] {briefly(stage.sites)}"
    say(f"  {line}")
    for text in filter(None, (stage.reason, stage.message and f"📌 {stage.message}")):
        say(f"    {text}")


def _say_team(team: TeamStatus) -> None:
    from bot.insight.explanation import stamp

    say(
        tr("{team} (muted until {time})", team=team.team, time=stamp(team.muted_until))
        if team.muted_until
        else team.team
    )
    for stage in team.stages:
        _say_stage(stage)
    for row in (row for row in team.rows if any(row.marks)):
        cells = (f"{mark} {column.name}" for mark, column in zip(row.marks, team.columns, strict=True) if mark)
        say(f"  {row.area_name}: {listing(cells)}")
    for line in (*team.unconfirmed, *team.own_words):
        say(f"  {line}")
    if team.columns and not team.complete:
        say("  " + tr("More may be in force: that cannot be confirmed."))
    elif not team.columns and team.complete and not team.blind_spots:
        say("  " + tr("Nothing is in force."))
    elif not team.columns:
        say("  " + tr("Nothing is known to be in force, but that cannot be confirmed."))
    for text in team.blind_spots:
        say(f"  ({text})")


@click.command()
@config_option
@json_option
@click.option("--team", help=later("Only this team's."))
@click.option("--since", metavar="LENGTH", help=later("Only the last 2h, 7d, ..."))
@click.option("--undelivered", is_flag=True, help=later("Only what is waiting or has failed, and telegrams put aside."))
@click.option("--limit", type=click.IntRange(1, 1_000_000), default=50, show_default=True)
def history(
    config_path: Path | None, as_json: bool, team: str | None, since: str | None, undelivered: bool, limit: int
) -> None:
    """List the messages, and what became of each."""
    from bot.documents.values import parse_duration
    from bot.insight.clock import jma_time
    from bot.insight.explanation import fate, stamp
    from bot.store import entries
    from bot.store.history import postings

    loaded = load(config_path)
    name = team if team in (None, "operator") else team_named(loaded, team or "").name
    span = parsed(parse_duration, since, "--since") if since else None
    with visit(loaded.config) as connection:
        start = None if span is None else jma_time(connection) - span
        found = postings(connection, team=name, start=start, undelivered=undelivered, limit=limit, with_changes=as_json)
        found.reverse()
        aside = entries.set_aside(connection) if undelivered else []
    for posting in found if as_json else ():
        outcome = {"state": posting.fate, "attempts": posting.attempts, "error": posting.error or None}
        print_json({"id": posting.letter.id, **posting.letter.as_json(), **outcome, "finished_at": posting.finished_at})
    if not as_json:
        rows = (
            [
                p.letter.id[:8],
                stamp(p.letter.created_at),
                p.letter.team,
                p.letter.destination,
                p.letter.subject,
                fate(p),
            ]
            for p in found
        )
        print_table(["id", tr("time (JST)"), tr("team"), tr("destination"), tr("subject"), tr("state")], rows)
    for download in aside:
        complain(tr("Put aside: {url}: {reason}", url=download.entry.url, reason=download.error))


COMMANDS = (status, history)
