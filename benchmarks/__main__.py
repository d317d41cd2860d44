import os
import platform
import time

import click

from benchmarks import delivery, mail, memory, polling, pure, push, sites, status, waits
from benchmarks.figures import UnavailableError, summaries
from tests.support.world import environment

# Each takes the number of runs, and yields every figure once a run, or just once if it cannot vary.
BENCHMARKS = {
    "push": push.issue_to_post,
    "fanout": delivery.fanout,
    "limit": delivery.workspace_limit,
    "idle": delivery.after_idling,
    "mail": mail.five_hundred,
    "tsunami": waits.tsunami,
    "status": status.page,
    "reading": pure.reading,
    "matching": pure.matching,
    "scaling": pure.scaling,
    "sites": sites.sites,
    "cache": polling.cache_delay,
    "download": polling.download,
    "memory": memory.stormy_week,
}


@click.command()
@click.option("--runs", type=click.IntRange(1), default=5, show_default=True)
@click.argument("names", nargs=-1, type=click.Choice(list(BENCHMARKS)))
def main(runs: int, names: tuple[str, ...]) -> None:
    """Print the median and range of each figure. docs/performance.md describes the workloads."""
    os.environ.update(environment())
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    for name in names or BENCHMARKS:
        start = time.monotonic()
        try:
            lines = summaries(BENCHMARKS[name](runs))
        except UnavailableError as reason:
            lines = [f"NOT RUN {reason}"]
        print(f"\n{name}, in {time.monotonic() - start:.0f} s", *lines, sep="\n", flush=True)


main()
