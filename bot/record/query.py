"""Which part of the record is asked for."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta

from bot.documents.values import parse_duration
from bot.model.text import fold
from bot.rules.calendar import midnight, parse_moment


@dataclass(frozen=True, slots=True)
class Query:
    since: datetime
    until: datetime
    now: datetime
    teams: Collection[str] | None = None  # None is every team, and those that are gone too.
    # Without addresses, the answer has none of a recipient or a site, no error of delivery, and no person's name.
    addresses: bool = True

    def overlaps(self, began_at: datetime, ended_at: datetime | None) -> bool:
        return began_at <= self.until and (ended_at is None or ended_at >= self.since)


def parse_bound(text: str, now: datetime, *, end: bool = False) -> datetime:
    """Read a time, a date, or how long ago. A date that is the `end` of something includes its whole day."""
    with suppress(ValueError):
        return now - parse_duration(text)
    moment = parse_moment(text)
    is_a_date = len(re.findall(r"\d", text)) <= len("YYYYMMDD") and moment == midnight(moment) and ":" not in fold(text)
    return moment + timedelta(days=1, microseconds=-1) if end and is_a_date else moment
