"""YAML to plain data with line numbers.

Every value stays the text that was typed. `safe_load` would make 016000 octal, 22:00 a number and `no` a boolean,
and nothing could repair that afterwards.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from bot.documents.problems import Gravity, Problem, ProblemsError
from bot.model import limits
from bot.model.text import EncodingError, decode, fold

Location = tuple[str | int, ...]
Reader = Callable[[Path, int], bytes]

_INDENT = re.compile(r"^(?:[ \u3000\xa0]|[-－](?=[ \u3000\xa0]))*")
_KEY = re.compile(
    r"(?:^(?: |- )*|[{,] *)[\w-]+(?P<colon>[ \u3000]*：[ \u3000]*|[ \u3000]*:[\u3000\xa0][ \u3000]*|\u3000+: *)"
)
_TIGHT_KEY = re.compile(r"^((?: |- )*[A-Za-z_]+):(?=[^\s/\\])")
_WIDE_LIST = re.compile(r"(: +)［(.*)］(?=\s*(?:#.*)?$)")
_HINTS = (
    (re.compile(r"^ *\t"), "Indent with spaces, not tabs."),
    (re.compile(r"[:\[,-] +@"), 'Put quotes around a value that starts with @, as in "@channel".'),
    (re.compile(r"[\[{].*\$\{"), 'Inside brackets, put quotes around "${NAME}".'),
    (re.compile(r"[\[{][^\]}]*#"), 'YAML reads # as a comment. Put quotes around a channel, as in "#bosai".'),
    (re.compile(r'" *[、,，] *"'), 'Put brackets and plain commas around several, as in ["#one", "#two"].'),
    (re.compile("^```"), "Remove the ``` lines, which came along with the copied text."),
    (re.compile(r'"[A-Za-z]:\\'), "Write a Windows path in single quotes, or with forward slashes."),
)


@dataclass
class Document:
    path: Path
    lines: Sequence[str]
    data: Any = None
    line_numbers: dict[Location, int] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)

    def line_of(self, location: Location) -> int:
        """The line of the deepest part of `location` that is in the file."""
        found: Location = ()
        for part in location:
            if (*found, part) in self.line_numbers:
                found = (*found, part)
        return self.line_numbers.get(found, 1)

    def report(self, location: Location, message: str, gravity: Gravity = Gravity.ERROR) -> None:
        self.problems.append(Problem(self.path, self.line_of(location), message, gravity))


def read_file(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise ProblemsError(Problem(path, None, f"cannot be read: {getattr(error, 'strerror', error)}.")) from None
    if len(data) > limit:
        raise ProblemsError(Problem(path, None, f"larger than the limit of {limit // 1024:,} KB."))
    return data


def read_text(path: Path, limit: int, read: Reader = read_file) -> str:
    try:
        return decode(read(path, limit))
    except EncodingError as error:
        raise ProblemsError(Problem(path, error.line, str(error))) from None


def read_yaml(path: Path, read: Reader = read_file) -> Document:
    typed = read_text(path, limits.YAML_BYTES, read).rstrip("\x1a").split("\n")
    # A full-width space in an indent may stand for two spaces, as it looks, or for one, as it was typed.
    readings = dict.fromkeys(tuple(_half_width(line, width) for line in typed) for width in (2, 1))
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
        raise ProblemsError(Problem(path, line, "full-width spaces leave this indent in doubt. Use ordinary spaces."))
    return documents[0]


def _half_width(line: str, space_width: int) -> str:
    """Turn the punctuation of a Japanese keyboard into YAML's, and leave the values alone."""
    if not line.isascii():
        spaces = str.maketrans({"\u3000": " " * space_width, "\xa0": " ", "－": "-"})
        line = _INDENT.sub(lambda indent: indent[0].translate(spaces), line.rstrip())
        line = _KEY.sub(lambda key: key.string[key.start() : key.start("colon")] + ": ", line)
        line = re.sub(r"\u3000+(?=#)", " ", re.sub(r"^( *)＃", r"\1#", line))
        line = _WIDE_LIST.sub(r"\1[\2]", line)
    return _TIGHT_KEY.sub(r"\1: ", line.rstrip())


