"""The tables of the record and of drills. A body now keeps its news, so nothing looks for those that have some."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

_INDEXED = {
    "outbox": ("drill",),
    "rosters": ("drill", "ended_at"),
    "alert_stays": ("drill", "area", "ended_at"),
    "stage_stays": ("drill", "ended_at"),
    "acknowledgements": ("drill", "answered_at"),
    "gaps": ("ended_at",),
}


def _required(type_: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, type_, nullable=False) for name in names]


def _optional(type_: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, type_) for name in names]


def _serial() -> sa.Column[Any]:
    return sa.Column("seq", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True)


def upgrade() -> None:
    op.add_column("outbox", sa.Column("drill", sa.Text))
    op.add_column("bodies", sa.Column("about", sa.Text))
    op.drop_index("ix_bodies_with_news", "bodies")
    _create_tables_of_drills()
    _create_tables_of_the_record()
    for table, columns in _INDEXED.items():
        for column in columns:
            op.create_index(f"ix_{table}_{column}", table, [column])
    goes_on = sa.text("ended_at IS NULL")
    for table, key in (("alert_stays", ["area", "topic"]), ("stage_stays", ["team", "site"])):
        op.create_index(f"ix_{table}_open", table, key, sqlite_where=goes_on, postgresql_where=goes_on)


def _create_tables_of_drills() -> None:
    op.create_table(
        "drills",
        sa.Column("id", sa.Text, primary_key=True),
        *_required(sa.Text, "team", "scenario", "started_by", "destinations"),
        *_required(sa.DateTime, "started_at", "seen_at"),
        *_optional(sa.DateTime, "ended_at"),
        *_optional(sa.Text, "ending"),
    )
    op.create_table("drill_presses", _serial(), *_required(sa.Text, "drill", "requests", "member"))


def _create_tables_of_the_record() -> None:
    op.create_table(
        "rosters",
        _serial(),
        *_optional(sa.Text, "drill"),
        *_required(sa.Text, "team", "called", "digest"),
        *_required(sa.DateTime, "began_at"),
        *_optional(sa.DateTime, "ended_at"),
        *_required(sa.LargeBinary, "places"),
    )
    op.create_table(
        "alert_stays",
        _serial(),
        *_optional(sa.Text, "drill", "ending"),
        *_required(sa.Text, "area", "topic", "kind", "name", "subject"),
        *_required(sa.Integer, "severity"),
        *_required(sa.Boolean, "is_event", "began_unseen"),
        *_required(sa.DateTime, "began_at", "seen_at"),
        *_optional(sa.DateTime, "ended_at", "end_seen_at"),
    )
    op.create_table(
        "stage_stays",
        _serial(),
        *_optional(sa.Text, "drill", "followed_by"),
        *_required(sa.Text, "team", "site", "name", "cause"),
        *_required(sa.Integer, "rank"),
        *_required(sa.DateTime, "began_at"),
        *_optional(sa.DateTime, "ended_at"),
    )
    op.create_table(
        "acknowledgements",
        _serial(),
        *_optional(sa.Text, "drill"),
        *_required(sa.Text, "team", "request", "member", "about"),
        *_required(sa.DateTime, "asked_at", "answered_at"),
    )
    op.create_table(
        "gaps",
        _serial(),
        *_required(sa.Text, "feed", "cause"),
        *_required(sa.DateTime, "began_at"),
        *_optional(sa.DateTime, "ended_at"),
    )
