"""The connection, and the right to be the one instance that works.

One instance at a time polls and sends. On SQLite a file lock says which. On PostgreSQL an advisory lock does, held
by the very connection that the instance writes through: when it loses the lock, it can no longer write either.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import filelock
import sqlalchemy as sa
from sqlalchemy.exc import SQLAlchemyError

from bot.language import tr
from bot.model.text import one_line
from bot.store import postgresql
from bot.store.errors import SecondInstanceError, StoreError
from bot.store.tables import REVISION
from bot.telemetry import secrets

_LEADER_LOCK, _MIGRATION_LOCK = 0x4B45494A, 0x4B45494B
# PostgreSQL ends the session of a leader that hangs or is cut off, which frees the lock.
# A live one speaks every second.
_SILENCE_MS = 30_000
_ALEMBIC = threading.Lock()  # it keeps its context in a global


class Database:
    def __init__(self, url: str) -> None:
        self.speaks_every_second = True  # `run --once` does not, and must not be taken for hung
        self.lock = threading.RLock()
        self.term = 0  # counts the times that this instance has become the leader
        self._connection: sa.Connection | None = None
        with _translated():
            self._engine = _create_engine(url)
        self.is_sqlite = self._engine.dialect.name == "sqlite"
        file = self._engine.url.database if self.is_sqlite else None
        self.path = Path(file) if file else None
        self._file_lock = self.path and filelock.FileLock(f"{self.path.resolve()}.lock", thread_local=False)

    @property
    def leading(self) -> bool:
        return self._connection is not None

    def lead(self) -> bool:
        """Become the leader if nobody else is."""
        with self.lock, _translated():
            if self._connection is None:
                self._lock_file()
                connection = self._engine.connect()
                try:
                    if self.is_sqlite or _take_advisory_lock(connection, self.speaks_every_second):
                        _migrate(connection)
                        self._connection, self.term = connection, self.term + 1
                finally:
                    if self._connection is None:
                        connection.invalidate()
            return self.leading

    def _lock_file(self) -> None:
        if self._file_lock and not self._file_lock.is_locked:
            try:
                self._file_lock.acquire(blocking=False)
            except filelock.Timeout:
                raise SecondInstanceError(
                    tr(
                        "Another keiho is already running on {path}. "
                        "SQLite serves one instance; for several, use `database: postgresql://...`.",
                        path=self.path,
                    )
                ) from None
            except OSError as error:
                message = tr("the database {path} cannot be opened: {cause}.", path=self.path, cause=error.strerror)
                raise StoreError(message) from None

    @contextmanager
    def transaction(self) -> Iterator[sa.Connection]:
        """The leader's. One thread at a time."""
        with self.lock:
            if self._connection is None:
                raise StoreError(tr("this instance is not the leader"))
            try:
                with _translated(), self._connection.begin():
                    yield self._connection
            except StoreError:
                if not self.is_sqlite:
                    self._step_down()  # SQLAlchemy would reconnect by itself, without the lock.
                raise

    @contextmanager
    def visit(self, *, write: bool = False) -> Iterator[sa.Connection]:
        """A transaction for anyone else: the commands, the status page."""
        with _translated(), self._engine.connect() as connection:
            _migrate(connection)
            with connection.execution_options(read_only=not write).begin():
                yield connection

    def _step_down(self) -> None:
        if self._connection is not None:
            with suppress(SQLAlchemyError):
                self._connection.invalidate()
                self._connection.close()
            self._connection = None

    def close(self) -> None:
        with self.lock:
            self._step_down()
            self._engine.dispose()
            if self._file_lock:
                self._file_lock.release()


@contextmanager
def _translated() -> Iterator[None]:
    try:
        yield
    except SQLAlchemyError as error:
        cause = getattr(error, "orig", None) or error
        message = tr("the database failed: {cause}", cause=secrets.redact(one_line(str(cause))))
        raise StoreError(message + postgresql.fix(cause)) from None


def _create_engine(url: str) -> sa.Engine:
    if url.startswith("sqlite"):
        options: dict[str, Any] = {"poolclass": sa.StaticPool} if url == "sqlite://" else {}
        engine = sa.create_engine(url, connect_args={"check_same_thread": False, "timeout": 5}, **options)
        sa.event.listen(engine, "connect", _prepare_sqlite)
        sa.event.listen(engine, "begin", _begin_sqlite)
        return engine
    try:
        # Without an encoding, a database made under LANG=C would answer in bytes.
        limits = {"connect_timeout": 10, "tcp_user_timeout": _SILENCE_MS, "client_encoding": "utf8"}
        return sa.create_engine(url, connect_args=limits, pool_pre_ping=True, hide_parameters=True)
    except ImportError:
        raise StoreError(
            tr("PostgreSQL needs its driver. In Keiho's folder, run: pip install '.[postgresql]'")
        ) from None
    except ValueError:
        raise StoreError(
            tr("the database URL is not valid. Write postgresql://USER:PASSWORD@HOST:PORT/NAME.")
        ) from None


def _prepare_sqlite(connection: Any, _record: object) -> None:
    connection.isolation_level = None  # Python's driver would leave migrations outside any transaction.
    connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA synchronous = FULL")


def _begin_sqlite(connection: sa.Connection) -> None:
    # A transaction that reads and then writes fails at once if another wrote between; this one waits its turn.
    connection.exec_driver_sql("BEGIN" if connection.get_execution_options().get("read_only") else "BEGIN IMMEDIATE")


def _take_advisory_lock(connection: sa.Connection, with_timeout: bool) -> bool:
    with connection.begin():
        taken = bool(connection.scalar(sa.select(sa.func.pg_try_advisory_lock(_LEADER_LOCK))))
        if taken and with_timeout:
            connection.exec_driver_sql(f"SET idle_session_timeout = {_SILENCE_MS}")
            connection.exec_driver_sql(f"SET idle_in_transaction_session_timeout = {_SILENCE_MS}")
    return taken


def _migrate(connection: sa.Connection) -> None:
    with connection.execution_options(read_only=True).begin():
        versioned = sa.inspect(connection).has_table("alembic_version")
        revision = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar() if versioned else None
    connection.execution_options(read_only=False)
    if revision == REVISION:
        return
    if revision and revision > REVISION:
        raise StoreError(
            tr(
                "the database was written by a newer Keiho (schema {theirs}; this has {ours}). Upgrade.",
                theirs=revision,
                ours=REVISION,
            )
        )

    from alembic import command, config  # noqa: PLC0415 (slow to import, and seldom needed)

    settings = config.Config(attributes={"connection": connection})
    settings.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
    with _ALEMBIC, connection.begin():
        if connection.dialect.name == "postgresql":
            if revision is None:
                postgresql.require_unicode(connection)
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
        command.upgrade(settings, "head")
