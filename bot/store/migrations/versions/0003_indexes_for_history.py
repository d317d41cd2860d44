"""Indexes, so that nothing which runs by itself reads the whole history."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_index("ix_outbox_team", "outbox", ["team", "seq"])
    op.create_index("ix_outbox_destination", "outbox", ["destination", "state", "created_at"])
    op.create_index("ix_outbox_body", "outbox", ["body"])
    with_news = sa.text("news IS NOT NULL")
    op.create_index("ix_bodies_with_news", "bodies", ["id"], sqlite_where=with_news, postgresql_where=with_news)
