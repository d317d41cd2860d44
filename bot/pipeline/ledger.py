"""What the pipeline remembers besides the state: open threads, held news, due times.

Every shelf declares who owns its records, and they last as long as that owner unless the shelf gives them an end of
their own. Splitting an owner, removing one and forgetting what is old are therefore written once, here.
"""

from collections.abc import Callable, Collection, Iterable
from copy import copy
from datetime import datetime
from enum import Enum, auto
from functools import cache
from typing import Any, Generic, TypeVar

from pydantic import ConfigDict, TypeAdapter

T = TypeVar("T")

Records = dict[tuple[str, str], bytes | None]  # They are by shelf and key, and None deletes one.


class Owner(Enum):
    KEIHO = auto()  # This is the installation as a whole.
    TEAM = auto()
    AUDIENCE = auto()
    READER = auto()  # This is one team at one destination.
    REPORT = auto()


class Shelf(Generic[T]):
    """One type of record, kept as JSON. The JSON is a stored format, so only add fields, and give them defaults."""

    def __init__(
        self,
        name: str,
        type_: type[T] | Any,
        owner: Owner,
        *,
        expires: Callable[[T], datetime | None] | None = None,
        often_read: bool = False,
    ) -> None:
        """`expires` says when a record is to be forgotten. One that is `often_read` must not be changed in place."""
        self.name = name
        self.type: Any = type_
        self.owner = owner
        self.expires = expires
        self.often_read = often_read
        SHELVES.append(self)

    def of(self, owner_id: str) -> "Shelf[T]":
        """Return the part of this shelf that belongs to one owner."""
        part = copy(self)
        part.name = f"{self.name} {owner_id}"
        return part


SHELVES: list[Shelf[Any]] = []


@cache
def _adapter(type_: Any) -> TypeAdapter[tuple[Any]]:
    return TypeAdapter(tuple[type_], config=ConfigDict(ser_json_bytes="base64", val_json_bytes="base64"))


class Ledger:
    def __init__(self, rows: Iterable[tuple[str, str, bytes]] = ()) -> None:
        self._shelves: dict[str, dict[str, bytes]] = {}
        self._parsed: dict[tuple[str, str], Any] = {}
        self._changed: Records = {}
        for shelf, key, value in rows:
            self._shelves.setdefault(shelf, {})[key] = value

    def get(self, shelf: Shelf[T], key: str = "") -> T | None:
        return self._read(shelf, key) if self.has(shelf, key) else None

    def _read(self, shelf: Shelf[T], key: str) -> T:
        value: T | None = self._parsed.get((shelf.name, key))
        if value is not None:
            return value
        parsed: T = _adapter(shelf.type).validate_json(self._shelves[shelf.name][key])[0]
        if shelf.often_read:
            self._parsed[shelf.name, key] = parsed
        return parsed

    def has(self, shelf: Shelf[Any], key: str = "") -> bool:
        return key in self._shelves.get(shelf.name, ())

    def keys(self, shelf: Shelf[Any]) -> list[str]:
        return list(self._shelves.get(shelf.name, ()))

    def items(self, shelf: Shelf[T]) -> list[tuple[str, T]]:
        return [(key, self._read(shelf, key)) for key in self.keys(shelf)]

    def put(self, shelf: Shelf[T], key: str, value: T) -> None:
        self._write(shelf, key, _adapter(shelf.type).dump_json((value,), exclude_defaults=True))
        if shelf.often_read:
            self._parsed[shelf.name, key] = value

    def _write(self, shelf: Shelf[Any], key: str, data: bytes) -> None:
        records = self._shelves.setdefault(shelf.name, {})
        if records.get(key) != data:
            records[key] = self._changed[shelf.name, key] = data
            self._parsed.pop((shelf.name, key), None)

    def remove(self, shelf: Shelf[Any], key: str = "") -> None:
        if not self.has(shelf, key):
            return
        del self._shelves[shelf.name][key]
        if not self._shelves[shelf.name]:
            del self._shelves[shelf.name]
        self._parsed.pop((shelf.name, key), None)
        self._changed[shelf.name, key] = None

    def clear(self, shelf: Shelf[Any]) -> None:
        for key in self.keys(shelf):
            self.remove(shelf, key)

    def take_changes(self) -> Records:
        changed, self._changed = self._changed, {}
        return changed

    def owners(self, shelf: Shelf[Any]) -> list[str]:
        """Return the id of each owner that has a record on the shelf."""
        prefix = f"{shelf.name} "
        return [name.removeprefix(prefix) for name in self._shelves if name.startswith(prefix)]

    def values(self, shelf: Shelf[T]) -> list[T]:
        """Return the records of every owner."""
        return [value for part in self._parts(shelf) for _, value in self.items(part)]

    def _parts(self, shelf: Shelf[T]) -> list[Shelf[T]]:
        return [shelf] if shelf.owner is Owner.KEIHO else [shelf.of(id_) for id_ in self.owners(shelf)]

    def duplicate(self, owner: Owner, id_: str, new_id: str) -> None:
        """Give a new owner a copy of all that an existing one has."""
        for shelf in _owned_by(owner):
            for key, data in list(self._shelves.get(shelf.of(id_).name, {}).items()):
                self._write(shelf.of(new_id), key, data)

    def keep_only(self, owner: Owner, ids: Collection[str]) -> None:
        """Remove all that belongs to any other owner of this sort."""
        for shelf in _owned_by(owner):
            for gone in set(self.owners(shelf)).difference(ids):
                self.clear(shelf.of(gone))

    def forget_expired(self, now: datetime) -> None:
        for shelf in SHELVES:
            if shelf.expires is None:
                continue
            for part in self._parts(shelf):
                for key, value in self.items(part):
                    end = shelf.expires(value)
                    if end is not None and end < now:
                        self.remove(part, key)


def _owned_by(owner: Owner) -> list[Shelf[Any]]:
    return [shelf for shelf in SHELVES if shelf.owner is owner]
