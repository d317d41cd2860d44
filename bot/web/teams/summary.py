"""A team's file in the words of its forms, and what differs between two versions of it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from difflib import unified_diff
from itertools import islice
from typing import Any

from bot.documents.reading import Location
from bot.documents.rewriting import value_at
from bot.language import tr
from bot.web.teams.fields import Fact, as_list
from bot.web.teams.notify import Offer
from bot.web.teams.parts import Part, parts

_LONGEST_DIFF = 2000


@dataclass(frozen=True, slots=True)
class Entry:
    title: str  # It is empty for a part that is not a list.
    facts: list[Fact]
    index: int | None = None


@dataclass(frozen=True, slots=True)
class Difference:
    where: str
    label: str
    before: str
    after: str


def entries(part: Part, data: Any) -> list[Entry]:
    if not part.adding:
        return [Entry("", part.group.own_facts(data))]
    found = []
    for index, item in enumerate(as_list(value_at(data, (part.key,)))):
        name, facts = value_at(item, ("name",)), part.group.facts(item)
        is_named = isinstance(name, str) and bool(name)
        found.append(Entry(name if is_named else tr("No. {number}", number=index + 1), facts[is_named:], index))
    return found


def location_of(part: Part, index: int | None) -> Location:
    return (part.key, index or 0) if part.adding else ()


def differences(before: Any, after: Any) -> list[Difference]:
    """A value that comes through an alias counts wherever it is used, which the difference of the texts would hide."""
    found: list[Difference] = []
    for part in parts(Offer()).values():
        old, new = _by_title(entries(part, before)), _by_title(entries(part, after))
        if len(old) == len(new) and old.keys() != new.keys():
            renamed = dict(zip(old, new, strict=True))
            found += (Difference(part.title, tr("Name"), was, now) for was, now in renamed.items() if was != now)
            old = {renamed[title]: facts for title, facts in old.items()}
        for title in {**old, **new}:
            found += _of_entry(part, title, old.get(title), new.get(title))
        if [title for title in old if title in new] != [title for title in new if title in old]:
            found.append(Difference(part.title, tr("Order"), "\n".join(old), "\n".join(new)))
    return found


def _by_title(listed: list[Entry]) -> dict[str, dict[str, str]]:
    seen, found = Counter[str](), {}
    for entry in listed:
        seen[entry.title] += 1
        found[f"{entry.title} ({seen[entry.title]})" if seen[entry.title] > 1 else entry.title] = dict(entry.facts)
    return found


def _of_entry(part: Part, title: str, old: dict[str, str] | None, new: dict[str, str] | None) -> Iterator[Difference]:
    where = tr("{label}: {value}", label=part.title, value=title) if title else part.title
    if old is None or new is None:
        label = tr("Added") if old is None else tr("Removed")
        yield Difference(where, label, _lines(old), _lines(new))
        return
    for label in {**old, **new}:
        if old.get(label) != new.get(label):
            yield Difference(where, label, old.get(label, ""), new.get(label, ""))


def _lines(facts: dict[str, str] | None) -> str:
    return "\n".join(tr("{label}: {value}", label=label, value=text) for label, text in (facts or {}).items())


def diff_lines(before: str, after: str) -> Iterable[str]:
    """Each line starts with `+`, `-`, a space, or `@` where lines are skipped."""
    return islice(unified_diff(before.splitlines(), after.splitlines(), lineterm="", n=2), 2, _LONGEST_DIFF)
