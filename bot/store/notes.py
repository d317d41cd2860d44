"""What delivery remembers beside the outbox, as one record."""

from dataclasses import dataclass, field
from datetime import datetime

import sqlalchemy as sa
from pydantic import TypeAdapter

from bot.store.tables import records

_SHELF = "delivery"
_RECORD = records.c.shelf == _SHELF


@dataclass
class Notes:
    """This is a stored format: only add fields, with defaults."""

    copies: dict[str, int] = field(default_factory=dict)  # by letter: its tries that got no answer
    giving_way: set[str] = field(default_factory=set)  # letters that wait long only while none waits behind them
    spent: dict[str, list[datetime]] = field(default_factory=dict)  # by quota: its recent sends
    learned: dict[str, dict[str, str]] = field(default_factory=dict)  # by channel: its sender's own notes
    retry_after: dict[str, datetime] = field(default_factory=dict)  # by destination: its service's Retry-After
    hurried: set[str] = field(default_factory=set)  # foremost letters that have ended their queue's rest once
    # By quota and destination: when it used the send that is kept for its foremost letter.
    kept_room_used: dict[str, dict[str, datetime]] = field(default_factory=dict)

    def copy(self) -> "Notes":
        spent = {name: list(times) for name, times in self.spent.items()}
        used = {name: dict(times) for name, times in self.kept_room_used.items()}
        return Notes(
            copies=dict(self.copies),
            giving_way=set(self.giving_way),
            spent=spent,
            learned=dict(self.learned),
            retry_after=dict(self.retry_after),
            hurried=set(self.hurried),
            kept_room_used=used,
        )


_NOTES = TypeAdapter(Notes)


def load(connection: sa.Connection) -> Notes:
    data = connection.scalar(sa.select(records.c.value).where(_RECORD))
    return _NOTES.validate_json(data) if data else Notes()


def save(connection: sa.Connection, notes: Notes) -> None:
    connection.execute(records.delete().where(_RECORD))
    connection.execute(records.insert().values(shelf=_SHELF, key="", value=_NOTES.dump_json(notes)))
