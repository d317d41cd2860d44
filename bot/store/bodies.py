"""The text of letters. A message for 500 recipients is stored once."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cache
from typing import Any
from uuid import uuid4

import sqlalchemy as sa
from pydantic import TypeAdapter

from bot.model.changes import Change
from bot.model.letters import Letter, Placement
from bot.pipeline.step import Step
from bot.state.codec import pack_changes, unpack_changes
from bot.store.record import about
from bot.store.tables import bodies, outbox

LETTER = TypeAdapter(Letter)

_INSERT = bodies.insert()
_TEXTS = sa.select(bodies.c.id, bodies.c.text, bodies.c.html).where(
    bodies.c.id.in_(sa.bindparam("ids", expanding=True))
)
_AT_ONCE = 500


def add(connection: sa.Connection, letters: Sequence[Letter], step: Step) -> dict[str, str]:
    """Returns each letter's body."""
    pack = cache(pack_changes)
    news_of = cache(lambda notice: pack(notice.changes))  # A notice is quicker to look up than all its changes.
    abouts: dict[object, str] = {}
    ids: dict[tuple[str, str, bytes | None, str | None], str] = {}
    body_of = {}
    for letter in letters:
        # Any page of a word of calm may have to be written afresh, after those before it have gone.
        message = letter.first_page if letter.first_page and letter.reassures else letter.id
        written = None if letter.placement is Placement.EDIT else step.written.get(message)
        alike = written, id(letter.stages)  # The letters of one rendering share one list.
        if written and alike not in abouts:
            abouts[alike] = about.pack(about.of_notice(*written, letter.stages))
        news = news_of(written[0]) if written else None
        body_of[letter.id] = ids.setdefault((letter.text, letter.html, news, abouts.get(alike)), uuid4().hex)
    columns = "text", "html", "news", "about"
    connection.execute(_INSERT, [dict(zip(columns, content, strict=True), id=id_) for content, id_ in ids.items()])
    return body_of


def without_body(letter: Letter) -> bytes:
    return LETTER.dump_json(replace(letter, text="", html=""), exclude_defaults=True)


def letters_in(connection: sa.Connection, rows: Sequence[Any]) -> list[Letter]:
    """From rows of the outbox that have its `letter` and `body`."""
    ids = list({row.body for row in rows if row.body})
    texts = {
        body.id: body
        for start in range(0, len(ids), _AT_ONCE)
        for body in connection.execute(_TEXTS, {"ids": ids[start : start + _AT_ONCE]})
    }
    letters = []
    for row in rows:
        letter, body = LETTER.validate_json(row.letter), texts.get(row.body)
        letters.append(replace(letter, text=body.text, html=body.html) if body and not letter.text else letter)
    return letters


class News(dict[str, list[Change]]):
    """The changes that each body tells of, read when first asked for."""

    def __init__(self, connection: sa.Connection) -> None:
        self._connection = connection

    def __missing__(self, body: str) -> list[Change]:
        packed = self._connection.scalar(sa.select(bodies.c.news).where(bodies.c.id == body))
        self[body] = unpack_changes(packed) if packed else []
        return self[body]


def prune(connection: sa.Connection, ids: Collection[str | None]) -> None:
    """Delete those of these bodies that no letter has any longer."""
    used = sa.exists().where(outbox.c.body == bodies.c.id)
    if candidates := [{"body": id_} for id_ in set(ids) if id_]:
        connection.execute(bodies.delete().where(bodies.c.id == sa.bindparam("body"), ~used), candidates)
