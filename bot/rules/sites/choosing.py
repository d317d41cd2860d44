"""`where`: the rows of a list that a rule takes."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from bot.documents.problems import Gravity, did_you_mean
from bot.language import listing, tr
from bot.model.text import fold, one_line
from bot.rules.sites.lists import SiteList
from bot.rules.sites.rows import Entry

Where = Mapping[str, Collection[str]]  # It gives the values that are wanted, by heading.

_HEADINGS_SHOWN = 20


def chosen(listed: SiteList, where: Where) -> SiteList:
    """Return the list with only those rows that have one of the wanted values in each of the columns."""
    entries = listed.entries
    for heading, values in where.items():
        column, wanted = fold(heading), set(map(_comparable, values))
        entries = tuple(entry for entry in entries if not wanted.isdisjoint(map(_comparable, entry.under(column))))
    return replace(listed, entries=entries)


def _comparable(value: str) -> str:
    """Some programs export the number 1 as 1.0."""
    return re.sub(r"^(\d+)\.0+$", r"\1", fold(value))


def doubts(listed: SiteList, where: Where) -> Iterator[tuple[str, Gravity]]:
    """Say what is wrong in `where`, and which rows it may leave out by mistake."""
    for heading, values in where.items():
        lack = missing_column(listed, heading)
        if lack:
            yield lack, Gravity.ERROR
            return
        column = fold(heading)
        present = {_comparable(cell) for entry in listed.entries for cell in entry.under(column)}
        for value in values:
            if _comparable(value) not in present:
                yield tr("no row has {value} under {column}.", value=value, column=heading), Gravity.NOTE
        blank = [entry for entry in listed.entries if not entry.under(column)]
        if blank:
            yield _left_out(blank, heading), Gravity.NOTE
    if not chosen(listed, where).entries:
        yield tr("no row of {file} meets `where`, so nothing would be watched.", file=listed.path.name), Gravity.ERROR


def missing_column(listed: SiteList, heading: str) -> str:
    """Say that the list has no such column, if that is so."""
    headings = listed.headings
    if fold(heading) in map(fold, headings):
        return ""
    if not headings:
        hint = tr("Put a row of headings above its sites.")
    else:
        shown = listing(map(one_line, headings[:_HEADINGS_SHOWN]))
        hint = did_you_mean(heading, headings, tr("Its columns are {columns}.", columns=shown))
    return tr("{file} has no column called {column}. {hint}", file=listed.path.name, column=heading, hint=hint)


def _left_out(blank: list[Entry], heading: str) -> str:
    first, *others = blank
    who = tr("{first} and {count} more", first=first.label, count=len(others)) if others else first.label
    return tr("`where` leaves out the rows that have nothing under {column}: {sites}.", column=heading, sites=who)