def _compose(document: Document) -> Document:
    text = "\n".join(document.lines)
    try:
        _check_depth(document.path, text)
        root = yaml.compose(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
    except yaml.MarkedYAMLError as error:
        marks = [mark.line for mark in (error.problem_mark, error.context_mark) if mark]
        near = [min(line, len(document.lines) - 1) for line in marks] or [0]
        unclosed = "flow" in (error.context or "") or "quoted" in (error.context or "")
        suspects = [*near, *range(near[-1], -1, -1)] if unclosed else near  # An open bracket shows only later.
        hints = ((n, hint) for n in suspects for pattern, hint in _HINTS if pattern.search(document.lines[n]))
        line, hint = next(hints, (near[-1 if unclosed else 0], "Check the indent, brackets and quotes."))
        # Only the cause is quoted, never the line: it may hold a secret.
        raise ProblemsError(Problem(document.path, line + 1, f"not valid YAML: {error.problem}. {hint}")) from None
    except yaml.YAMLError:
        control = re.search("[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]", text)
        line = text.count("\n", 0, control.start() if control else 0) + 1
        raise ProblemsError(Problem(document.path, line, "a control character is in the text. Remove it.")) from None
    document.data = root and _Flattener(document).plain(root, ())
    return document


def _check_depth(path: Path, text: str) -> None:
    # Composing recurses in C, where running out of stack would kill the process.
    depth = 0
    for event in yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth > limits.YAML_DEPTH:
            line = event.start_mark.line + 1 if event.start_mark else None
            raise ProblemsError(Problem(path, line, f"nested deeper than the limit of {limits.YAML_DEPTH}."))


class _Flattener:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.nodes = 0

    def plain(self, node: yaml.Node, location: Location, merges: int = 0) -> Any:
        self.nodes += 1
        if self.nodes > limits.YAML_NODES or len(location) + merges > limits.YAML_DEPTH:
            message = f"aliases expand beyond the limit of {limits.YAML_NODES:,} values or {limits.YAML_DEPTH} levels."
            raise ProblemsError(Problem(self.document.path, node.start_mark.line + 1, message))
        self.document.line_numbers.setdefault(location, node.start_mark.line + 1)
        if isinstance(node, yaml.MappingNode):
            return self.mapping(node, location, merges)
        if isinstance(node, yaml.SequenceNode):
            return [self.plain(item, (*location, index), merges) for index, item in enumerate(node.value)]
        line = self.document.lines[min(node.end_mark.line, len(self.document.lines) - 1)]
        if node.value.endswith((",", "、")) and re.match(r" +#\S", line[node.end_mark.column :]):
            self.document.report(location, 'YAML reads the rest of this line as a comment. Write ["#one", "#two"].')
        is_null = not getattr(node, "style", None) and node.value in ("", "~", "null")
        return None if is_null else node.value

    def mapping(self, node: yaml.MappingNode, location: Location, merges: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for key_node, value_node in node.value:
            line = key_node.start_mark.line + 1
            key = fold(key_node.value) if isinstance(key_node, yaml.ScalarNode) else "(a list or mapping)"
            if key == "<<":
                for base in value_node.value if isinstance(value_node, yaml.SequenceNode) else [value_node]:
                    values = self.plain(base, location, merges + 1)
                    merged = (values if isinstance(values, dict) else {key: values}) | merged
            elif key in own:
                message = f"{key} is also set on line {self.document.line_of((*location, key))}. Keep one of the two."
                self.document.problems.append(Problem(self.document.path, line, message))
            else:
                self.document.line_numbers[(*location, key)] = line
                own[key] = self.plain(value_node, (*location, key), merges)
        return merged | own
