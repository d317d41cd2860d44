"""What the pipeline remembers besides the weather: open threads, held news, due times."""

from collections.abc import Iterable
from functools import cache
from typing import Any, Generic, TypeVar

from pydantic import ConfigDict, TypeAdapter

T = TypeVar("T")

Records = dict[tuple[str, str], bytes | None]  # by shelf and key; None deletes


class Shelf(Generic[T]):
    """One type of record, kept as JSON. That is a stored format: only add fields, with defaults."""

    def __init__(self, name: str, type_: type[T] | Any, *, often_read: bool = False) -> None:
        self.name = name
        self.type: Any = type_
        self.often_read = often_read  # so it is kept parsed, and must not be changed in place

    def of(self, owner: str) -> "Shelf[T]":
        """The owner's own shelf of this type."""
        return Shelf(f"{self.name} {owner}", self.type, often_read=self.often_read)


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

    def has(self, shelf: Shelf[Any], key: str) -> bool:
        return key in self._shelves.get(shelf.name, ())

    def keys(self, shelf: Shelf[Any]) -> list[str]:
        return list(self._shelves.get(shelf.name, ()))

    def items(self, shelf: Shelf[T]) -> list[tuple[str, T]]:
        return [(key, self._read(shelf, key)) for key in self.keys(shelf)]

    def put(self, shelf: Shelf[T], key: str, value: T) -> None:
        data = _adapter(shelf.type).dump_json((value,), exclude_defaults=True)
        records = self._shelves.setdefault(shelf.name, {})
        if records.get(key) != data:
            records[key] = self._changed[shelf.name, key] = data
        if shelf.often_read:
            self._parsed[shelf.name, key] = value

    def remove(self, shelf: Shelf[Any], key: str = "") -> None:
        if self.has(shelf, key):
            del self._shelves[shelf.name][key]
            self._parsed.pop((shelf.name, key), None)
            self._changed[shelf.name, key] = None

    def move(self, shelf: Shelf[Any], old_key: str, new_key: str) -> None:
        if self.has(shelf, old_key):
            self.put(shelf, new_key, self._read(shelf, old_key))
            self.remove(shelf, old_key)

    def clear(self, shelf: Shelf[Any]) -> None:
        for key in self.keys(shelf):
            self.remove(shelf, key)

    def take_changes(self) -> Records:
        changed, self._changed = self._changed, {}
        return changed
