"""What the pipeline remembers besides the weather: open threads, held news, due times."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any, Generic, TypeVar

from pydantic import ConfigDict, TypeAdapter

T = TypeVar("T")

Records = dict[tuple[str, str], bytes | None]  # by shelf and key; None deletes


class Shelf(Generic[T]):
    """One type of record, kept as JSON. That is a stored format: only add fields, with defaults."""

    def __init__(self, name: str, type_: type[T] | Any) -> None:
        self.name = name
        self._type = type_

    @cached_property
    def adapter(self) -> TypeAdapter[tuple[T]]:
        config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")
        return TypeAdapter(tuple[self._type], config=config)  # type: ignore[name-defined]


class Ledger:
    def __init__(self, rows: Iterable[tuple[str, str, bytes]] = ()) -> None:
        self._shelves: dict[str, dict[str, bytes]] = defaultdict(dict)
        self._changed: Records = {}
        for shelf, key, value in rows:
            self._shelves[shelf][key] = value

    def get(self, shelf: Shelf[T], key: str = "") -> T | None:
        data = self._shelves[shelf.name].get(key)
        return None if data is None else shelf.adapter.validate_json(data)[0]

    def has(self, shelf: Shelf[Any], key: str) -> bool:
        return key in self._shelves[shelf.name]

    def keys(self, shelf: Shelf[Any]) -> list[str]:
        return list(self._shelves[shelf.name])

    def items(self, shelf: Shelf[T]) -> list[tuple[str, T]]:
        return [(key, shelf.adapter.validate_json(data)[0]) for key, data in self._shelves[shelf.name].items()]

    def put(self, shelf: Shelf[T], key: str, value: T) -> None:
        data = shelf.adapter.dump_json((value,))
        if self._shelves[shelf.name].get(key) != data:
            self._shelves[shelf.name][key] = self._changed[shelf.name, key] = data

    def remove(self, shelf: Shelf[Any], key: str = "") -> None:
        if self._shelves[shelf.name].pop(key, None) is not None:
            self._changed[shelf.name, key] = None

    def take_changes(self) -> Records:
        changed, self._changed = self._changed, {}
        return changed
