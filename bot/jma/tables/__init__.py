"""Facts from JMA's code tables, as tools/compile_tables.py writes them."""

from importlib.resources import files


def rows(table: str, package: str | None = __name__) -> list[list[str]]:
    """A family keeps its own tables in its own package."""
    text = (files(package or __name__) / f"{table}.tsv").read_text("utf-8")
    return [line.split("\t") for line in text.splitlines() if not line.startswith("#")]
