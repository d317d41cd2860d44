"""keiho-secrets.env lies beside the config, and gives a value to each ${NAME} that the environment lacks.

Each line is NAME=value. The value is the rest of the line, without any spaces or pair of quotes around it.
Nothing in it is an escape or a comment, so a password can be pasted as it is.
"""

import os
import re
from collections.abc import Mapping
from pathlib import Path

from bot.documents.problems import Problem, ProblemsError
from bot.documents.reading import read_text
from bot.language import later, tr
from bot.model import limits

SECRETS_FILE = "keiho-secrets.env"

_LINE = re.compile(r"\s*(\w+)\s*=(.*)")
_QUOTED = re.compile(r"""(["'])(.*)\1""")
_HEADING = later("These are Keiho's secrets, as NAME=value. Keep this file as you would a password.")


def read_secrets(folder: Path) -> dict[str, str]:
    """Raises ProblemsError, which never quotes a line."""
    found = {}
    for number, line in enumerate(_lines(folder), 1):
        assignment = _LINE.fullmatch(line)
        if assignment:
            found[assignment[1]] = _value_of(assignment[2])
        elif line.strip() and not line.lstrip().startswith("#"):
            raise ProblemsError(Problem(folder / SECRETS_FILE, number, tr("write each line as NAME=value.")))
    return found


def secrets_text(folder: Path, secrets: Mapping[str, str]) -> str:
    """Return what the file should hold in order to give exactly these. Its comments stay where they are."""
    unwritten = dict(secrets)
    lines = []
    for line in _lines(folder) or [f"# {tr(_HEADING)}"]:
        assignment = _LINE.fullmatch(line)
        if not assignment:
            lines.append(line)
        elif assignment[1] in unwritten:
            lines.append(_line(assignment[1], unwritten.pop(assignment[1])))
    lines += (_line(name, value) for name, value in unwritten.items())
    return "\n".join(lines) + "\n"


def _value_of(written: str) -> str:
    quoted = _QUOTED.fullmatch(written.strip())
    return quoted[2] if quoted else written.strip()


def _line(name: str, value: str) -> str:
    return f"{name}={value}" if _value_of(value) == value else f'{name}="{value}"'


def _lines(folder: Path) -> list[str]:
    path = folder / SECRETS_FILE
    if not os.path.lexists(path):
        return []
    return re.split("\r?\n", read_text(path, limits.YAML_BYTES).rstrip("\r\n"))
