"""A field stands for one key of a team's file. It shows the key's value, and reads what the form sends back.

A value that comes back as it was shown is left as it was typed, however that was spelt.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, ClassVar

from werkzeug.datastructures import MultiDict

from bot.documents import spelling
from bot.documents.problems import Problem
from bot.documents.reading import SEPARATORS, Location
from bot.language import listing, tr
from bot.model.text import fold, one_line

Sent = MultiDict[str, str]
Fact = tuple[str, str]  # This is a label, and a value in words.


@dataclass
class Control:
    """A field as the template draws it."""

    kind: str
    name: str
    label: str
    hint: str = ""
    location: Location | None = None
    values: list[str] = field(default_factory=list)
    options: list[tuple[str, str]] = field(default_factory=list)
    children: list["Control"] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    is_advanced: bool = False
    extra: Any = None

    def walk(self) -> Iterator["Control"]:
        yield self
        for child in self.children:
            yield from child.walk()

    @property
    def is_in_use(self) -> bool:
        return any(any(control.values) or control.problems for control in self.walk())

    @property
    def is_folded(self) -> bool:
        return self.is_advanced and not self.is_in_use


@dataclass(frozen=True)
class Field:
    """One line of text."""

    kind: ClassVar[str] = "text"

    key: str
    label: str
    _: KW_ONLY
    hint: str = ""
    is_advanced: bool = False

    def fits(self, value: Any) -> bool:
        return value is None or isinstance(value, str)

    def shown(self, value: Any) -> list[str]:
        return [one_line(value)] if value else []

    def written(self, values: list[str], old: Any) -> Any:
        return values[0]

    def choices(self, value: Any) -> list[tuple[str, str]]:
        return []

    def facts(self, value: Any) -> list[Fact]:
        names = dict(self.choices(value))
        return [(self.label, listing(names.get(word, word) for word in self.shown(value)))]

    def read(self, name: str, sent: Sent, old: Any) -> Any:
        values = texts(sent, name)
        if sorted(values) == sorted(self.shown(old)):
            return old
        return self.written(values, old) if values else None

    def control(self, name: str, sent: Sent | None, old: Any, at: Location) -> Control:
        values = self.shown(old) if sent is None else texts(sent, name)
        return self._control(name, at, values=values, options=self.choices(old))

    def _control(self, name: str, at: Location, **more: Any) -> Control:
        return Control(self.kind, name, self.label, self.hint, at, is_advanced=self.is_advanced, **more)


class Sentence(Field):
    kind = "sentence"


class Words(Field):
    """Several values on one line."""

    def fits(self, value: Any) -> bool:
        return all(isinstance(item, str) for item in as_list(value))

    def shown(self, value: Any) -> list[str]:
        return [listing(words_in(value))] if value else []

    def written(self, values: list[str], old: Any) -> Any:
        return one_or_list(words_in(values), old)


@dataclass(frozen=True)
class Select(Field):
    """One of some words. A word in the file that is none of them is offered too."""

    kind = "select"

    options: Mapping[str, str]  # The empty word is for leaving the key out.
    meaning: Callable[[str], object] = fold  # It is the same for two spellings of one word, and may raise ValueError.

    def shown(self, value: Any) -> list[str]:
        return list(dict.fromkeys(map(self._as_offered, words_in(value))))

    def choices(self, value: Any) -> list[tuple[str, str]]:
        return [*self.options.items(), *((word, word) for word in self.shown(value) if word not in self.options)]

    def _as_offered(self, word: str) -> str:
        try:
            meant = self.meaning(word)
            return next((option for option in self.options if option and self.meaning(option) == meant), word)
        except ValueError:
            return word


class Checks(Select):
    """Any of some words."""

    kind = "checks"

    def fits(self, value: Any) -> bool:
        return all(isinstance(item, str) for item in as_list(value))

    def written(self, values: list[str], old: Any) -> Any:
        kept = [word for word in words_in(old) if self._as_offered(word) in values]
        return one_or_list([*kept, *(word for word in values if word not in self.shown(old))], old)


@dataclass(frozen=True)
class Group(Field):
    """A mapping. Its keys that have no field stay as they are."""

    kind = "group"

    fields: Sequence[Field]
    spelt_out: Callable[[Any], Any] = lambda value: value  # It turns a short way of writing into the mapping.

    def fits(self, value: Any) -> bool:
        return value is None or isinstance(self.spelt_out(value), dict)

    def facts(self, value: Any) -> list[Fact]:
        values = self._values(value)
        return [*self.own_facts(values), *((key, spelling.inline(item)) for key, item in self._others(values).items())]

    def own_facts(self, value: Any) -> list[Fact]:
        values, found = self._values(value), []
        for own in (own for own in self.fields if values.get(own.key)):
            item = values[own.key]
            found += own.facts(item) if own.fits(item) else [(own.label, spelling.inline(item))]
        return found

    def read(self, name: str, sent: Sent, old: Any) -> Any:
        before = self._values(old)
        after = dict(before)
        for own in self.fields:
            if own.fits(before.get(own.key)):
                after[own.key] = own.read(f"{name}.{own.key}", sent, before.get(own.key))
        if all(value == before.get(key) for key, value in after.items()):
            return old
        return {key: value for key, value in after.items() if value is not None} or None

    def control(self, name: str, sent: Sent | None, old: Any, at: Location) -> Control:
        values, children = self._values(old), []
        for own in self.fields:
            here, item = (*at, own.key), values.get(own.key)
            if own.fits(item):
                children.append(own.control(f"{name}.{own.key}", sent, item, here))
            else:
                children.append(Control("yaml", f"{name}.{own.key}", own.label, "", here, [spelling.inline(item)]))
        others = spelling.inline(self._others(values)) if at and self._others(values) else ""
        return self._control(name, at, children=children, extra=others)

    def _values(self, value: Any) -> dict[str, Any]:
        values = None if value is None else self.spelt_out(value)
        return values if isinstance(values, dict) else {}

    def _others(self, values: dict[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in values.items() if all(own.key != key for own in self.fields)}


@dataclass(frozen=True)
class Rows(Field):
    """A list of mappings, with an empty one at the end for adding another."""

    kind = "rows"

    row: Group
    adding: str

    def fits(self, value: Any) -> bool:
        return all(map(self.row.fits, as_list(value)))

    def facts(self, value: Any) -> list[Fact]:
        rows = (self.row.facts(item) for item in as_list(value))
        lines = (" / ".join(tr("{label}: {value}", label=label, value=text) for label, text in row) for row in rows)
        return [(self.label, "\n".join(lines))]

    def read(self, name: str, sent: Sent, old: Any) -> Any:
        rows = [row for row in self._rows(name, sent, old) if row is not None]
        return old if rows == as_list(old) else one_or_list(rows, old)

    def control(self, name: str, sent: Sent | None, old: Any, at: Location) -> Control:
        shown = [*as_list(old), None]
        kept = shown if sent is None else self._rows(name, sent, old)
        children = []
        for index, item in enumerate(shown):
            position = -1 if kept[index] is None else sum(row is not None for row in kept[:index])
            children.append(self.row.control(f"{name}.{index}", sent, item, (*at, position)))
        removed = [] if sent is None else sent.getlist(name)
        return self._control(name, at, children=children, values=removed, extra=self.adding)

    def _rows(self, name: str, sent: Sent, old: Any) -> list[Any]:
        rows = enumerate([*as_list(old), None])
        return [None if str(at) in sent.getlist(name) else self.row.read(f"{name}.{at}", sent, row) for at, row in rows]


def texts(sent: Sent, name: str) -> list[str]:
    return list(dict.fromkeys(filter(None, map(one_line, sent.getlist(name)))))


def as_list(value: Any) -> list[Any]:
    if value is None:
        return []
    return value if isinstance(value, list) else [value]


def words_in(value: Any) -> list[str]:
    parts = (part for item in as_list(value) for part in re.split(f"[{SEPARATORS}]", str(item)))
    return list(filter(None, map(one_line, parts)))


def one_or_list(items: list[Any], old: Any) -> Any:
    return items[0] if len(items) == 1 and not isinstance(old, list) else items or None
