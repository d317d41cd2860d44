"""Telling the rows of one drill from those of another, and from what is real."""

import sqlalchemy as sa


def in_drill(table: sa.FromClause, drill: str | sa.BindParameter[str] | None) -> sa.ColumnElement[bool]:
    """No drill, or an empty one, stands for what is real.

    Written as `drill IS NULL`, the condition would lead SQLite to an index that has nearly every row.
    """
    if isinstance(drill, str) and drill:
        return table.c.drill == drill
    return sa.func.coalesce(table.c.drill, "") == ("" if drill is None else drill)
