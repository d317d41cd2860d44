"""What Japan Post's data says of municipalities, by their five-digit codes. Each table is read when first needed."""

import gzip
import re
from collections import defaultdict
from functools import cache, lru_cache
from importlib.resources import files

from bot.rules.sites.spelling import without_aza

_LONGEST_NAME = 20


def rows(table: str) -> list[list[str]]:
    data = (files(__package__) / "tables" / table).read_bytes()
    text = (gzip.decompress(data) if table.endswith(".gz") else data).decode()
    return [line.split("\t") for line in text.splitlines() if not line.startswith("#")]


@cache
def counties() -> dict[str, str]:
    """The 郡 of each town and village that has one."""
    return {row[0]: row[1] for row in rows("counties.tsv")}


@cache
def _postcodes() -> dict[str, list[tuple[str, str]]]:
    by_start = defaultdict(list)
    for start, code, endings in rows("postcodes.tsv.gz"):
        by_start[start].append((code, endings))
    return dict(by_start)


def served_by(postcode: str) -> list[str]:
    """The municipalities that a seven-digit postal code serves. A few serve more than one."""
    return [code for code, endings in _postcodes().get(postcode[:3], ()) if postcode[3:] in endings]


@cache
def _neighbourhoods() -> dict[str, str]:
    # One string for each municipality takes a tenth of the memory of a set, and is quick enough to search.
    return {code: f" {names} " for code, names in rows("neighbourhoods.tsv.gz")}


def neighbourhood_at_start(code: str, text: str) -> str:
    """The longest 町域 of the municipality that the text starts with, or nothing."""
    names = _neighbourhoods().get(code, "")
    found = ""
    for form in dict.fromkeys((text, without_aza(text))):
        for length in range(1, min(len(form), _LONGEST_NAME) + 1):
            if f" {form[:length]}" not in names:
                break
            if f" {form[:length]} " in names and length > len(found):
                found = form[:length]
    return found


def count_neighbourhoods(code: str) -> int:
    return _neighbourhoods().get(code, " ").count(" ") - 1


@lru_cache(maxsize=4096)
def neighbourhoods_like(name: str) -> dict[str, tuple[str, ...]]:
    """Every 町域 that starts with this name, with the municipalities that have one so called."""
    found = defaultdict(list)
    for code, names in _neighbourhoods().items():
        for neighbourhood in names.split() if f" {name}" in names else ():
            if neighbourhood.startswith(name):
                found[neighbourhood].append(code)
    return {neighbourhood: tuple(codes) for neighbourhood, codes in found.items()}


@cache
def merged_towns(prefecture: str) -> dict[str, set[str]]:
    """Each 細江町 or 原町区 that longer 町域 in the prefecture start with, and the municipalities that have those."""
    found = defaultdict(set)
    for code, names in _neighbourhoods().items():
        for town in re.findall(r" (\S+?[町村区])\S", names) if code.startswith(prefecture) else ():
            found[town].add(code)
    return dict(found)
