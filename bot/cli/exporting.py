"""keiho export."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import click

from bot.cli.shared import PATH, config_option, load, parsed, say, team_named, visit
from bot.language import later, tr


@click.command()
@config_option
@click.option(
    "--since", required=True, metavar="TIME", help=later('From when: 2026-07-28, "2026-07-28 16:45" (JST), or 7d.')
)
@click.option("--until", metavar="TIME", help=later("Until when. A date includes that day. Default: now."))
@click.option("--team", help=later("Only this team's."))
@click.argument("file", type=PATH)
def export(config_path: Path | None, since: str, until: str | None, team: str | None, file: Path) -> None:
    """Write the record as FILE.xlsx or FILE.csv.

    It has each site's alerts and stages, who was told when, and when Keiho was not watching.
    """
    from bot.insight.clock import jma_time
    from bot.record import export as record
    from bot.record.query import Query, parse_bound
    from bot.store.record import rosters

    if file.suffix.lower() not in (".xlsx", ".csv"):
        raise click.UsageError(tr("{file} must end in .xlsx or .csv.", file=file))
    loaded = load(config_path)
    if any(file.resolve() == listed.path.resolve() for one in loaded.teams for listed in one.site_lists):
        raise click.UsageError(tr("{file} is a team's list of sites. Give another name.", file=file))
    with visit(loaded.config) as connection:
        now = jma_time(connection)
        start = parsed(partial(parse_bound, now=now), since, "--since")
        end = min(parsed(partial(parse_bound, now=now, end=True), until, "--until"), now) if until else now
        if start > end:
            raise click.UsageError(tr("--since must be in the past, and before --until."))
        recorded = {naming.team for naming in rosters.namings(connection)}  # A team that is gone still has its record.
        teams = None if team is None else [team if team in recorded else team_named(loaded, team).name]
        data = record.export(
            connection, Query(start, end, now, teams), "csv" if file.suffix.lower() == ".csv" else "xlsx"
        )
    try:
        file.write_bytes(data)
    except PermissionError:
        raise click.ClickException(
            tr("{file} cannot be written. Close it if it is open in Excel, or give another name.", file=file)
        ) from None
    say(tr("Wrote the record to {file}.", file=file))


COMMANDS = (export,)
