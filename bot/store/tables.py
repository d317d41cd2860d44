"""The schema as it is today. A change here needs a migration, and a new REVISION."""

from datetime import UTC, datetime

import sqlalchemy as sa

REVISION = "0005"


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
    sa.Column("drill", sa.Text, index=True),
    sa.Index("ix_outbox_team", "team", "seq"),
    sa.Index("ix_outbox_destination", "destination", "state", "created_at"),
)

# What all the recipients of one message share.
bodies = sa.Table(
    "bodies",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("text", sa.Text, nullable=False),
    sa.Column("html", sa.Text, nullable=False),
    sa.Column("news", sa.LargeBinary),  # the changes that it tells of
    sa.Column("about", sa.Text),  # the alerts, stages and sites that it speaks of, for the record
)

mutes = sa.Table(
    "mutes",
    metadata,
    sa.Column("team", sa.Text, primary_key=True),
    sa.Column("until", Moment, nullable=False),
)

drills = sa.Table(
    "drills",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("team", sa.Text, nullable=False),
    sa.Column("scenario", sa.Text, nullable=False),
    sa.Column("started_by", sa.Text, nullable=False),
    sa.Column("destinations", sa.Text, nullable=False),  # JSON
    sa.Column("started_at", Moment, nullable=False),
    sa.Column("seen_at", Moment, nullable=False),
    sa.Column("ended_at", Moment),
    sa.Column("ending", sa.Text),
)

drill_presses = sa.Table(
    "drill_presses",
    metadata,
    sa.Column("seq", _Serial, primary_key=True),
    sa.Column("drill", sa.Text, nullable=False),
    sa.Column("requests", sa.Text, nullable=False),  # JSON
    sa.Column("member", sa.Text, nullable=False),
)

# The remaining tables are the record. In each, `drill` is null for what is real, and `ended_at` for what goes on.
_GOES_ON = sa.text("ended_at IS NULL")

# What one team watched, for as long as that stayed the same.
rosters = sa.Table(
    "rosters",
    metadata,
    sa.Column("seq", _Serial, primary_key=True),
    sa.Column("drill", sa.Text, index=True),
    sa.Column("team", sa.Text, nullable=False),  # its latest name
    sa.Column("called", sa.Text, nullable=False),  # its name at the time, which its letters bear
    sa.Column("digest", sa.Text, nullable=False),
    sa.Column("began_at", Moment, nullable=False),
    sa.Column("ended_at", Moment, index=True),
    sa.Column("places", sa.LargeBinary, nullable=False),
)

# One kind's time in force in one area. All the teams and sites there share it.
alert_stays = sa.Table(
    "alert_stays",
    metadata,
    sa.Column("seq", _Serial, primary_key=True),
    sa.Column("drill", sa.Text, index=True),
    sa.Column("area", sa.Text, nullable=False, index=True),
    sa.Column("topic", sa.Text, nullable=False),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("subject", sa.Text, nullable=False),
    sa.Column("severity", sa.Integer, nullable=False),
    sa.Column("is_event", sa.Boolean, nullable=False),
    sa.Column("began_at", Moment, nullable=False),
    sa.Column("began_unseen", sa.Boolean, nullable=False),  # It may have begun earlier.
    sa.Column("seen_at", Moment, nullable=False),
    sa.Column("ended_at", Moment, index=True),
    sa.Column("end_seen_at", Moment),
    sa.Column("ending", sa.Text),
    sa.Index("ix_alert_stays_open", "area", "topic", sqlite_where=_GOES_ON, postgresql_where=_GOES_ON),
)

# One site's time at one stage.
stage_stays = sa.Table(
    "stage_stays",
    metadata,
    sa.Column("seq", _Serial, primary_key=True),
    sa.Column("drill", sa.Text, index=True),
    sa.Column("team", sa.Text, nullable=False),
    sa.Column("site", sa.Text, nullable=False),  # empty for the stage of a whole team
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("rank", sa.Integer, nullable=False),
    sa.Column("cause", sa.Text, nullable=False),
    sa.Column("began_at", Moment, nullable=False),
    sa.Column("ended_at", Moment, index=True),
    sa.Column("followed_by", sa.Text),
    sa.Index("ix_stage_stays_open", "team", "site", sqlite_where=_GOES_ON, postgresql_where=_GOES_ON),
)

acknowledgements = sa.Table(
    "acknowledgements",
    metadata,
    sa.Column("seq", _Serial, primary_key=True),
    sa.Column("drill", sa.Text, index=True),
    sa.Column("team", sa.Text, nullable=False),
    sa.Column("request", sa.Text, nullable=False),
    sa.Column("member", sa.Text, nullable=False),
    sa.Column("asked_at", Moment, nullable=False),
    sa.Column("answered_at", Moment, nullable=False, index=True),
    sa.Column("about", sa.Text, nullable=False),
)

# A time in which Keiho was not watching.
gaps = sa.Table(
    "gaps",
    metadata,
    sa.Column("seq", _Serial, primary_key=True),
    sa.Column("feed", sa.Text, nullable=False),  # empty for all
    sa.Column("cause", sa.Text, nullable=False),
    sa.Column("began_at", Moment, nullable=False),
    sa.Column("ended_at", Moment, index=True),
)
