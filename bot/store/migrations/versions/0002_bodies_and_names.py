"""A message's text and changes are stored once, however many recipients it has, and records by field name."""

import json

import sqlalchemy as sa
from alembic import op

from bot.store.migrations import by_name

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    bodies = op.create_table(
        "bodies",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("text", sa.Text, nullable=False),
        sa.Column("html", sa.Text, nullable=False),
        sa.Column("news", sa.LargeBinary),
    )
    op.add_column("outbox", sa.Column("body", sa.Text))
    for flag in ("foldable", "reassures"):
        op.add_column("outbox", sa.Column(flag, sa.Boolean, nullable=False, server_default=sa.false()))

    connection = op.get_bind()
    by_name.convert(connection)
    outbox = sa.Table("outbox", sa.MetaData(), autoload_with=connection)
    with_news = outbox.c.news.is_not(None)
    for row in connection.execute(sa.select(outbox.c.id, outbox.c.letter, outbox.c.news).where(with_news)).all():
        letter = json.loads(row.letter)
        connection.execute(bodies.insert().values(id=row.id, text=letter["text"], html=letter["html"], news=row.news))
    connection.execute(outbox.update().where(with_news).values(body=outbox.c.id, foldable=True))
    op.drop_column("outbox", "news")
