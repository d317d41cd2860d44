import os
import platform
import sys

from benchmarks import crowd, delivery, memory, polling, pure, sites
from benchmarks.figures import UnavailableError
from tests.support.world import environment

BENCHMARKS = {
    "reading": pure.reading,
    "fanout": delivery.fanout,
    "latency": delivery.latency,
    "snapshot": delivery.snapshot_turn,
    "crowd": crowd.heaviest_team,
    "matching": pure.matching,
    "scaling": pure.scaling,
    "sites": sites.sites,
    "cache": polling.cache_delay,
    "download": polling.download,
    "help": pure.help_time,
    "memory": memory.stormy_weeks,
}


def main(names: list[str]) -> None:
    if unknown := set(names) - BENCHMARKS.keys():
        sys.exit(f"No benchmark {', '.join(unknown)}. There are: {', '.join(BENCHMARKS)}.")
    os.environ.update(environment())
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    for name in names or BENCHMARKS:
        try:
            for figure in BENCHMARKS[name]():
                print(figure, flush=True)
        except UnavailableError as reason:
            print(f"NOT RUN {name}: {reason}")


main(sys.argv[1:])
