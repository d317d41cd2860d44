"""Time is passed in everywhere; this is the one place that asks the machine for it."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta, timezone

Clock = Callable[[], datetime]

# Japan has no daylight saving, so no time zone database is needed (Windows ships none).
JST = timezone(timedelta(hours=9), "JST")


def system_clock() -> datetime:
    return datetime.now(UTC)
