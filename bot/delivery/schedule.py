"""Which letters go now. The most severe goes first, but within a destination only the foremost overtakes."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta

from bot.delivery.contract import BaseSender, Quota
from bot.delivery.shared_limit import SharedLimit
from bot.model.destinations import Channel, Destination
from bot.model.kinds import Severity
from bot.model.letters import FOREMOST
from bot.store.notes import Notes
from bot.store.outbox import Waiting

_EDITS_APART = 1.2  # times the pace; Slack allows 50 edits a minute for the whole workspace
_LIMITED_APART = 0.05  # times the pace, for posts under a shared limit: more a second than any such limit allows
_URGENT = 2 * Severity.DANGER  # the priority of a new danger warning
_RESERVED_SHARE = 5  # one send in so many of each quota is kept for what is urgent

Queue = tuple[str, bool]  # a destination, and whether these are its edits, which never hold up its posts


@dataclass(frozen=True, slots=True)
class Head:
    """The first letter of a queue."""

    letter: Waiting
    priority: int  # what waits behind counts too
    followed: bool

    @property
    def queue(self) -> Queue:
        return self.letter.destination, self.letter.is_edit


class Schedule:
    def __init__(self, senders: Mapping[Channel, BaseSender]) -> None:
        self._senders = senders
        self._not_before: dict[Queue | BaseSender, datetime] = {}  # for a sender, its next edit
        self._failing: set[str] = set()
        self._limits = {
            sender: SharedLimit(timedelta(seconds=sender.pace * _LIMITED_APART))
            for sender in senders.values()
            if sender.shares_a_limit
        }
        self._now: datetime | None = None

    def set_time(self, now: datetime, notes: Notes) -> None:
        """When the clock has stepped back, so does every wait: it is the length that was meant."""
        if self._now and now < self._now:
            step = self._now - now
            self._not_before = {key: moment - step for key, moment in self._not_before.items()}
            for limit in self._limits.values():
                limit.forget()
        self._now = now
        notes.spent = {name: [min(moment, now) for moment in times] for name, times in notes.spent.items()}

    def told_to_wait(self, head: Head, now: datetime, wait: timedelta) -> None:
        if limit := self._limit_of(head):
            limit.refused(head.letter.destination, head.priority, now, wait)

    def finished(self, queue: Queue, now: datetime, rest: timedelta, *, failed: bool) -> None:
        self._not_before[queue] = now + max(rest, timedelta(seconds=self._sender_of(queue[0]).pace))
        if failed:
            self._failing.add(queue[0])
        else:
            self._failing.discard(queue[0])

    def refund(self, destination: Destination, notes: Notes) -> None:
        """What certainly posted nothing must not use up the quota of the destinations that work."""
        quota = self._senders[destination.channel].quota(destination.address)
        if quota and notes.spent.get(quota.name):
            notes.spent[quota.name].pop()

    def choose(
        self, waiting: list[Waiting], busy: Collection[Queue], room: dict[BaseSender, int], notes: Notes, now: datetime
    ) -> tuple[list[Head], datetime | None]:
        """The letters to send, most urgent first, and when the next of the others is due."""
        retrying = Counter(self._sender_of(destination) for destination, _ in busy if destination in self._failing)
        chosen, later = [], []
        for head in _heads(waiting, busy):
            destination = Destination.parse(head.letter.destination)
            sender = self._senders[destination.channel]
            quota = sender.quota(destination.address)
            due = max(self._due(head, sender, notes, now), _next_in_quota(quota, head, notes, now))
            if due > now:
                later.append(due)
                continue
            # After a crash, whatever was chosen may have arrived. So without a look-up, only what starts at once is.
            if room[sender] <= 0 and not destination.channel.can.look_up:
                continue
            if head.letter.destination in self._failing:
                # These may hang until they time out, so they never get the last workers.
                if retrying[sender] >= max(sender.workers * 2 // 3, 1):
                    continue
                retrying[sender] += 1
            room[sender] -= 1
            chosen.append(head)
            if quota:
                notes.spent[quota.name] = [*_recent(quota, notes, now), now]
            if limit := self._limit_of(head):
                limit.sent(now)
            if head.letter.is_edit:
                self._not_before[sender] = now + timedelta(seconds=sender.pace * _EDITS_APART)
        return chosen, min(later, default=None)

    def _due(self, head: Head, sender: BaseSender, notes: Notes, now: datetime) -> datetime:
        waits = [self._not_before.get(head.queue, now)]
        if not (head.followed and head.letter.id in notes.giving_way):
            waits.append(head.letter.due_at)
        if head.letter.is_edit:
            waits.append(self._not_before.get(sender, now))
        if limit := self._limit_of(head):
            waits.append(limit.due(head.priority, now))
        return max(waits)

    def _limit_of(self, head: Head) -> SharedLimit | None:
        """Edits have a limit of their own, which the pace keeps."""
        return None if head.letter.is_edit else self._limits.get(self._sender_of(head.letter.destination))

    def _sender_of(self, destination: str) -> BaseSender:
        return self._senders[Destination.parse(destination).channel]


def _heads(waiting: list[Waiting], busy: Collection[Queue]) -> list[Head]:
    undelivered = {letter.id for letter in waiting}
    queues: dict[Queue, list[Waiting]] = defaultdict(list)
    for letter in waiting:
        queue = letter.destination, letter.is_edit
        if queue not in busy and not (letter.is_edit and letter.parent in undelivered):
            queues[queue].append(letter)
    heads = [Head(_first(own), max(letter.priority for letter in own), len(own) > 1) for own in queues.values()]
    return sorted(heads, key=lambda head: -head.priority)


def _first(queue: list[Waiting]) -> Waiting:
    """What is foremost overtakes, except the start of its own thread.

    Comfort keeps its place, since it is true only after the news ahead of it and before the news behind.
    """
    for position, letter in enumerate(queue):
        if letter.priority >= FOREMOST:
            blocked = any(ahead.reassures or ahead.id == letter.parent for ahead in queue[:position])
            return queue[0] if blocked or letter.reassures else letter
    return queue[0]


def _recent(quota: Quota, notes: Notes, now: datetime) -> list[datetime]:
    return [moment for moment in notes.spent.get(quota.name, ()) if moment > now - quota.span]


def _next_in_quota(quota: Quota | None, head: Head, notes: Notes, now: datetime) -> datetime:
    if quota is None:
        return now
    allowed = quota.sends if head.priority >= _URGENT else quota.sends - quota.sends // _RESERVED_SHARE
    recent = _recent(quota, notes, now)
    return recent[-allowed] + quota.span if len(recent) >= allowed else now
