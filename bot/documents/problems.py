"""What is wrong with a file."""

import difflib
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path

from bot.language import listing, tr
from bot.model.text import fold, one_line


class Gravity(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    NOTE = "note"


@dataclass(frozen=True, slots=True)
class Problem:
    path: Path
    line: int | None
    message: str
    gravity: Gravity = Gravity.ERROR
    location: tuple[str | int, ...] = field(default=(), compare=False)  # These keys lead to the value, if known.

    def __str__(self) -> str:
        place = display_path(self.path) + (f":{self.line}" if self.line else "")
        label = "" if self.gravity is Gravity.ERROR else f"{self.gravity}: "
        return one_line(f"{place}: {label}{self.message}")


class ProblemsError(Exception):
    def __init__(self, *problems: Problem) -> None:
        super().__init__("\n".join(map(str, problems)))
        self.problems = problems


def errors(problems: Iterable[Problem]) -> list[Problem]:
    return [problem for problem in problems if problem.gravity is Gravity.ERROR]


def display_path(path: Path) -> str:
    return str(path).removeprefix(f"{Path.cwd()}{os.sep}")


def did_you_mean(word: str, choices: Iterable[str] | Mapping[str, str], otherwise: str = "") -> str:
    """A sentence offering the closest choices. A mapping goes from folded spellings to what to show."""
    shown = choices if isinstance(choices, Mapping) else {fold(choice): choice for choice in choices}
    close = difflib.get_close_matches(fold(word)[:60], shown, n=3, cutoff=0.6)
    return tr("Did you mean {choices}?", choices=either(shown[match] for match in close)) if close else otherwise


def either(words: Iterable[str]) -> str:
    *first, last = dict.fromkeys(words)
    return tr("{first} or {last}", first=listing(first), last=last) if first else last
