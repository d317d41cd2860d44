"""YAML to plain data with line numbers.

Every value stays the text that was typed. `safe_load` would make 016000 octal, 22:00 a number and `no` a boolean,
and nothing could repair that afterwards.
"""

import re
import stat
import unicodedata
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from bot.documents import causes, typed
from bot.documents.problems import Gravity, Problem, ProblemsError
from bot.language import tr
from bot.language.reasons import NOT_TEXT, reason_for
from bot.model import limits
from bot.model.text import EncodingError, decode, fold

Location = tuple[str | int, ...]
Reader = Callable[[Path, int], bytes]

SEPARATORS = "、,，､;；\n"  # which may join the values of a list in one piece of text
_COMMENT = re.compile(r" +#\S")


@dataclass
class Document:
    path: Path
    lines: Sequence[str]
    data: Any = None
    line_numbers: dict[Location, int] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    refused_values: int = 0

    def line_of(self, location: Location) -> int:
        """The line of the deepest part of `location` that is in the file."""
        found: Location = ()
        for part in location:
            if (*found, part) in self.line_numbers:
                found = (*found, part)
        return self.line_numbers.get(found, 1)

    def report(self, location: Location, message: str, gravity: Gravity = Gravity.ERROR) -> None:
        self.problems.append(self.problem(location, message, gravity))

    def problem(self, location: Location, message: str, gravity: Gravity = Gravity.ERROR) -> Problem:
        return Problem(self.path, self.line_of(location), message, gravity, location)

    @property
    def hopeless(self) -> bool:
        """Whether it has so many mistakes that looking for more, and for their fixes, is a waste of time."""
        return self.refused_values > limits.MISTAKES


class RefusedError(ProblemsError):
    """The system would not open or read a file. That can pass with no change to the file, as when Excel closes it."""


