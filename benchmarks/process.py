"""What Linux says of a running process, and py-spy's profile of it."""

import os
import re
import shutil
import signal
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.figures import UnavailableError
from benchmarks.options import Options

_SHOWN = 40


def need_proc() -> None:
    if not Path("/proc/self/io").exists():
        raise UnavailableError("it reads Linux's /proc")


def cpu_seconds(pid: int) -> float:
    after_the_name = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    user, system = after_the_name[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def bytes_written(pid: int) -> int:
    """Count what went to files. What is sent over a socket is left out."""
    return _field(pid, "io", "wchar")


def megabytes(pid: int, field: str) -> float:
    return _field(pid, "status", field) * 1024 / 1e6


def _field(pid: int, file: str, name: str) -> int:
    return int(re.search(rf"{name}:\s+(\d+)", Path(f"/proc/{pid}/{file}").read_text())[1])


@contextmanager
def profiled(options: Options, pid: int, name: str) -> Iterator[None]:
    """Sample the process's working threads during the block, if a profile was asked for."""
    if options.profile is None:
        yield
        return
    program = shutil.which("py-spy") or shutil.which("py-spy", path=Path(sys.executable).parent)
    if program is None:
        raise UnavailableError("--profile needs py-spy: pip install py-spy")
    options.profile.mkdir(parents=True, exist_ok=True)
    stacks = options.profile / f"{name}-{options.database}.stacks"
    command = [program, "record", "--pid", str(pid), "--format", "raw", "--nonblocking", "--output", stacks]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as spy:
        if not spy.stdout.readline():  # It speaks once it has attached.
            raise UnavailableError("py-spy could not attach to the bot")
        try:
            yield
        finally:
            spy.send_signal(signal.SIGINT)
            spy.communicate()
    stacks.with_suffix(".txt").write_text(_digest(stacks.read_text("utf-8")), "utf-8")


def _digest(stacks: str) -> str:
    """List the functions that have the largest shares of the samples."""
    within, innermost = Counter(), Counter()
    for line in stacks.splitlines():
        stack, _, count = line.rpartition(" ")
        functions = re.sub(r":\d+\)", ")", stack).split(";")
        within.update(dict.fromkeys((function for function in functions if "(bot/" in function), int(count)))
        innermost[functions[-1]] += int(count)
    total = innermost.total()
    lines = [f"{total} samples"]
    for title, counts in (("Keiho's functions, with what they call", within), ("Any function, by itself", innermost)):
        lines += ["", title, *(f"{count / total:6.1%}  {function}" for function, count in counts.most_common(_SHOWN))]
    return "\n".join([*lines, ""])
