"""A limit that all of a sender's destinations share, and whose size is known only from its refusals.

Slack has one for each workspace. Its answer is the same as for one channel's own limit, which must hold up no other.
"""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

# When this many destinations are told to wait at the same time, the limit is taken to be shared.
_SEVERAL = 3
# Such limits count by the minute. No pause is longer, and the limit is taken to apply for so long after one.
_SPAN = timedelta(minutes=1)
_NEVER = datetime.min.replace(tzinfo=UTC)


@dataclass(frozen=True, slots=True)
class _Refusal:
    priority: int
    until: datetime


class SharedLimit:
    def __init__(self, apart: timedelta) -> None:
        self._apart = apart
        self._refusals: dict[str, _Refusal] = {}  # Each destination has its latest.
        self._applies_until = self._next_send = _NEVER

    def refused(self, destination: str, priority: int, now: datetime, wait: timedelta) -> None:
        until = now + min(wait, _SPAN)
        self._refusals = {to: refusal for to, refusal in self._refusals.items() if refusal.until > now}
        self._refusals[destination] = _Refusal(priority, until)
        if len(self._refusals) >= _SEVERAL:
            self._applies_until = until + _SPAN

    def sent(self, now: datetime) -> None:
        self._next_send = now + self._apart

    def forget(self) -> None:
        self._refusals = {}
        self._applies_until = self._next_send = _NEVER

    def due(self, priority: int, now: datetime) -> datetime:
        """While the limit applies, posts go one by one, so that the worst news gets what there is.

        A post pauses for as long as one that is at least as urgent has been told to. Worse news still gets its try.
        """
        if now >= self._applies_until:
            return now
        pauses = [refusal.until for refusal in self._refusals.values() if refusal.priority >= priority]
        return max([self._next_send, *pauses])
