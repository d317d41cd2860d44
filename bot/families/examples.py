"""Made-up reports, for each family's example and for the tests in team files."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import Any

from bot.jma import areas
from bot.model.kinds import Kind
from bot.model.reports import ISSUED, LIFTED, Alert, Report, Source

TOWN = "1310100"


def source(family: str, title: str, at: datetime, **fields: Any) -> Source:
    return Source("test", family, title, "test", at, at, title, **fields)


def alerts(kind: Kind, towns: Iterable[str], topic: str, *, lifted: bool = False, **fields: Any) -> tuple[Alert, ...]:
    codes = sorted(code for code in towns if code in areas.places() and len(code) == 7)
    status = LIFTED if lifted else ISSUED
    return tuple(Alert(code, areas.places()[code].name, kind, status, topic, **fields) for code in codes)


def report(made: Source, listed: Sequence[Alert], topic: str, **fields: Any) -> Report:
    return Report(made, tuple(listed), tuple(alert.area_code for alert in listed), (topic,), **fields)


def moments(now: datetime, count: int) -> list[datetime]:
    """A minute apart, and ending at `now`."""
    return [now - timedelta(minutes=back) for back in reversed(range(count))]
