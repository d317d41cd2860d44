import os
import platform
import time
import traceback
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from benchmarks import chain, delivery, great_quake, mail, memory, overview, polling, pure, push, sites, status, waits
from benchmarks.figures import Figure, UnavailableError, Workload, summaries
from benchmarks.options import DATABASES, Options
from tests.support.world import environment

# Each yields every figure once a run, or just once if it cannot vary. These take all the options.
OF_THE_RUNNING_BOT = {
    "great-quake": partial(great_quake.warning, nationwide=False),
    "great-quake-nationwide": partial(great_quake.warning, nationwide=True),
    "swarm": partial(great_quake.swarm, nationwide=False),
    "swarm-nationwide": partial(great_quake.swarm, nationwide=True),
    "tsunami": waits.tsunami,
    "chain": chain.scaling,
    "chain-reload": waits.behind_a_chain,
    "overview": overview.against_a_tenth,
    "viewers": overview.among_viewers,
    "fanout": delivery.fanout,
    "memory": memory.stormy_fortnight,
}
# These take only the number of runs.
OTHERS = {
    "push": push.issue_to_post,
    "limit": delivery.workspace_limit,
    "idle": delivery.after_idling,
    "mail": mail.five_hundred,
    "status": status.page,
    "reading": pure.reading,
    "matching": pure.matching,
    "scaling": pure.scaling,
    "sites": sites.sites,
    "cache": polling.cache_delay,
    "download": polling.download,
}
NAMES = [*OTHERS, *OF_THE_RUNNING_BOT]
_USUAL = Options()
_FOLDER = partial(click.Path, file_okay=False, resolve_path=True, path_type=Path)


@click.command(context_settings={"show_default": True})
@click.option("--runs", type=click.IntRange(1), default=_USUAL.runs)
@click.option(
    "--database",
    "databases",
    type=click.Choice(list(DATABASES)),
    multiple=True,
    help="By default both. PostgreSQL is the server that KEIHO_TEST_POSTGRES names.",
)
@click.option("--checkout", type=_FOLDER(exists=True), default=_USUAL.checkout, help="Measure the Keiho in there.")
@click.option("--profile", type=_FOLDER(), help="Write py-spy's profiles of the bot to this folder.")
@click.option("--step", type=click.Choice([10, 30, 60, 120]), default=_USUAL.step, help="Minutes, for `memory`.")
@click.option("--teams", type=click.IntRange(4), help="Fewer teams, for a trial.")
@click.option("--aftershocks", type=click.IntRange(3), default=_USUAL.aftershocks, help="Fewer, for a trial.")
@click.option("--days", type=click.IntRange(1), default=_USUAL.days, help="Fewer, for a trial.")
@click.argument("names", nargs=-1, type=click.Choice(NAMES))
def main(names: tuple[str, ...], databases: tuple[str, ...], **given: Any) -> None:
    """Print the median and range of each figure. docs/performance.md describes the workloads and the options."""
    options = Options(**given)
    if not (options.checkout / "bot").is_dir():
        raise click.BadParameter(f"{options.checkout} is no checkout of Keiho.", param_hint="--checkout")
    chosen = names or NAMES
    others = [name for name in chosen if name in OTHERS]
    if others and (options != Options(runs=options.runs) or "postgresql" in databases):
        raise click.UsageError(f"Only --runs applies to {', '.join(others)}.")
    os.environ.update(environment())
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores; {options.checkout}")
    if options.profile:
        print("The profiler slows the bot, so these figures are not for publishing.")
    finished = []
    for name in chosen:
        if name in OTHERS:
            finished.append(_run(name, options.runs, partial(OTHERS[name], options.runs)))
            continue
        for database in databases or DATABASES:
            benchmark = partial(OF_THE_RUNNING_BOT[name], replace(options, database=database))
            finished.append(_run(f"{name} on {DATABASES[database]}", options.runs, benchmark))
    raise SystemExit(not all(finished))


def _run(title: str, runs: int, benchmark: Callable[[], Iterator[Figure | Workload]]) -> bool:
    """Return False if it broke. The figures that it had by then are printed, and the next benchmark still runs."""
    start, results, ending, finished = time.monotonic(), [], [], True
    try:
        results.extend(benchmark())
    except UnavailableError as reason:
        ending = [f"NOT RUN {reason}"]
    except Exception:  # noqa: BLE001 (it is printed, and the exit status says so)
        ending, finished = [f"BROKE   {traceback.format_exc()}"], False
    heading = f"\n{title}, {runs} {'run' if runs == 1 else 'runs'}, in {time.monotonic() - start:.0f} s"
    print(heading, *summaries(results), *ending, sep="\n", flush=True)
    return finished


main()
