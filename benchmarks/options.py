"""What the command line asks of a benchmark."""

from dataclasses import dataclass
from pathlib import Path

from tests.support.shared import ROOT

DATABASES = {"sqlite": "SQLite", "postgresql": "PostgreSQL"}


@dataclass(frozen=True)
class Options:
    runs: int = 5
    database: str = "sqlite"
    checkout: Path = ROOT  # whose Keiho is measured
    profile: Path | None = None  # a folder for py-spy's samples
    step: int = 60  # the minutes by which the clock of `memory` moves
    # The rest shrink a workload, for trying a benchmark out.
    teams: int | None = None
    aftershocks: int = 35
    days: int = 14
