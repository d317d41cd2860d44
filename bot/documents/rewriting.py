"""Changing values in a YAML file and nothing else: comments, order, anchors and layout stay as they were typed.

Only the characters of what changes are replaced. Loading and dumping the whole file would respace every line, and would
give a removed item's comment to its neighbour.
"""

import re
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

from ruamel.yaml.error import YAMLError

from bot.documents import spelling
from bot.documents.outline import Entry, Node, Shape, after_gap, outline
from bot.documents.problems import Problem, ProblemsError, errors
from bot.documents.reading import Document, Location, read_yaml
from bot.language import tr
from bot.model.text import fold

_BOM = b"\xef\xbb\xbf"
_COMMA = re.compile(r",[ ]*")


class YamlText:
    """A file's content while it is changed. Each method raises ProblemsError if the YAML does not allow it."""

    def __init__(self, path: Path, content: bytes) -> None:
        self._path, self._original = path, content
        document = self._read(content)
        self.text = "\n".join(document.lines)
        self.data: Any = document.data or {}

    @property
    def content(self) -> bytes:
        return encoded_like(self._original, self.text)

    def get(self, *location: str | int) -> Any:
        return value_at(self.data, location)

    def put(self, location: Location, value: Any) -> None:
        """Set a value, or remove it if it is None. An index just past the end of a list adds an item.

        What is set under an anchor also changes its aliases. What is set under an alias changes that place alone.
        """
        value = _as_read(value)
        if self.get(*location) == _folded(value):
            return
        try:
            anchors = self._anchors()
            self._put(location, value)
            self._accept(anchors)
        except YAMLError:
            raise self._refusal() from None
        if value is not None and self.get(*location) != _folded(value):
            raise self._refusal()

    def swap(self, location: Location, index: int) -> None:
        """Exchange an item of a list with the next. Each takes its comments along."""
        items = [*self.get(*location)]
        items[index : index + 2] = items[index + 1], items[index]
        try:
            anchors, (node, _, rest) = self._anchors(), self._find(location)
            if rest or node.shape is not Shape.LIST:
                self._put(location, items)
            else:
                (a, b), (c, d) = (self._span(node, entry) for entry in node.entries[index : index + 2])
                self._splice(a, d, self.text[c:d] + self.text[b:c] + self.text[a:b])
            self._accept(anchors)
        except YAMLError:
            raise self._refusal() from None
        if self.get(*location) != items:
            raise self._refusal()

    def _put(self, location: Location, value: Any) -> None:
        root = outline(self.text)
        if root is None or root.shape is Shape.SCALAR:
            before = self.text.rstrip()
            self.text = (f"{before}\n" if before else "") + spelling.block(_with(None, location, value), 0) + "\n"
            return
        node, holder, rest = self._find(location)
        here = location[: len(location) - len(rest)]
        old = self.get(*here)
        if rest and node.shape is Shape.MAPPING and value is not None:
            self._add(node, len(node.entries), str(rest[0]), _with(old.get(fold(str(rest[0]))), rest[1:], value))
        elif rest and node.shape is Shape.LIST:
            self._add(node, len(node.entries), "", _with(None, rest[1:], value))
        elif rest or (value is None and self._is_merged_too(location)):
            # The value comes through an alias or a merge, so this place gets a copy of its own.
            here = here if rest else here[:-1]
            self._replace(here, _with(self.get(*here), location[len(here) :], value))
        elif value is None and holder:
            self._remove(location)
        elif node.shape is Shape.MAPPING and isinstance(value, dict) and value and node.position("<<") is None:
            self._put_keys(location, old, value)
        elif node.shape is Shape.LIST and isinstance(value, list) and value:
            self._put_items(location, old, value)
        elif holder and holder.key and _gains_company(node, old, value):
            self._put_dash_before(node)
            self._put_items(location, [old], value)
        else:
            self._replace(location, value)

    def _put_dash_before(self, node: Node) -> None:
        start = node.entries[0].start
        self._splice(start, node.end, "- " + self.text[start : node.end].replace("\n", "\n  "))

    def _put_keys(self, location: Location, old: dict[str, Any], new: dict[str, Any]) -> None:
        for key, item in new.items():
            if fold(key) not in old or old[fold(key)] != _folded(item):
                self._put((*location, key), item)
        for key in old.keys() - set(map(fold, new)):
            self._remove((*location, key))

    def _put_items(self, location: Location, old: list[Any], new: list[Any]) -> None:
        """Work from the end, so that the positions of the items before stay as they are."""
        matcher = SequenceMatcher(None, [repr(item) for item in old], [repr(_folded(item)) for item in new], False)
        for action, start, end, new_start, new_end in reversed(matcher.get_opcodes()):
            if action == "equal":
                continue
            kept = min(end - start, new_end - new_start)
            for item in reversed(new[new_start + kept : new_end]):
                self._add(self._find(location)[0], end, "", item)
            for index in reversed(range(start + kept, end)):
                self._remove((*location, index))
            for offset in range(kept):
                self._put((*location, start + offset), new[new_start + offset])

    def _find(self, location: Location) -> tuple[Node, Entry | None, Location]:
        """Return the deepest node that is written on the way, its entry, and the part of the way that is left."""
        node, holder = outline(self.text) or Node(Shape.SCALAR, 0, 0), None
        for depth, part in enumerate(location):
            position = node.position(part)
            if position is None:
                return node, holder, location[depth:]
            holder = node.entries[position]
            node = holder.value
        return node, holder, ()

    def _is_merged_too(self, location: Location) -> bool:
        return self._find(location[:-1])[0].position("<<") is not None

    def _replace(self, location: Location, value: Any) -> None:
        node, holder, _ = self._find(location)
        if holder is None:
            self._splice(node.start, node.end, spelling.block(value, 0) if value else "{}")
            return
        has_anchor = bool(node.name) and node.shape is not Shape.ALIAS
        start = node.start if has_anchor else holder.head_end
        if self._find(location[:-1])[0].in_brackets or (has_anchor and not holder.key):
            written = (" " if start > holder.start else "") + spelling.inline(value)
        else:
            written = (spelling.after_key if holder.key else spelling.after_dash)(value, self._column(holder.start))
        # A comment on the key's line stays there.
        end = node.end if node.in_brackets and "\n" not in written else self._line_end(node.end)
        first_line_end = self._line_end(start)
        comment_at = node.end if node.end <= first_line_end else start
        comment = self.text[comment_at : min(first_line_end, end)]
        first, newline, others = written.partition("\n")
        self._splice(start, end, first + (comment if comment.lstrip().startswith("#") else "") + newline + others)

    def _add(self, node: Node, position: int, key: str, value: Any) -> None:
        entries, head = node.entries, f"{spelling.inline(key)}:" if key else "-"
        if node.in_brackets:
            written = f"{head} {spelling.inline(value)}" if key else spelling.inline(value)
            if position < len(entries):
                self._splice(entries[position].start, entries[position].start, f"{written}, ")
            else:
                end = entries[-1].value.end if entries else node.end - 1
                self._splice(end, end, f", {written}" if entries else written)
            return
        column = self._column(entries[0].start)
        if key:
            written = head + spelling.after_key(value, column)
        elif entries[max(position - 1, 0)].value.in_brackets:
            written = f"- {spelling.inline(value)}"
        else:
            written = head + spelling.after_dash(value, column)
        if position:
            end = self._line_end(entries[position - 1].value.end)
            self._splice(end, end, f"\n{' ' * column}{written}")
        else:
            start = self._span(node, entries[0])[0]
            self._splice(start, start, f"{written}\n{' ' * column}")

    def _remove(self, location: Location) -> None:
        parent, entry = self._find(location[:-1])[0], self._find(location)[1]
        if entry is None or len(parent.entries) == 1:
            self._replace(location[:-1], {} if parent.shape is Shape.MAPPING else [])
        elif parent.in_brackets:
            self._remove_from_brackets(parent, entry)
        else:
            start, end = self._span(parent, entry)
            line_start = start - self._column(start)
            if self.text[line_start:start].strip():  # It is the first key after a dash.
                self._splice(start, len(self.text) - len(self.text[end:].lstrip()), "")
            else:
                self._splice(line_start, end + 1, "")

    def _remove_from_brackets(self, parent: Node, entry: Entry) -> None:
        comma = _COMMA.match(self.text, after_gap(self.text, entry.value.end))
        if comma:
            self._splice(entry.start, comma.end(), "")
            return
        comma_at = after_gap(self.text, parent.entries[-2].value.end)
        between = self.text[comma_at + 1 : entry.start]
        self._splice(comma_at, entry.value.end, between if "#" in between else "")

    def _span(self, parent: Node, entry: Entry) -> tuple[int, int]:
        """An item of a list has the comments just above it, and any entry has the comment at the end of its line."""
        if parent.in_brackets:
            return entry.start, entry.value.end
        start, column = entry.start, self._column(entry.start)
        while not entry.key and start > column:
            above = self.text.rfind("\n", 0, start - column - 1) + 1
            if not self.text.startswith(f"{' ' * column}#", above):
                break
            start = above + column
        return start, self._line_end(entry.value.end)

    def _anchors(self) -> dict[str, Any]:
        found: dict[str, Any] = {}

        def visit(node: Node, location: Location) -> None:
            if node.name and node.shape is not Shape.ALIAS:
                found[node.name] = self.get(*location)
            for index, entry in enumerate(node.entries):
                visit(entry.value, (*location, entry.key or index))

        if "&" in self.text:
            visit(self._find(())[0], ())
        return found

    def _accept(self, anchors: dict[str, Any]) -> None:
        """Read the result. An anchor that was removed, or now comes too late, first moves to its first alias."""
        for name, value in anchors.items():
            uses = [node for node in self._find(())[0].walk() if node.name == name]
            if uses and uses[0].shape is Shape.ALIAS:
                late = next((node for node in uses if node.shape is not Shape.ALIAS), None)
                if late:
                    self._splice(late.named_at, late.end, f"*{name}")
                self._splice(uses[0].start, uses[0].end, f"&{name} {spelling.inline(value)}")
        try:
            self.data = self._read(self.text.encode()).data or {}
        except ProblemsError:
            raise self._refusal() from None

    def _read(self, content: bytes) -> Document:
        document = read_yaml(self._path, lambda *_: content)
        if errors(document.problems):
            raise ProblemsError(*document.problems)
        return document

    def _refusal(self) -> ProblemsError:
        return ProblemsError(Problem(self._path, None, tr("This change can only be made in the YAML itself.")))

    def _splice(self, start: int, end: int, text: str) -> None:
        self.text = self.text[:start] + text + self.text[end:]

    def _column(self, index: int) -> int:
        return index - self.text.rfind("\n", 0, index) - 1

    def _line_end(self, index: int) -> int:
        end = self.text.find("\n", index)
        return len(self.text) if end < 0 else end


