"""The first tables."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _required(type_: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, type_, nullable=False) for name in names]


def upgrade() -> None:
    serial = sa.BigInteger().with_variant(sa.Integer, "sqlite")
    op.create_table(
        "entries",
        *_required(sa.Text, "id", "feed", "url", "telegram", "office", "state"),
        *_required(sa.DateTime, "published_at", "seen_at", "due_at"),
        *_required(sa.Integer, "attempts"),
        sa.Column("error", sa.Text),
        sa.Column("body", sa.LargeBinary),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_table(
        "sheets",
        *_required(sa.Text, "office", "mode", "topic"),
        *_required(sa.LargeBinary, "slots"),
        sa.PrimaryKeyConstraint("office", "mode", "topic"),
    )
    op.create_table(
        "records",
        *_required(sa.Text, "shelf", "key"),
        *_required(sa.LargeBinary, "value"),
        sa.PrimaryKeyConstraint("shelf", "key"),
    )
    op.create_table(
        "journal",
        sa.Column("seq", serial, primary_key=True),
        *_required(sa.Text, "step", "offices", "note"),
        *_required(sa.DateTime, "read_at"),
        *_required(sa.LargeBinary, "source", "changes"),
    )
    op.create_table(
        "outbox",
        sa.Column("seq", serial, primary_key=True),
        *_required(sa.Text, "id", "step", "team", "destination", "parent", "first_page", "state"),
        *_required(sa.DateTime, "created_at", "due_at"),
        *_required(sa.Integer, "priority", "attempts"),
        *_required(sa.Boolean, "is_edit", "unsure", "blocked"),
        sa.Column("error", sa.Text),
        sa.Column("finished_at", sa.DateTime),
        sa.Column("receipt", sa.Text),
        sa.Column("news", sa.LargeBinary),
        *_required(sa.LargeBinary, "letter"),
        sa.UniqueConstraint("id"),
    )
    op.create_table("mutes", sa.Column("team", sa.Text, primary_key=True), *_required(sa.DateTime, "until"))
    for table, column in (("entries", "state"), ("journal", "read_at"), ("outbox", "state"), ("outbox", "created_at")):
        op.create_index(f"ix_{table}_{column}", table, [column])
