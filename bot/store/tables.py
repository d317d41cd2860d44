"""The schema as it is today. A change here needs a migration, and a new REVISION."""

from datetime import UTC, datetime

import sqlalchemy as sa

REVISION = "0004"


class Moment(sa.TypeDecorator[datetime]):
    """Stored as UTC without a zone, which SQLite would drop silently."""

    impl = sa.DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


_Serial = sa.BigInteger().with_variant(sa.Integer, "sqlite")

metadata = sa.MetaData()

entries = sa.Table(
    "entries",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("feed", sa.Text, nullable=False),
    sa.Column("url", sa.Text, nullable=False),
    sa.Column("telegram", sa.Text, nullable=False),
    sa.Column("office", sa.Text, nullable=False),
    sa.Column("published_at", Moment, nullable=False),
    sa.Column("seen_at", Moment, nullable=False),
    sa.Column("state", sa.Text, nullable=False, index=True),
    sa.Column("attempts", sa.Integer, nullable=False),
    sa.Column("due_at", Moment, nullable=False),
    sa.Column("error", sa.Text),
    sa.Column("body", sa.LargeBinary),  # of a telegram that was put aside
)

sheets = sa.Table(
    "sheets",
    metadata,
    sa.Column("office", sa.Text, primary_key=True),
    sa.Column("mode", sa.Text, primary_key=True),
    sa.Column("topic", sa.Text, primary_key=True),
    sa.Column("slots", sa.LargeBinary, nullable=False),
)

records = sa.Table(
    "records",
    metadata,
    sa.Column("shelf", sa.Text, primary_key=True),
    sa.Column("key", sa.Text, primary_key=True),
    sa.Column("value", sa.LargeBinary, nullable=False),
)

journal = sa.Table(
    "journal",
    metadata,
    sa.Column("seq", _Serial, primary_key=True),
    sa.Column("step", sa.Text, nullable=False),
    sa.Column("read_at", Moment, nullable=False, index=True),
    sa.Column("offices", sa.Text, nullable=False),
    sa.Column("source", sa.LargeBinary, nullable=False),
    sa.Column("changes", sa.LargeBinary, nullable=False),
    sa.Column("note", sa.Text, nullable=False),
)

outbox = sa.Table(
    "outbox",
    metadata,
    sa.Column("seq", _Serial, primary_key=True),
    sa.Column("id", sa.Text, nullable=False, unique=True),
    sa.Column("step", sa.Text, nullable=False),
    sa.Column("created_at", Moment, nullable=False, index=True),
    sa.Column("team", sa.Text, nullable=False),
    sa.Column("destination", sa.Text, nullable=False),
    sa.Column("is_edit", sa.Boolean, nullable=False),
    sa.Column("parent", sa.Text, nullable=False),
    sa.Column("first_page", sa.Text, nullable=False),
    sa.Column("priority", sa.Integer, nullable=False),
    sa.Column("letter", sa.LargeBinary, nullable=False),
    sa.Column("body", sa.Text, index=True),  # in `bodies`; without one the letter holds its own text
    sa.Column("foldable", sa.Boolean, nullable=False, server_default=sa.false()),
    sa.Column("reassures", sa.Boolean, nullable=False, server_default=sa.false()),
    sa.Column("state", sa.Text, nullable=False, index=True),
    sa.Column("attempts", sa.Integer, nullable=False),
    sa.Column("due_at", Moment, nullable=False),
    sa.Column("unsure", sa.Boolean, nullable=False),
    sa.Column("blocked", sa.Boolean, nullable=False),
    sa.Column("error", sa.Text),
    sa.Column("finished_at", Moment),
    sa.Column("receipt", sa.Text),
    sa.Index("ix_outbox_team", "team", "seq"),
    sa.Index("ix_outbox_destination", "destination", "state", "created_at"),
)

_WITH_NEWS = sa.text("news IS NOT NULL")

# What all the recipients of one message share.
bodies = sa.Table(
    "bodies",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("text", sa.Text, nullable=False),
    sa.Column("html", sa.Text, nullable=False),
    sa.Column("news", sa.LargeBinary),  # the changes that it tells of, for as long as it may be folded
    sa.Index("ix_bodies_with_news", "id", sqlite_where=_WITH_NEWS, postgresql_where=_WITH_NEWS),
)

mutes = sa.Table(
    "mutes",
    metadata,
    sa.Column("team", sa.Text, primary_key=True),
    sa.Column("until", Moment, nullable=False),
)
