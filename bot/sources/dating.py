"""What one answer from JMA's server says of the time."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime

# CloudFront keeps a feed for a minute. An answer that is much older is from a cache that cannot be trusted.
_OLDEST = 120


@dataclass(frozen=True, slots=True)
class Dating:
    """The time of an answer lies between these. A cache adds `Age`, and may either keep `Date` or write its own."""

    earliest: datetime
    latest: datetime

    @property
    def spread(self) -> timedelta:
        return self.latest - self.earliest

    def distance_to(self, moment: datetime) -> timedelta:
        return max(self.earliest - moment, moment - self.latest, timedelta(0))


def dating_of(headers: Mapping[str, str], age: int | None) -> Dating | None:
    """Return None for an answer that has no usable date, or is stale."""
    if age is None or age > _OLDEST:
        return None
    try:
        date = parsedate_to_datetime(headers.get("Date", ""))
        date = date if date.tzinfo else date.replace(tzinfo=UTC)  # The older forms name no zone, and mean GMT.
        return Dating(date, date + timedelta(seconds=age))
    except (ValueError, OverflowError):
        return None
