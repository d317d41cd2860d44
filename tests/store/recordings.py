"""Puts in place a database that a released Keiho wrote, as tools/record_released_database.py recorded it."""

import base64
import json
import re
from datetime import datetime
from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config

from bot import store
from bot.settings.config import load_config
from tests.support.story import write_yaml

CHANNELS = ("#thread", "#waiting", "#night", "#muted", "#asking", "#boss", "#rest", "#ops")
CHANNELS += ("#quake", "#coast", "#cut", "#chief", "#both")
_PATH = re.compile(r"FOLDER((?:/[\w.]+)*)")


def recording(revision):
    return json.loads((Path(__file__).with_name("released") / f"{revision}.json").read_text("utf-8"))


def relocated(text, folder, *, in_json=False):
    """Write each recorded path as this system would have, since Keiho keeps some records by their file's path."""

    def path(found):
        native = str(folder.joinpath(*found[1].split("/")))
        return json.dumps(native, ensure_ascii=False)[1:-1] if in_json else native

    return _PATH.sub(path, text)


def _stored(value, column, folder):
    if isinstance(value, dict) and "text" in value:
        return relocated(value["text"], folder, in_json=True).encode()
    if isinstance(value, dict):
        return base64.b64decode(value["base64"])
    if value is not None and isinstance(column.type, sa.DateTime):
        return datetime.fromisoformat(value)
    if isinstance(value, str):
        return relocated(value, folder)
    return bool(value) if isinstance(column.type, sa.Boolean) else value


def install(world, revision, left_at=None):
    """`left_at` is the revision at which today's Keiho finds the database, if it is a later one."""
    recorded = recording(revision)
    for name, text in recorded["teams"].items():
        write_yaml(world.folder / "rules" / name, text)
    world.slack.posts += [post | {"text": "earlier"} for post in recorded["posts"]]
    world.slack.channels.update(CHANNELS)
    del recorded["tables"]["alembic_version"]
    engine = sa.create_engine(load_config(world.configure()).database)
    with engine.begin() as connection:
        settings = Config(attributes={"connection": connection})
        settings.set_main_option("script_location", str(Path(store.__file__).with_name("migrations")))
        command.upgrade(settings, revision)
        for name, rows in recorded["tables"].items():
            table = sa.Table(name, sa.MetaData(), autoload_with=connection)
            values = [{k: _stored(row[k], table.c[k], world.folder) for k in row if k != "seq"} for row in rows]
            connection.execute(table.insert(), values)
        command.upgrade(settings, left_at or revision)
    engine.dispose()
    return world


def new_titles(world):
    """The first lines posted since the last look, up to their places, by channel."""
    titles = {name: [title for title in world.slack.titles(name) if title != "earlier"] for name in CHANNELS}
    world.slack.posts[:] = [post | {"text": "earlier"} for post in world.slack.posts]
    return {name: [title.partition("：")[0] for title in listed] for name, listed in titles.items() if listed}
