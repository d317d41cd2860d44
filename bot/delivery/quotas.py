"""Sharing out a quota, so that lesser news can never use up the room that worse news will need.

From the top of a quota, one send is kept for each destination that may get a foremost letter. A fifth of the rest is
kept for urgent letters. A drill may use only half of that rest.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import datetime

from bot.channels.contract import BaseSender, Quota
from bot.delivery.queues import Head
from bot.model.destinations import Channel, Destination
from bot.model.kinds import Severity
from bot.model.letters import BEHIND_ALL
from bot.store.notes import Notes

_URGENT = 2 * Severity.DANGER  # A new danger warning has this priority.


class Quotas:
    def __init__(self, senders: Mapping[Channel, BaseSender]) -> None:
        self._senders = senders
        self._kept_for: frozenset[Destination] = frozenset()
        self._count_by_quota: Counter[str] = Counter()

    def keep_room_for(self, destinations: frozenset[Destination]) -> None:
        if destinations is not self._kept_for:
            quotas = (self._quota_of(destination) for destination in destinations)
            self._count_by_quota = Counter(quota.name for quota in quotas if quota)
            self._kept_for = destinations

    def forget_old(self, heads: Iterable[Head], notes: Notes, now: datetime) -> None:
        """Call this before asking about any of these letters."""
        for quota in {self._quota_of(head.destination) for head in heads}:
            if quota:
                _forget_old(quota, notes, now)

    def next_send(self, head: Head, notes: Notes, now: datetime) -> datetime:
        """Return the time at which the letter's quota next has room for it."""
        quota = self._quota_of(head.destination)
        if quota is None:
            return now
        recent = notes.spent[quota.name]
        allowed = self._allowed(quota, head, notes)
        return recent[-allowed] + quota.span if len(recent) >= allowed else now

    def spend(self, head: Head, notes: Notes, now: datetime) -> None:
        quota = self._quota_of(head.destination)
        if quota is None:
            return
        if len(notes.spent[quota.name]) >= quota.sends - self._still_kept(quota, notes):
            notes.kept_room_used[quota.name][head.letter.destination] = now
        notes.spent[quota.name].append(now)

    def refund(self, head: Head, sent_at: datetime, notes: Notes) -> None:
        """A try that certainly posted nothing must not use up the quota of the destinations that work."""
        quota = self._quota_of(head.destination)
        if quota is None or not notes.spent.get(quota.name):
            return
        spent, used = notes.spent[quota.name], notes.kept_room_used.get(quota.name, {})
        if sent_at in spent:
            spent.remove(sent_at)
        if used.get(head.letter.destination) == sent_at:
            del used[head.letter.destination]

    def _allowed(self, quota: Quota, head: Head, notes: Notes) -> int:
        """The letter may go while the quota's recent sends are fewer than this."""
        if head.foremost:
            has_used_its_room = head.letter.destination in notes.kept_room_used[quota.name]
            own_room = 1 if head.destination in self._kept_for and not has_used_its_room else 0
            kept_for_others = max(self._still_kept(quota, notes) - own_room, 0)
            return quota.sends - kept_for_others
        open_to_all = quota.sends - self._kept(quota)
        if head.priority == BEHIND_ALL:
            return (open_to_all + 1) // 2
        return open_to_all if head.priority >= _URGENT else open_to_all - open_to_all // 5

    def _kept(self, quota: Quota) -> int:
        return quota.room_kept(self._count_by_quota[quota.name])

    def _still_kept(self, quota: Quota, notes: Notes) -> int:
        return max(self._kept(quota) - len(notes.kept_room_used[quota.name]), 0)

    def _quota_of(self, destination: Destination) -> Quota | None:
        sender = self._senders.get(destination.channel)
        return sender.quota(destination.address) if sender else None


def _forget_old(quota: Quota, notes: Notes, now: datetime) -> None:
    """Drop the sends that no longer count. One that lies ahead, because the clock has stepped back, counts from now."""
    start = now - quota.span
    spent, used = notes.spent.get(quota.name, []), notes.kept_room_used.get(quota.name, {})
    notes.spent[quota.name] = [min(moment, now) for moment in spent if moment > start]
    notes.kept_room_used[quota.name] = {to: min(moment, now) for to, moment in used.items() if moment > start}
