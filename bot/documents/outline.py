"""Where each value stands in the text of a YAML file, as ruamel.yaml's parser finds it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import lru_cache
from typing import Any

from ruamel.yaml import YAML, events

from bot.model.text import fold

GAP = re.compile(r"(?:\s|#[^\n]*)*")


class Shape(Enum):
    SCALAR = auto()
    ALIAS = auto()
    LIST = auto()
    MAPPING = auto()


@dataclass
class Node:
    shape: Shape
    start: int  # This is after its anchor, if it has one.
    end: int
    name: str = ""  # This is the anchor that it has, or that an alias stands for.
    named_at: int = 0
    in_brackets: bool = False  # It is written within [] or {}, its own or a parent's.
    entries: list["Entry"] = field(default_factory=list)

    def position(self, part: str | int) -> int | None:
        """Return which of its entries has this key or index."""
        if self.shape is Shape.LIST:
            return part if isinstance(part, int) and part < len(self.entries) else None
        return next((index for index, entry in enumerate(self.entries) if entry.key == fold(str(part))), None)

    def walk(self) -> Iterator["Node"]:
        yield self
        for entry in self.entries:
            yield from entry.value.walk()


@dataclass
class Entry:
    """A key with its value, or an item of a list with its dash."""

    key: str
    start: int
    head_end: int  # The colon or the dash ends here.
    value: Node


@lru_cache(maxsize=2)  # One change looks at the same text several times.
def outline(text: str) -> Node | None:
    """Return None for a file of only comments. An alias need not have an anchor. Raises ruamel.yaml's YAMLError."""
    stream = (event for event in YAML(typ="safe", pure=True).parse(text) if _is_content(event))
    first = next(stream, None)
    return _node(text, first, stream, in_brackets=False) if first else None


def _is_content(event: Any) -> bool:
    return isinstance(event, events.NodeEvent | events.CollectionEndEvent)


def _node(text: str, event: Any, stream: Iterator[Any], *, in_brackets: bool) -> Node:
    start, name = event.start_mark.index, event.anchor or ""
    if isinstance(event, events.AliasEvent):
        return Node(Shape.ALIAS, start, event.end_mark.index, name, start, in_brackets)
    named_at = text.index(f"&{name}", start) if name else start
    start = named_at + len(name) + 1 if name else start
    if isinstance(event, events.ScalarEvent):
        end = start + len(text[start : event.end_mark.index].rstrip())
        return Node(Shape.SCALAR, start, end, name, named_at, in_brackets)
    shape = Shape.MAPPING if isinstance(event, events.MappingStartEvent) else Shape.LIST
    node = Node(shape, start, start, name, named_at, bool(event.flow_style))
    for child in stream:
        if isinstance(child, events.CollectionEndEvent):
            node.end = child.end_mark.index if node.in_brackets else node.end
            break
        node.entries.append(_entry(text, node, child, stream))
        node.end = node.entries[-1].value.end
    return node


def _entry(text: str, parent: Node, event: Any, stream: Iterator[Any]) -> Entry:
    first = _node(text, event, stream, in_brackets=parent.in_brackets)
    if parent.shape is Shape.LIST and parent.in_brackets:
        return Entry("", first.named_at, first.named_at, first)
    if parent.shape is Shape.LIST:
        dash = after_gap(text, parent.end)
        return _with_value(Entry("", dash, dash + 1, first))
    value = _node(text, next(stream), stream, in_brackets=parent.in_brackets)
    key = fold(event.value) if first.shape is Shape.SCALAR else ""
    return _with_value(Entry(key, first.named_at, after_gap(text, first.end) + 1, value))


def _with_value(entry: Entry) -> Entry:
    """The parser places an empty value at whatever follows it, which may be lines away."""
    value = entry.value
    if value.start == value.end and not value.name:
        value.start = value.end = value.named_at = entry.head_end
    return entry


def after_gap(text: str, index: int) -> int:
    """Skip spaces, line ends and comments."""
    gap = GAP.match(text, index)
    return gap.end() if gap else index
