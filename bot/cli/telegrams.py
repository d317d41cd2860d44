"""keiho parse, replay, backtest."""

from __future__ import annotations

from dataclasses import replace
from datetime import date
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

import click

from bot.cli.shared import PATH, complain, config_option, json_option, load, print_json, print_table, report_on, say
from bot.language import later, listing, sentences, tr, tr_count

if TYPE_CHECKING:
    from bot.setup.installation import Installation


@click.command()
@click.argument("paths", nargs=-1, required=True, type=PATH)
def parse(paths: tuple[Path, ...]) -> None:
    """Print one JSON line for each telegram."""
    from bot.documents.problems import ProblemsError
    from bot.families.describing import describe
    from bot.model.reports import OtherTypeError, Report
    from bot.sources import files

    failed = passed_over = 0
    if not (found := list(files.expand(paths))):
        raise click.ClickException(tr("There is no telegram in those folders."))
    for path in found:
        try:
            report = files.read(path)
        except ProblemsError as error:
            complain(str(error))
            failed += 1
            continue
        except OtherTypeError as other:
            report = Report(other.source)
            passed_over += 1
        for code in sorted(report.unknown):
            complain(tr("{path}: unknown {code}; it still alerts where it can.", path=path, code=code))
        print_json({"file": str(path), **describe(report)})
    if passed_over:
        complain(tr("Passed over {count} of other types.", count=passed_over))
    raise SystemExit(bool(failed))


@click.command()
@config_option
@json_option
@click.option("--send", is_flag=True, help=later("Also send the messages, marked as a test."))
@click.argument("paths", nargs=-1, required=True, type=PATH)
def replay(config_path: Path | None, as_json: bool, send: bool, paths: tuple[Path, ...]) -> None:
    """Run telegram files through the rules, and print the messages.

    Oldest first, from empty state. The bot's database is never touched.
    """
    from bot.channels.console import sender as console
    from bot.documents.problems import ProblemsError
    from bot.model.clock import system_clock
    from bot.model.letters import Letter, Placement
    from bot.pipeline.rehearsal import Rehearsal
    from bot.setup import installation
    from bot.sources import files

    loaded = load(config_path).sound(quietly=True)
    if send and (missing := installation.missing_secrets(loaded.config, loaded.teams)):
        raise ProblemsError(*missing)
    archive = files.Archive(paths)
    report_on(archive)
    letters: list[Letter] = []
    complaints: set[str] = set()
    rehearsal = Rehearsal(loaded.teams, loaded.renderer("replay" if send else ""))
    for step in chain([rehearsal.opening(system_clock())], rehearsal.play(archive.polls())):
        letters += step.letters if send else []
        complaints.update(
            sentences(problem, tr("The built-in template stood in.")) for problem in step.template_failures
        )
        for letter in step.letters:
            if not as_json:
                console.show(letter)
            elif letter.placement is not Placement.EDIT and not letter.first_page:
                print_json(letter.as_json())
    undelivered: list[str] = []
    if send:
        from bot.delivery.direct import deliver

        undelivered = deliver(loaded.config, letters)
    for complaint in sorted(complaints.union(undelivered)):
        complain(complaint)
    raise SystemExit(bool(archive.failures or undelivered))


@click.command()
@config_option
@json_option
@click.option("--rules", "rules_path", type=PATH, help=later("A draft team file or folder, in place of the config's."))
@click.option(
    "--days", type=click.IntRange(1, 7), default=3, show_default=True, help=later("Of JMA's feed, without PATHS.")
)
@click.option("--cache", type=PATH, help=later("Where downloads are kept. Default: .keiho-cache beside the config."))
@click.argument("paths", nargs=-1, type=PATH)
def backtest(
    config_path: Path | None,
    as_json: bool,
    rules_path: Path | None,
    days: int,
    cache: Path | None,
    paths: tuple[Path, ...],
) -> None:
    """Count the messages that rules would have sent.

    Over telegram files or folders, or else over the last days of JMA's feed.
    """
    from bot.insight.backtest import messages_per_day, stages_entered
    from bot.pipeline.rehearsal import Rehearsal
    from bot.settings.config import load_config
    from bot.setup import installation
    from bot.sources import files

    config = load_config(config_path)
    if rules_path:
        config = replace(config, file=config.file.model_copy(update={"rules": str(rules_path.absolute())}))
    loaded = installation.load(config).sound()
    found, missed = (list(paths), []) if paths else _download(loaded, days, cache or config.resolve(".keiho-cache"))
    archive = files.Archive(found)
    if found:
        report_on(archive)
    entered: dict[str, dict[str, set[date]]] = {}
    counts = messages_per_day(stages_entered(Rehearsal(loaded.teams, loaded.renderer()).play(archive.polls()), entered))
    stages = {
        name: {stage: sorted(map(str, own)) for stage, own in by_stage.items()} for name, by_stage in entered.items()
    }
    dates = sorted({day for _, day in counts})
    names = [team.name for team in loaded.teams]
    if as_json:
        for name in names:
            per_day = {day.isoformat(): counts[name, day] for day in dates}
            own = {"stages": stages[name]} if name in stages else {}
            print_json({"team": name, "messages": sum(per_day.values()), "days": per_day, **own})
    else:
        rows = [[day, *(counts[name, day] for name in names)] for day in dates]
        rows.append([tr("total"), *(sum(counts[name, day] for day in dates) for name in names)])
        print_table([tr("day (JST)"), *names], rows)
        for name, by_stage in stages.items():
            for stage, entered_on in by_stage.items():
                say(tr("{team} entered {stage} on {days}", team=name, stage=stage, days=listing(entered_on)))
        complain(
            tr_count(
                "Messages to each team's busiest destination, from {count} telegram.",
                "Messages to each team's busiest destination, from {count} telegrams.",
                len(archive),
            )
        )
    raise SystemExit(bool(archive.failures or missed))


def _download(loaded: Installation, days: int, cache: Path) -> tuple[list[Path], list[str]]:
    from rich.console import Console
    from rich.progress import Progress

    from bot.insight.backtest import Fetch
    from bot.model.clock import system_clock
    from bot.network.http import HttpError
    from bot.rules.matching import Rulebook
    from bot.sources.wanted import Interest

    feed = loaded.config.file.feed
    rulebook = Rulebook(loaded.teams)
    fetch = Fetch(feed, Interest(rulebook.interest, feed.formats), cache, system_clock(), rulebook.depends_on)
    try:
        entries = fetch.entries(days)
    except HttpError as error:
        raise click.ClickException(
            tr("Cannot read JMA's feed ({error}). Give a folder of telegrams instead.", error=error)
        ) from None
    with Progress(console=Console(stderr=True)) as progress:
        task = progress.add_task(tr("Downloading"), total=len(entries))
        paths = fetch.download(entries, lambda: progress.advance(task))
    for failure in fetch.failures:
        complain(failure)
    complain(tr("Downloaded {size} MB; the cache is {cache}.", size=f"{fetch.received / 1000000.0:.1f}", cache=cache))
    return paths, fetch.failures


COMMANDS = (parse, replay, backtest)
