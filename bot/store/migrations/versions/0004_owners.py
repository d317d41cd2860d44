"""Teams and reports have ids, each record lies on its owner's shelf, and a report's run is one record.

A team's first id is the name that it has now. This works on JSON, and uses none of today's classes.
"""

import json
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

Json = Any
Shelves = dict[str, dict[str, Json]]
Record = tuple[str, str, Json]

_OF_REPORTS = ("reported", "reported_in_doubt", "reported_too_soon", "reported_to", "reported_calm_withdrawn")
_REPLACED = ("episodes", "debts", "held_letters", "events_told", "events_shown", "unread_sites", *_OF_REPORTS)


def upgrade() -> None:
    connection = op.get_bind()
    records = sa.Table("records", sa.MetaData(), autoload_with=connection)
    old: Shelves = defaultdict(dict)
    for row in connection.execute(sa.select(records).where(records.c.shelf.in_([*_REPLACED, "audiences"]))):
        old[row.shelf][row.key] = json.loads(bytes(row.value))[0]
    connection.execute(records.delete().where(records.c.shelf.in_(_REPLACED)))
    for shelf, key, value in (*_moved(old), *_events(old), *_teams_and_runs(old)):
        data = json.dumps([value], ensure_ascii=False, separators=(",", ":")).encode()
        connection.execute(records.insert().values(shelf=shelf, key=key, value=data))


def _moved(old: Shelves) -> Iterator[Record]:
    """These were under a key that is now the id of their owner."""
    for was, name in (("episodes", "threads"), ("debts", "owed_calm"), ("held_letters", "held_letters")):
        for owner, value in old[was].items():
            yield f"{name} {owner}", "", value
    for team, rows in {told["team"]: told["rows"] for told in old["unread_sites"].values()}.items():
        yield f"unread_rows {team}", "", rows


def _events(old: Shelves) -> Iterator[Record]:
    """An audience held the threads of its events. They now lie with each reader's other thread."""
    threads = {}
    for key, told in old["events_told"].items():
        audience, _, event = key.partition("\t")
        if audience not in old["audiences"]:
            continue
        if key in old["events_shown"]:
            yield f"events_shown {audience}", event, {"at": told["at"], "changes": old["events_shown"][key]}
        for destination, thread in told["threads"].items():
            reader = f"{old['audiences'][audience]['team']}\t{destination}"
            threads[reader, event] = thread | {"opened_at": told["at"], "hazard": told["hazard"]}
    for (reader, event), thread in threads.items():
        yield f"threads {reader}", event, thread


def _teams_and_runs(old: Shelves) -> Iterator[Record]:
    teams: dict[str, Json] = {}

    def team(name: str) -> Json:
        return teams.setdefault(name, {"team": {"name": name, "destinations": []}, "reports": {}})

    for members in old["audiences"].values():
        team(members["team"])["team"]["destinations"] += map(_as_text, members["destinations"])
    for key, due in old["reported"].items():
        name, time, rule, first_destination = key.split("\t", 3)
        readers = [_as_text(to) for to in old["reported_to"].get(key, ())] or [first_destination]
        id_ = f"{rule} {first_destination}"
        report = team(name)["reports"].setdefault(id_, {"rule": rule, "times": [], "destinations": readers})
        report["times"].append(time)
        withdrawn = (other.split("\t") for other, at in old["reported_calm_withdrawn"].items() if at == due)
        run = {
            "due": due,
            "in_doubt": old["reported_in_doubt"].get(key) == due,
            "withdrawn_from": [_destination(to) for own, to, *_ in withdrawn if own == name],
            "late": old["reported_too_soon"].get(key, ""),
        }
        yield f"report_runs {name}\t{id_}", time, run
    for name, known in teams.items():
        yield "teams", name, known


def _destination(text: str) -> Json:
    channel, _, address = text.partition(":")
    return {"channel": channel, "address": address}


def _as_text(destination: Json) -> str:
    """A destination was stored by field name or by position."""
    parts = destination.values() if isinstance(destination, dict) else destination
    return ":".join(filter(None, parts))
