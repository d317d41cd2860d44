"""A limit that all of a sender's destinations share, and whose size is known only from its refusals.

Slack has one for each workspace. Its answer is the same as for one channel's own limit, which must hold up no other.
"""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

_SEVERAL = 3  # destinations that are told to wait at the same time, for the limit to be taken as shared
_SPAN = timedelta(minutes=1)  # of such limits: no pause is longer, and it is taken to bite for so long after one
_NEVER = datetime.min.replace(tzinfo=UTC)


@dataclass(frozen=True, slots=True)
class _Refusal:
    priority: int
    until: datetime


class SharedLimit:
    def __init__(self, apart: timedelta) -> None:
        self._apart = apart
        self._refusals: dict[str, _Refusal] = {}  # by destination
        self._bites_until = self._next_send = _NEVER

    def refused(self, destination: str, priority: int, now: datetime, wait: timedelta) -> None:
        until = now + min(wait, _SPAN)
        self._refusals = {to: refusal for to, refusal in self._refusals.items() if refusal.until > now}
        self._refusals[destination] = _Refusal(priority, until)
        if len(self._refusals) >= _SEVERAL:
            self._bites_until = until + _SPAN

    def sent(self, now: datetime) -> None:
        self._next_send = now + self._apart

    def forget(self) -> None:
        self._refusals = {}
        self._bites_until = self._next_send = _NEVER

    def due(self, priority: int, now: datetime) -> datetime:
        """While it bites, posts go one by one, so that the worst news gets what there is.

        They pause for as long as one that is as urgent has been told to. Worse news still gets its try.
        """
        if now >= self._bites_until:
            return now
        pauses = [refusal.until for refusal in self._refusals.values() if refusal.priority >= priority]
        return max([self._next_send, *pauses])
