"""Which revision a database is at, and migrating it to today's."""

import threading
from pathlib import Path

import sqlalchemy as sa

from bot.language import tr
from bot.store import postgresql
from bot.store.errors import StoreError
from bot.store.tables import REVISION

_MIGRATION_LOCK = 0x4B45494B
_ALEMBIC = threading.Lock()  # Alembic keeps its context in a global.


def revision_of(connection: sa.Connection) -> str | None:
    """Returns None for an empty database, and raises for one that a newer Keiho wrote."""
    with connection.execution_options(read_only=True).begin():
        versioned = sa.inspect(connection).has_table("alembic_version")
        revision = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar() if versioned else None
    connection.execution_options(read_only=False)
    refuse_newer(revision)
    return revision


def refuse_newer(revision: str | None) -> None:
    if revision and revision > REVISION:
        raise StoreError(
            tr(
                "the database was written by a newer Keiho (schema {theirs}; this has {ours}). Upgrade.",
                theirs=revision,
                ours=REVISION,
            )
        )


def require_current(revision: str | None) -> None:
    """An earlier release may still be running on the database, and would stop alerting if its schema changed."""
    if revision is None:
        raise StoreError(tr("the database is still empty. `keiho run` makes its tables."))
    if revision != REVISION:
        raise StoreError(
            tr(
                "the database still has an earlier Keiho's format (schema {theirs}; this has {ours}), and was left "
                "as it is. Restart `keiho run`, which upgrades it, and then try again.",
                theirs=revision,
                ours=REVISION,
            )
        )


def migrate(connection: sa.Connection) -> None:
    """Make the tables, or bring them up to date, in one transaction."""
    from alembic import command, config  # noqa: PLC0415 (slow to import, and seldom needed)

    settings = config.Config(attributes={"connection": connection})
    settings.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
    with _ALEMBIC, connection.begin():
        if connection.dialect.name == "postgresql":
            postgresql.require_unicode(connection)
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
        command.upgrade(settings, "head")
