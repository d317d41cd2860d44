"""The lock that makes one instance the leader on PostgreSQL.

A leader that is working keeps it, however long a step takes. One that is frozen or cut off falls silent, and loses it.
"""

import threading
import time
from typing import Any

import sqlalchemy as sa

SILENCE_MS = 30_000  # A leader with nothing to do still speaks every second.

_KEY = 0x4B45494A
_TIMED = "keiho leader"  # the application_name of a leader that has promised not to fall silent
_LOOK_SECONDS = 3.0
_WORKING_SHARE = 0.02  # A process that used this much of one CPU since the last look is computing.

_HOLDER = """
    FROM pg_locks JOIN pg_stat_activity USING (pid)
    WHERE locktype = 'advisory' AND granted AND objid = :key AND datname = current_database()
"""
_END_IF_SILENT = sa.text(f"""
    SELECT pg_terminate_backend(pid) {_HOLDER}
    AND application_name = :name AND wait_event_type = 'Client' AND usename = current_user
    AND state_change < clock_timestamp() - :silence * interval '1 millisecond'
""")


def take(connection: sa.Connection, *, timed: bool) -> bool:
    """Take the lock if it is free. With `timed`, this session is ended once it falls silent."""
    with connection.begin():
        if not connection.scalar(sa.select(sa.func.pg_try_advisory_lock(_KEY))):
            # The server's timeouts do not run while a leader is frozen in the middle of sending or reading.
            connection.execute(_END_IF_SILENT, {"key": _KEY, "name": _TIMED, "silence": SILENCE_MS})
            return False
        if timed:
            connection.exec_driver_sql(f"SET application_name = '{_TIMED}'")
            connection.exec_driver_sql(f"SET idle_session_timeout = {SILENCE_MS}")
            connection.exec_driver_sql(f"SET idle_in_transaction_session_timeout = {SILENCE_MS}")
            sa.event.listen(connection, "after_cursor_execute", _restart_the_timeout)
    return True


def is_held(connection: sa.Connection) -> bool:
    return bool(connection.scalar(sa.text(f"SELECT count(*) {_HOLDER}"), {"key": _KEY}))


def _restart_the_timeout(_connection: sa.Connection, cursor: Any, *arguments: Any) -> None:
    """psycopg ends an `executemany` with a Flush message, which stops the server's timer until the next statement."""
    *_, was_executemany = arguments
    if was_executemany:
        cursor.connection.execute("SELECT 1")


class SignOfLife:
    """A thread that speaks on the leader's connection while the process is computing, since a step says nothing then.

    A process that is suspended or deadlocked uses no CPU, so nothing speaks for it.
    """

    def __init__(self, connection: sa.Connection) -> None:
        self._driver: Any = connection.connection.driver_connection  # psycopg lets threads share it.
        self._stopping = threading.Event()
        threading.Thread(target=self._speak_while_working, name="sign-of-life", daemon=True).start()

    def stop(self) -> None:
        self._stopping.set()

    def _speak_while_working(self) -> None:
        used = time.process_time()
        while not self._stopping.wait(_LOOK_SECONDS):
            used_before, used = used, time.process_time()
            if used - used_before >= _WORKING_SHARE * _LOOK_SECONDS:
                self._speak()

    def _speak(self) -> None:
        # Between steps this opens a transaction, which holds no snapshot and which the next step carries on.
        try:
            self._driver.execute("SELECT 1")
        except self._driver.Error:
            self._driver.close()  # The error has spoilt the step's transaction, whose commit would not say so.
