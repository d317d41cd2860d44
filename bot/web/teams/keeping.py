"""What someone has uploaded or drafted, and not yet saved. It is kept in memory, for them alone."""

import secrets
import threading
from typing import Generic, TypeVar

from flask import current_app

from bot.web.access import viewer

T = TypeVar("T")

_MOST_EACH, _MOST = 5, 30

_lock = threading.Lock()


class Kept(Generic[T]):
    def __init__(self, name: str) -> None:
        self._name = name

    def put(self, value: T) -> str:
        """Return the key by which the same viewer can have it back, until newer ones push it out."""
        key, items = secrets.token_urlsafe(12), self._items()
        with _lock:
            items[viewer().name, key] = value
            own = [held for held in items if held[0] == viewer().name]
            for oldest in {*own[:-_MOST_EACH], *list(items)[:-_MOST]}:
                del items[oldest]
        return key

    def get(self, key: str | None) -> T | None:
        return self._items().get((viewer().name, key or ""))

    def drop(self, key: str) -> None:
        with _lock:
            self._items().pop((viewer().name, key), None)

    def _items(self) -> dict[tuple[str, str], T]:
        items: dict[tuple[str, str], T] = current_app.extensions.setdefault(self._name, {})
        return items
