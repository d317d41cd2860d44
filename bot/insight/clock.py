"""How far this machine's clock was last found to be from JMA's. All times in the database are by JMA's."""

import socket
from dataclasses import dataclass
from datetime import datetime, timedelta

import sqlalchemy as sa

from bot.model.clock import system_clock
from bot.pipeline.ledger import Ledger, Owner, Shelf
from bot.store import memory


@dataclass(frozen=True, slots=True)
class Correction:
    machine: str  # Several can share one database.
    seconds: float  # to be added to its clock


CORRECTION: Shelf[Correction] = Shelf("clock_correction", Correction, Owner.KEIHO)


def stored_correction(ledger: Ledger) -> timedelta:
    stored = ledger.get(CORRECTION)
    return timedelta(seconds=stored.seconds if stored and stored.machine == socket.gethostname() else 0)


def store_correction(ledger: Ledger, correction: timedelta) -> None:
    if correction:
        ledger.put(CORRECTION, "", Correction(socket.gethostname(), correction.total_seconds()))
    else:
        ledger.remove(CORRECTION)


def read_correction(connection: sa.Connection) -> timedelta:
    return stored_correction(memory.load_ledger(connection, [CORRECTION]))


def jma_time(connection: sa.Connection) -> datetime:
    """Return the present as the running bot takes it to be, for a command that reads or writes its times."""
    return system_clock() + read_correction(connection)
