"""Revision 0001 stored alerts, kinds and changes by position. This rewrites them by name, as 0002 has them.

It is JSON to JSON, and uses none of today's classes or families, which are free to change.
"""

import base64
import json
import zlib
from collections.abc import Callable
from datetime import datetime
from typing import Any

import sqlalchemy as sa

Json = Any

_AT_ONCE = 1000
_LEGACY = ("VPWW50", "VPWW53", "VPWW54", "VXWW50", "VPNO50", "VPOA50", "VPFD60")
_RICHNESS = {"VPWW54": 3, "VPWW53": 2, "VXWW50": 2, "VPNO50": 1, "VPHW51": 4, "VPHW50": 2}
_LASTS = {"tornado": "until_a_time", "bulletin": "until_a_time", "outlook": "as_a_forecast"}


def convert(connection: sa.Connection) -> None:
    _rewrite(connection, "sheets", "slots", lambda data: _dump(_sheet(json.loads(data))))
    _rewrite(connection, "journal", "source", lambda data: _dump(_source(json.loads(data))))
    _rewrite(connection, "journal", "changes", _changes)
    _rewrite(connection, "outbox", "news", _changes)
    for shelf in ("holds", "acknowledgements"):
        _rewrite(connection, "records", "value", _with_changes, shelf)
    _rewrite(connection, "records", "value", _downloaded, "downloaded")


def _rewrite(connection: sa.Connection, name: str, column: str, by: Callable[[bytes], bytes], shelf: str = "") -> None:
    table = sa.Table(name, sa.MetaData(), autoload_with=connection)
    keys = list(table.primary_key)
    query = sa.select(*keys, table.c[column]).where(table.c[column].is_not(None)).order_by(*keys).limit(_AT_ONCE)
    query = query.where(table.c.shelf == shelf) if shelf else query
    update = table.update().where(*(key == sa.bindparam(f"old_{key.name}") for key in keys))
    rows = connection.execute(query).all()
    while rows:
        values = [
            {column: by(bytes(data))} | {f"old_{key.name}": part for key, part in zip(keys, identity, strict=True)}
            for *identity, data in rows
        ]
        connection.execute(update, values)
        rows = connection.execute(query.where(sa.tuple_(*keys) > tuple(rows[-1][:-1]))).all()


def _dump(value: Json) -> bytes:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":")).encode()


def _source(old: Json) -> Json:
    code = old["telegram"]
    sighted = code.startswith("VPHW") and old["headline"].startswith("【目撃情報あり】")
    new = old | {
        "legacy": code in _LEGACY,
        "partial": code == "VPNO50",
        "richness": _RICHNESS.get(code, 0) + sighted,
        "end_is_ours": old["family"] == "bulletin",
    }
    if code == "VPWS50":  # Its issued_at was each thing's own date, or our estimate.
        sent = datetime.fromisoformat(old["sent_at"]).replace(second=0)
        new |= {"snapshot": True, "as_of": old["issued_at"], "issued_at": sent.isoformat()}
    return new


def _kind(old: Json) -> Json:
    if old is None:
        return None
    key, code, name, hazard, severity = old
    family = "river" if key.startswith("river") else hazard if hazard in _LASTS else "warning"
    names = {"key": key, "code": code, "name": name, "hazard": hazard, "severity": severity}
    return names | {"family": family, "lasts": _LASTS.get(hazard, "until_lifted")}


def _alert(old: Json) -> Json:
    if old is None:
        return None
    code, name, kind, status, topic, previous, conditions, as_of, sighted, sighted_here, subject, chances = old
    new = {"area_code": code, "area_name": name, "kind": _kind(kind), "status": status, "topic": topic}
    new |= {"previous": _kind(previous), "conditions": conditions, "as_of": as_of, "subject": subject}
    if sighted:
        new |= {"facts": {"sighting": {"here": sighted_here}}, "urgent_as": 4}
    if chances:
        periods = [{"start": start, "end": end, "high": high} for start, end, high in chances]
        new["facts"] = {"chances": {"periods": periods}}
    return new


def _sheet(old: Json) -> Json:
    sources, slots = old
    return {
        "sources": [_source(source) for source in sources],
        "clear": {area: source for area, (source, alert, lifted) in slots.items() if not (alert or lifted)},
        "slots": {
            area: {"source": source, "alert": _alert(alert), "lifted": _kind(lifted)}
            for area, (source, alert, lifted) in slots.items()
            if alert or lifted
        },
    }


def _changes(packed: bytes) -> bytes:
    sources, rows = json.loads(zlib.decompress(packed))
    changes = [
        {"type": type_, "source": source, "before": _alert(before), "after": _alert(after)}
        | {"first_seen": first_seen, "details": details, "sibling": _alert(sibling)}
        for type_, before, after, source, first_seen, details, sibling in rows
    ]
    return zlib.compress(_dump({"sources": [_source(source) for source in sources], "changes": changes}), 1)


def _with_changes(data: bytes) -> bytes:
    [record] = json.loads(data)
    changes = _changes(base64.urlsafe_b64decode(record["changes"]))
    return _dump([record | {"changes": base64.urlsafe_b64encode(changes).decode()}])


def _downloaded(data: bytes) -> bytes:
    [[day, size]] = json.loads(data)
    return _dump([{"day": day, "size": size}])