def read_file(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise RefusedError(Problem(path, None, tr("cannot be read: {reason}.", reason=reason_for(error)))) from None
    if len(data) > limit:
        raise ProblemsError(Problem(path, None, tr("larger than the limit of {limit} KB.", limit=f"{limit // 1024:,}")))
    return data


def read_regular_file(path: Path, limit: int) -> bytes:
    """For files that the running bot reads, where opening a pipe or a terminal would wait for ever."""
    with suppress(OSError, ValueError):  # Reading says what is wrong.
        mode = path.stat().st_mode
        if not (stat.S_ISREG(mode) or stat.S_ISDIR(mode)):
            raise ProblemsError(Problem(path, None, tr("cannot be read: it is a pipe or a device. Name a file.")))
    return read_file(path, limit)


def is_refused(path: Path, limit: int) -> bool:
    try:
        read_regular_file(path, limit)
    except ProblemsError as error:
        return isinstance(error, RefusedError)
    return False


def read_text(path: Path, limit: int, read: Reader = read_regular_file) -> str:
    return as_text(path, read(path, limit))


def as_text(path: Path, data: bytes) -> str:
    try:
        text = decode(data)
    except EncodingError as error:
        raise ProblemsError(Problem(path, error.line, tr(NOT_TEXT))) from None
    check_accents(path, text)
    return text


def check_accents(path: Path, text: str, line: int | None = None) -> None:
    # Normalising sorts each run of accents, in a time that grows with the square of its length.
    marks = "".join(c for c in set(text) if unicodedata.combining(unicodedata.normalize("NFKD", c)[0]))
    if marks and (run := re.search(f"[{marks}]{{{limits.ACCENTS + 1}}}", text)):
        message = tr("a letter has more than the limit of {limit} accents on it. Type it again.", limit=limits.ACCENTS)
        raise ProblemsError(Problem(path, line or text.count("\n", 0, run.start()) + 1, message))


def read_yaml(path: Path, read: Reader = read_file) -> Document:
    written = read_text(path, limits.YAML_BYTES, read).rstrip("\x1a").split("\n")
    if len(written) > limits.YAML_NODES:
        raise ProblemsError(
            Problem(path, None, tr("longer than the limit of {limit} lines.", limit=f"{limits.YAML_NODES:,}"))
        )
    # A full-width space in an indent may stand for two spaces, as it looks, or for one, as it was typed.
    readings = dict.fromkeys(tuple(typed.half_width(line, width) for line in written) for width in (2, 1))
    documents, failures = [], []
    for lines in readings:
        try:
            documents.append(_compose(Document(path, lines)))
        except ProblemsError as error:
            failures.append(error)
    if not documents:
        raise failures[0]
    if documents[0].data != documents[-1].data:
        line = next(n for n, (a, b) in enumerate(zip(*readings, strict=True), 1) if a != b)
        raise ProblemsError(
            Problem(path, line, tr("full-width spaces leave this indent in doubt. Use ordinary spaces."))
        )
    return documents[0]


def _compose(document: Document) -> Document:
    text = "\n".join(document.lines)
    try:
        _check_size(document.path, text)
        root = yaml.compose(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
    except yaml.MarkedYAMLError as error:
        marks = [mark.line for mark in (error.problem_mark, error.context_mark) if mark]
        near = [min(line, len(document.lines) - 1) for line in marks] or [0]
        unclosed = "flow" in (error.context or "") or "quoted" in (error.context or "")
        suspects = [*near, *range(near[-1], -1, -1)] if unclosed else near  # An open bracket shows only later.
        hints = ((n, hint) for n in suspects if (hint := typed.hint_for(document.lines[n])))
        line, hint = next(hints, (near[-1 if unclosed else 0], tr("Check the indent, brackets and quotes.")))
        # Only the cause is quoted, never the line: it may hold a secret.
        message = tr("not valid YAML: {cause}. {hint}", cause=causes.of_yaml(error.problem or ""), hint=hint)
        raise ProblemsError(Problem(document.path, line + 1, message)) from None
    except yaml.YAMLError:
        control = re.search("[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]", text)
        line = text.count("\n", 0, control.start() if control else 0) + 1
        raise ProblemsError(
            Problem(document.path, line, tr("a control character is in the text. Remove it."))
        ) from None
    document.data = root and _Flattener(document).plain(root, ())
    return document


def _check_size(path: Path, text: str) -> None:
    # Composing recurses in C, where running out of stack would kill the process.
    depth = values = 0
    for event in yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        values += isinstance(event, yaml.NodeEvent)
        line = event.start_mark.line + 1 if event.start_mark else None
        if depth > limits.YAML_DEPTH:
            raise ProblemsError(
                Problem(path, line, tr("nested deeper than the limit of {limit}.", limit=limits.YAML_DEPTH))
            )
        if values > 2 * limits.YAML_NODES:  # Each may have its key.
            raise ProblemsError(Problem(path, line, _too_many()))


def _too_many() -> str:
    return tr(
        "its values and aliases expand beyond the limit of {limit} values. Split the file.",
        limit=f"{limits.YAML_NODES:,}",
    )


def count_values(data: Any) -> int:
    """How many values some plain data holds, counting those that are joined in one piece of text."""
    if isinstance(data, dict | list):
        return 1 + sum(map(count_values, data.values() if isinstance(data, dict) else data))
    return 1 + sum(map(data.count, SEPARATORS)) if isinstance(data, str) else 1


class _Flattener:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.values = 0
        self.characters = 0

    def count(self, node: yaml.Node, values: int, depth: int) -> None:
        self.values += values
        self.characters += len(node.value) if isinstance(node, yaml.ScalarNode) else 0
        if depth > limits.YAML_DEPTH:
            message = tr("aliases expand beyond the limit of {limit} levels.", limit=limits.YAML_DEPTH)
        elif self.characters > limits.YAML_BYTES:
            message = tr("aliases expand beyond the limit of {limit} KB.", limit=f"{limits.YAML_BYTES // 1024:,}")
        elif self.values > limits.YAML_NODES:
            message = _too_many()
        else:
            return
        raise ProblemsError(Problem(self.document.path, node.start_mark.line + 1, message))

    def plain(self, node: yaml.Node, location: Location, merges: int = 0) -> Any:
        self.count(node, count_values(node.value) if isinstance(node, yaml.ScalarNode) else 1, len(location) + merges)
        self.document.line_numbers.setdefault(location, node.start_mark.line + 1)
        if isinstance(node, yaml.MappingNode):
            return self.mapping(node, location, merges)
        if isinstance(node, yaml.SequenceNode):
            return [self.plain(item, (*location, index), merges) for index, item in enumerate(node.value)]
        line = self.document.lines[min(node.end_mark.line, len(self.document.lines) - 1)]
        if node.value.endswith((",", "、")) and _COMMENT.match(line, node.end_mark.column):
            self.document.report(location, tr('YAML reads the rest of this line as a comment. Write ["#one", "#two"].'))
        is_null = not getattr(node, "style", None) and node.value in ("", "~", "null")
        return None if is_null else node.value

    def mapping(self, node: yaml.MappingNode, location: Location, merges: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for key_node, value_node in node.value:
            self.count(key_node, 0, len(location))
            line = key_node.start_mark.line + 1
            key = fold(key_node.value) if isinstance(key_node, yaml.ScalarNode) else tr("(a list or mapping)")
            if key == "<<":
                self.count(key_node, 1, len(location))
                for base in value_node.value if isinstance(value_node, yaml.SequenceNode) else [value_node]:
                    values = self.plain(base, location, merges + 1)
                    for name, value in values.items() if isinstance(values, dict) else [(key, values)]:
                        merged.setdefault(name, value)
            elif key in own:
                self.count(key_node, 1, len(location))
                message = tr(
                    "{key} is also set on line {line}. Keep one of the two.",
                    key=key,
                    line=self.document.line_of((*location, key)),
                )
                self.document.problems.append(Problem(self.document.path, line, message))
                if len(self.document.problems) > limits.MISTAKES:
                    raise ProblemsError(*self.document.problems)
            else:
                self.document.line_numbers[(*location, key)] = line
                own[key] = self.plain(value_node, (*location, key), merges)
        return merged | own
