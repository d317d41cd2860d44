"""`{column: NAME}`: whom each row of a list names."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from bot.documents.problems import Gravity, Problem
from bot.documents.reading import SEPARATORS
from bot.documents.values import half_width
from bot.language import tr
from bot.model import limits
from bot.model.destinations import Channel, Destination, Target
from bot.model.text import fold
from bot.rules.destinations import ColumnTarget
from bot.rules.sites import SiteList
from bot.rules.sites.rows import Entry

# People write these for "nobody", and Excel shows the last few when a lookup fails. Most would pass for a channel.
_NOBODY = re.compile(r"[-‐―—−ー×?/]*|なし|無し?|未定|不明|空席|n/?a|none|tbd|0|#(n/a|\w+[!?])")
_URL_OR_SECRET = re.compile(r"://|\$\{|^xox[a-z]-|^xapp-", re.IGNORECASE)


@dataclass(frozen=True)
class AddressBook:
    """What a cell needs of the config."""

    operator: tuple[Target, ...] = ()
    names: Mapping[Channel, Collection[str]] = field(default_factory=dict)  # A channel that is not here takes any.


@dataclass(frozen=True, slots=True)
class BadCell:
    identity: str  # It stays the same when the row moves.
    problem: Problem


@dataclass
class Recipient:
    """A destination that cells name, with the rows that name it."""

    targets: dict[Target, None] = field(default_factory=dict)  # There are several if their mentions differ.
    rows: dict[int, Entry] = field(default_factory=dict)  # by position in the list


class Cells:
    """It reads the cells of one team's lists, and keeps those that are bad."""

    def __init__(self, book: AddressBook) -> None:
        self._book = book
        self._read: dict[tuple[Channel, str], list[Destination | None]] = {}
        self.bad: dict[BadCell, None] = {}

    def recipients(
        self, listed: SiteList, columns: Sequence[ColumnTarget], *, has_others: bool
    ) -> dict[Destination, Recipient]:
        """A row that names nobody goes to the operator, unless `has_others` says that someone hears of every row."""
        found: dict[Destination, Recipient] = {}
        rows = listed.entries if columns else ()
        named = [[target for column in columns for target in self._targets(listed, entry, column)] for entry in rows]
        spellings = _one_spelling_each(target.destination for targets in named for target in targets)
        for position, entry in enumerate(rows):
            targets = [replace(target, destination=spellings[target.destination]) for target in named[position]]
            if not (targets or has_others):
                operator = self._book.operator or (Target(Destination(Channel.CONSOLE)),)
                targets = [replace(target, line=columns[0].line) for target in operator]
            for target in targets:
                recipient = found.setdefault(target.destination, Recipient())
                recipient.targets[target] = None
                recipient.rows[position] = entry
        return found

    def _targets(self, listed: SiteList, entry: Entry, column: ColumnTarget) -> list[Target]:
        text = "\n".join(entry.under(column.folded))
        if (column.channel, text) not in self._read:
            self._read[column.channel, text] = [self._destination(column.channel, part) for part in _parts(text)]
        named = self._read[column.channel, text]
        if not named or None in named:
            self._note(listed, entry, column, is_empty=not named)
        return [Target(to, column.mentions, column.line) for to in named if to]

    def _destination(self, channel: Channel, text: str) -> Destination | None:
        if len(text) > limits.ADDRESS_CHARACTERS or _URL_OR_SECRET.search(half_width(text)):
            return None
        try:
            address = channel.description.address(text)
        except ValueError:
            return None
        names = self._book.names.get(channel)
        return Destination(channel, address) if names is None or address in names else None

    def _note(self, listed: SiteList, entry: Entry, column: ColumnTarget, *, is_empty: bool) -> None:
        """The cell is never quoted, since what was pasted there may be a secret."""
        description = column.channel.description
        if is_empty:
            message = tr("{site} has nobody under {column}.", site=entry.label, column=column.heading)
        elif description.named:
            message = tr(
                "{site} has something under {column} that is not a name under {section} in the config.",
                site=entry.label,
                column=column.heading,
                section=".".join(description.settings_at),
            )
        else:
            message = tr(
                "{site} has something under {column} that {channel} cannot send to. Write it as under `notify`.",
                site=entry.label,
                column=column.heading,
                channel=column.channel,
            )
        problem = listed.problem(entry, message, Gravity.WARNING if is_empty else Gravity.ERROR)
        self.bad[BadCell(f"{entry.identity} {column.folded} {is_empty}", problem)] = None


def _one_spelling_each(destinations: Iterable[Destination]) -> dict[Destination, Destination]:
    """Aoki@ and aoki@ are one person. The spelling that is kept does not depend on the order of the rows."""
    people = {to: (to.channel, to.address.lower() if "@" in to.address else to.address) for to in destinations}
    kept = {people[to]: to for to in sorted(people)}
    return {to: kept[person] for to, person in people.items()}


def _parts(cell: str) -> Iterator[str]:
    """Spaces separate only what is plainly several addresses, since a name can have one in it."""
    for part in re.split(f"[{SEPARATORS}]", cell):
        words = part.split()
        if len(words) > 1 and all(re.search("^#|@", half_width(word)) for word in words):
            yield from words
        elif not _NOBODY.fullmatch(fold(part)):
            yield part.strip()
