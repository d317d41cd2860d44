"""Site lists, on the addresses of the businesses that have a postal code of their own."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import openpyxl

from benchmarks.figures import Figure, ratio
from benchmarks.pure import against_a_tenth
from bot.rules.sites import read_list
from bot.rules.sites.rows import Entry
from tools.compile_postal import Record, records


def _street(record: Record) -> str:
    return record["neighborhood"] + record["banchi"]


# How each address is written, and the share that may go unread.
FORMS: dict[str, tuple[Callable[[Record], str], float | None]] = {
    "with the prefecture": (lambda r: r["prefecture"] + r["city"] + _street(r), 1),
    "without the prefecture's 都, 府 or 県": (
        lambda r: re.sub("[都府県]$", "", r["prefecture"]) + r["city"] + _street(r),
        1,
    ),
    "without the prefecture": (lambda r: r["city"] + _street(r), 1),
    "with the postal code instead": (lambda r: f"〒{r['postal_code']} {r['city']}{_street(r)}", 1),
    "without prefecture or county": (lambda r: re.sub("^.+?郡(?=.+[町村]$)", "", r["city"]) + _street(r), 1),
    "without the municipality, which nothing settles": (_street, None),
}


def write(path: Path, businesses: Sequence[Record], form: Callable[[Record], str]) -> Path:
    rows = [("名称", "住所"), *((record["name"], form(record)) for record in businesses)]
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
    else:
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
    return path


def is_wrong(entry: Entry, record: Record) -> bool:
    """Any place but the record's own municipality or ward, even beside it."""
    return any(place.code[:5] != record["jis"] for place in entry.reading.places)


def sites(runs: int) -> Iterator[Figure]:
    businesses = list(records("office_data"))
    with TemporaryDirectory() as name:
        for what, (form, may_go_unread) in FORMS.items():
            listed = read_list(write(Path(name, "all.csv"), businesses, form))
            wrong = sum(is_wrong(*pair) for pair in zip(listed.entries, businesses, strict=True))
            unread, of = len(listed.unread), f"of {len(businesses):,}"
            yield Figure(f"Wrong, {what}", wrong, 0, of, unit="")
            yield Figure(f"Unread, {what}", 100 * unread / len(businesses), may_go_unread, f"{unread} {of}", unit="%")
        for suffix in (".csv", ".xlsx"):
            spread, form = businesses[::4][:5000], FORMS["with the prefecture"][0]
            lists = [write(Path(name, f"{step}{suffix}"), spread[::step], form) for step in (1, 10)]
            for _ in range(runs):
                times = against_a_tenth(*(partial(read_list, path) for path in lists))
                yield ratio(f"Reading 5,000 rows of {suffix}, against 500", *times, target=10)
