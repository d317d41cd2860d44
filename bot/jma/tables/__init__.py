"""Facts from JMA's code tables, as tools/compile_tables.py writes them."""

from importlib.resources import files


def rows(table: str) -> list[list[str]]:
    text = (files(__name__) / f"{table}.tsv").read_text("utf-8")
    return [line.split("\t") for line in text.splitlines() if not line.startswith("#")]
