"""Slows the guessing of passwords, without letting one stranger lock a colleague out during a disaster."""

import threading
from dataclasses import dataclass
from datetime import datetime, timedelta

from bot.accounts.book import LONGEST_NAME
from bot.model.clock import Clock
from bot.model.text import fold

WINDOW = timedelta(minutes=15)
TRIES_AT_A_NAME_FROM_AN_ADDRESS = 5
TRIES_FROM_AN_ADDRESS = 50
TRIES_AT_A_NAME = 100


@dataclass(frozen=True, slots=True)
class _Try:
    name: str
    address: str
    at: datetime


class Throttle:
    """A try counts as failed from the moment that it starts, so sending many at once gains nothing."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._lock = threading.Lock()
        self._tries: list[_Try] = []

    def admit(self, name: str, address: str) -> timedelta | None:
        """Count a try and return None, or else return how long it must wait."""
        now, name = self._clock(), _key(name)
        with self._lock:
            self._tries = [one for one in self._tries if now - WINDOW < one.at <= now]
            at_name = [one for one in self._tries if one.name == name]
            counted = (
                ([one for one in at_name if one.address == address], TRIES_AT_A_NAME_FROM_AN_ADDRESS),
                ([one for one in self._tries if one.address == address], TRIES_FROM_AN_ADDRESS),
                (at_name, TRIES_AT_A_NAME),
            )
            waits = [tries[-most].at + WINDOW - now for tries, most in counted if len(tries) >= most]
            if waits:
                return max(waits)
            self._tries.append(_Try(name, address, now))
            return None

    def forgive(self, name: str, address: str) -> None:
        """The password was right."""
        with self._lock:
            self._tries = [one for one in self._tries if (one.name, one.address) != (_key(name), address)]


def _key(name: str) -> str:
    return fold(name[: LONGEST_NAME + 1])