def encoded_like(original: bytes, text: str) -> bytes:
    """Return the text in UTF-8, with the line ends and the byte order mark that the original has."""
    text = text.replace("\r\n", "\n")
    content = (text.replace("\n", "\r\n") if b"\r\n" in original else text).encode(errors="replace")
    return _BOM + content if original.startswith(_BOM) else content


def value_at(data: Any, location: Location) -> Any:
    for part in location:
        if isinstance(data, dict):
            data = data.get(fold(str(part)))
        elif isinstance(data, list) and isinstance(part, int) and part < len(data):
            data = data[part]
        else:
            return None
    return data


def _gains_company(node: Node, old: Any, new: Any) -> bool:
    """Return whether indented keys are to become the first item of a list, which must not cost them their comments."""
    return node.shape is Shape.MAPPING and not node.in_brackets and isinstance(new, list) and _folded(new[:1]) == [old]


def _with(data: Any, location: Location, value: Any) -> Any:
    """Return a copy of the data that has this value in this place."""
    if not location:
        return value
    part, inner = location[0], _with(value_at(data, location[:1]), location[1:], value)
    if isinstance(part, int):
        items = data if isinstance(data, list) else []
        return [*items[:part], *([] if inner is None else [inner]), *items[part + 1 :]]
    changed = (data if isinstance(data, dict) else {}) | {fold(part): inner}
    return {key: item for key, item in changed.items() if item is not None}


def _as_read(value: Any) -> Any:
    """Keiho reads every value as text."""
    if isinstance(value, dict):
        return {str(key): _as_read(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_as_read(item) for item in value]
    if isinstance(value, bool):
        return str(value).lower()
    return None if value is None else str(value)


def _folded(value: Any) -> Any:
    if isinstance(value, dict):
        return {fold(key): _folded(item) for key, item in value.items()}
    return [_folded(item) for item in value] if isinstance(value, list) else value
