"""Keiho's real command line, on a clock that a test sets, so that a day passes in seconds.

    python -m tests.support.hurried CLOCK_FILE ARGUMENTS...

Two things differ from `keiho`: the time is read from the file, and no duty waits long for its next turn.
"""

import sys
from datetime import datetime
from pathlib import Path

from bot.model import clock

_TURN_SECONDS = 0.25


def set_clock(file, moment):
    draft = file.with_suffix(".new")
    draft.write_text(moment.isoformat())
    draft.replace(file)


def _run(file, arguments):
    clock.system_clock = lambda: datetime.fromisoformat(file.read_text())
    from bot.cli import main  # noqa: PLC0415 (each module takes the clock as it is imported)
    from bot.service.schedule import Schedule  # noqa: PLC0415

    usual = Schedule.every

    def every(schedule, seconds, name, job, *, first_in):
        usual(schedule, _TURN_SECONDS if name in hurried else seconds, name, job, first_in=first_in)

    hurried = {"extra", "regular", "eqvol", "tick", "reload"}
    Schedule.every = every
    main(arguments, prog_name="keiho")


if __name__ == "__main__":
    _run(Path(sys.argv[1]), sys.argv[2:])
