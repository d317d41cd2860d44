"""The connection, and the right to be the one instance that works.

One instance at a time polls and sends. On SQLite a file lock says which. On PostgreSQL an advisory lock does, held
by the very connection that the instance writes through: when it loses the lock, it can no longer write either.
"""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import filelock
import sqlalchemy as sa
from sqlalchemy.exc import SQLAlchemyError

from bot.language import sentences, tr
from bot.model.clock import Clock, system_clock
from bot.model.text import one_line
from bot.store import advisory_lock, backups, postgresql, recovery, schema, sqlite_files
from bot.store.errors import DamagedError, SecondInstanceError, StoreError
from bot.store.sqlite_files import Check
from bot.store.tables import REVISION
from bot.telemetry import secrets

log = logging.getLogger(__name__)


class Database:
    def __init__(self, url: str, clock: Clock = system_clock) -> None:
        self.speaks_every_second = True  # `run --once` does not, and must not be taken for hung
        self.check_on_leading = Check.QUICK  # of an SQLite file
        self.seems_damaged = False  # a statement has failed as it would in a damaged file
        self.lock = threading.RLock()
        self.term = 0  # counts the times that this instance has become the leader
        self._clock = clock
        self._closed = False
        self._connection: sa.Connection | None = None
        self._sign_of_life: advisory_lock.SignOfLife | None = None
        with self._translated():
            self._engine = _create_engine(url)
        self.is_sqlite = self._engine.dialect.name == "sqlite"
        file = self._engine.url.database if self.is_sqlite else None
        self.path = Path(file) if file else None
        self._file_lock = self.path and filelock.FileLock(f"{self.path.resolve()}.lock", thread_local=False)

    @property
    def leading(self) -> bool:
        return self._connection is not None

    def lead(self) -> bool:
        """Become the leader if nobody else is. Only the leader replaces a damaged file, or migrates."""
        with self.lock, self._translated():
            if self._connection is None and not self._closed:
                if self.path:
                    self.lock_file()
                    self._engine.dispose()
                    recovery.mend(self.path, self.check_on_leading, self._clock())
                connection = self._engine.connect()
                try:
                    if self.is_sqlite or self._take_advisory_lock(connection):
                        self._upgrade(connection)
                        self._connection, self.term = connection, self.term + 1
                finally:
                    if self._connection is None:
                        self._hang_up(connection)
            return self.leading

    def lock_file(self) -> None:
        """Keep every other Keiho from leading on this SQLite file, until `close` or `resign`."""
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

    def _take_advisory_lock(self, connection: sa.Connection) -> bool:
        taken = advisory_lock.take(connection, timed=self.speaks_every_second)
        if taken and self.speaks_every_second:
            self._sign_of_life = advisory_lock.SignOfLife(connection)
        return taken

    def has_a_leader(self) -> bool:
        """Whether any instance leads on this PostgreSQL database."""
        with self._translated(), self._engine.connect() as connection:
            return advisory_lock.is_held(connection)

    def _upgrade(self, connection: sa.Connection) -> None:
        revision = schema.revision_of(connection)
        if revision == REVISION:
            return
        if revision and self.path:
            try:
                backup = backups.make_before_migrating(self.path, revision)
            except StoreError as error:
                message = tr("the database was not upgraded, since it could not be backed up: {cause}", cause=error)
                raise StoreError(message) from None
            log.info(tr("The database was backed up to {path} before its upgrade.", path=backup))
        schema.migrate(connection)
        if revision:
            log.info(tr("The database was upgraded from schema {old} to {new}.", old=revision, new=REVISION))

    @contextmanager
    def transaction(self) -> Iterator[sa.Connection]:
        """The leader's. One thread at a time."""
        with self.lock:
            if self._connection is None:
                raise StoreError(tr("this instance is not the leader"))
            try:
                with self._translated(), self._connection.begin():
                    yield self._connection
            except StoreError as error:
                # SQLAlchemy would reconnect by itself, without the lock. After any other error the lead is kept,
                # since each new term reads JMA's long feeds again.
                if not self.is_sqlite and (self._connection.invalidated or postgresql.is_demoted(error.__context__)):
                    self._step_down()
                raise

    @contextmanager
    def visit(self, *, write: bool = False) -> Iterator[sa.Connection]:
        """A transaction for anyone else: the commands, the status page. It never migrates.

        A write makes the tables where there has been no database yet, so that a team can be muted before the first run.
        """
        if self._closed:
            raise StoreError(tr("the database is closed."))
        may_create = write and not (self.path and self.path.exists())
        with self._translated(), self._engine.connect() as connection:
            revision = schema.revision_of(connection)
            if revision is None and may_create:
                schema.migrate(connection)
            else:
                schema.require_current(revision)
            try:
                with connection.execution_options(read_only=not write).begin():
                    yield connection
            finally:
                if self._closed:  # It would stay open in a pool that is gone, and Windows could not move the file.
                    connection.invalidate()

    def is_damaged(self) -> bool:
        """Examine the whole SQLite file, without holding up any writer."""
        try:
            return self.path is not None and self.path.exists() and not sqlite_files.examine(self.path, Check.FULL)
        except DamagedError:
            return True

    def _hang_up(self, connection: sa.Connection) -> None:
        if self._sign_of_life:
            self._sign_of_life.stop()
        with suppress(SQLAlchemyError):
            connection.invalidate()
            connection.close()

    def _step_down(self) -> None:
        if self._connection is not None:
            self._hang_up(self._connection)
            self._connection = None

    def resign(self) -> None:
        """Let another instance lead. This one may ask to lead again."""
        with self.lock:
            self._step_down()
            self._engine.dispose()
            if self._file_lock:
                self._file_lock.release()

    def close(self) -> None:
        self._closed = True  # A duty that is still on its way must not take the lead back.
        self.resign()

    @contextmanager
    def _translated(self) -> Iterator[None]:
        try:
            yield
        except SQLAlchemyError as error:
            cause = getattr(error, "orig", None) or error
            words = secrets.redact(one_line(str(cause)))
            if sqlite_files.means_damage(cause):
                self.seems_damaged = True
                message = tr("the database {path} is damaged ({cause}).", path=self.path, cause=words)
                raise DamagedError(message) from None
            raise StoreError(
                sentences(tr("the database failed: {cause}", cause=words), postgresql.fix(cause))
            ) from None


def _create_engine(url: str) -> sa.Engine:
    if url.startswith("sqlite"):
        options: dict[str, Any] = {"poolclass": sa.StaticPool} if url == "sqlite://" else {}
        engine = sa.create_engine(url, connect_args={"check_same_thread": False, "timeout": 5}, **options)
        sa.event.listen(engine, "connect", _prepare_sqlite)
        sa.event.listen(engine, "begin", _begin_sqlite)
        return engine
    try:
        # Without an encoding, a database made under LANG=C would answer in bytes.
        limits = {"connect_timeout": 10, "tcp_user_timeout": advisory_lock.SILENCE_MS, "client_encoding": "utf8"}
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
