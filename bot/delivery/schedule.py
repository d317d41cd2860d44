"""Which letters go now: the most severe first, within every pace, rest and limit."""

from collections import Counter
from collections.abc import Collection, Mapping
from datetime import datetime, timedelta

from bot.channels.contract import BaseSender, DeliveryError
from bot.delivery.failures import SETTLE
from bot.delivery.queues import Head, Queue
from bot.delivery.quotas import Quotas
from bot.delivery.shared_limit import SharedLimit
from bot.model.destinations import Channel, Destination
from bot.network.http import LONGEST_RETRY_AFTER
from bot.store.notes import Notes

# Both are multiples of the sender's pace.
_EDITS_APART = 1.2  # This keeps a whole account under 50 edits a minute.
_LIMITED_APART = 0.05  # Posts under a shared limit go one by one, but still faster than any such limit allows.


class Schedule:
    """There are two sorts of wait. A rest is our own choice after a failure, and a new foremost letter ends it.

    Every other wait binds every letter: the pace, a quota, and the time that a service has asked for.
    """

    def __init__(self, senders: Mapping[Channel, BaseSender]) -> None:
        self.quotas = Quotas(senders)
        self._senders = senders
        # The key is a queue, a letter's id, or a sender for its next edit.
        self._not_before: dict[Queue | str | BaseSender, datetime] = {}
        self._rests_until: dict[Queue, datetime] = {}
        self._failing: set[Queue] = set()
        self._limits = {
            sender: SharedLimit(timedelta(seconds=sender.pace * _LIMITED_APART))
            for sender in senders.values()
            if sender.shares_a_limit
        }
        self._now: datetime | None = None

    def set_time(self, now: datetime, notes: Notes) -> None:
        """Forget the waits that are over. If the clock has stepped back, the others step back with it."""
        step = max((self._now or now) - now, timedelta(0))
        self._now = now
        self._not_before = {key: end - step for key, end in self._not_before.items() if end - step > now}
        self._rests_until = {key: end - step for key, end in self._rests_until.items() if end - step > now}
        latest = now + timedelta(seconds=LONGEST_RETRY_AFTER)
        notes.retry_after = {to: min(end - step, latest) for to, end in notes.retry_after.items() if end - step > now}
        if step:
            for limit in self._limits.values():
                limit.forget()

    def delivered(self, head: Head, now: datetime) -> None:
        self._keep_pace(head, now)
        self._failing.discard(head.queue)
        self._rests_until.pop(head.queue, None)

    def failed(self, head: Head, error: DeliveryError, rest: timedelta, notes: Notes, now: datetime) -> None:
        self._keep_pace(head, now)
        self._failing.add(head.queue)
        self._rests_until[head.queue] = now + rest
        if error.verdict.may_have_arrived:
            self._not_before[head.letter.id] = now + SETTLE
        asked = timedelta(seconds=error.retry_after)
        self._not_before[head.queue] = max(self._not_before[head.queue], now + asked)
        if asked and not head.letter.is_edit:
            notes.retry_after[head.letter.destination] = now + asked
        limit = self._limit_of(head)
        if limit and error.asks_to_wait:
            limit.refused(head.letter.destination, head.priority, now, asked)

    def not_tried(self, head: Head, begun_at: datetime, notes: Notes) -> None:
        """Give back what choosing the letter used up."""
        self.quotas.refund(head, begun_at, notes)
        notes.hurried -= head.foremost

    def _keep_pace(self, head: Head, now: datetime) -> None:
        self._not_before[head.queue] = now + timedelta(seconds=self._sender_of(head).pace)

    def choose(
        self, ready: list[Head], busy: Collection[Queue], room: dict[BaseSender, int], notes: Notes, now: datetime
    ) -> tuple[list[Head], datetime | None]:
        """Return the letters to send, most urgent first, and the time at which the next of the others is due.

        `room` is the number of idle workers that each sender has.
        """
        dispensable = Counter(
            self._senders[Destination.parse(queue.destination).channel] for queue in busy if self._can_wait(queue)
        )
        chosen, later = [], []
        heads = sorted(ready, key=self._order)
        self.quotas.forget_old(heads, notes, now)
        for head in heads:
            sender = self._sender_of(head)
            due = self._due(head, notes, now)
            if due > now:
                later.append(due)
                continue
            # After a crash, every chosen letter may have arrived. Without a look-up, choose only what starts at once.
            if room[sender] <= 0 and not head.destination.channel.can.look_up:
                continue
            if self._can_wait(head.queue) and not _has_new_foremost(head, notes):
                if dispensable[sender] >= max(sender.workers * 2 // 3, 1):
                    continue
                dispensable[sender] += 1
            room[sender] -= 1
            chosen.append(head)
            self._begin(head, notes, now)
        return chosen, min(later, default=None)

    def _order(self, head: Head) -> tuple[int, bool]:
        return -head.priority, head.queue in self._failing

    def _can_wait(self, queue: Queue) -> bool:
        """Edits tell nobody anything, and a failing destination may hang. Neither gets a sender's last workers."""
        return queue.of_edits or queue in self._failing

    def _begin(self, head: Head, notes: Notes, now: datetime) -> None:
        self.quotas.spend(head, notes, now)
        notes.hurried |= head.foremost
        limit = self._limit_of(head)
        if limit:
            limit.sent(now)
        if head.letter.is_edit:
            sender = self._sender_of(head)
            self._not_before[sender] = now + timedelta(seconds=sender.pace * _EDITS_APART)

    def _due(self, head: Head, notes: Notes, now: datetime) -> datetime:
        letter = head.letter
        waits = [
            self._not_before.get(head.queue, now),
            self._not_before.get(letter.id, now),
            self.quotas.next_send(head, notes, now),
        ]
        if letter.is_edit:
            waits.append(self._not_before.get(self._sender_of(head), now))
        else:
            waits.append(notes.retry_after.get(letter.destination, now))
        limit = self._limit_of(head)
        if limit:
            waits.append(limit.due(head.priority, now))
        if not _has_new_foremost(head, notes):
            waits.append(self._rests_until.get(head.queue, now))
            gives_way = head.followed and letter.id in notes.giving_way
            if not gives_way:
                waits.append(letter.due_at)
        return max(waits)

    def _limit_of(self, head: Head) -> SharedLimit | None:
        """Edits have a limit of their own, which their pace keeps."""
        return None if head.letter.is_edit else self._limits.get(self._sender_of(head))

    def _sender_of(self, head: Head) -> BaseSender:
        return self._senders[head.destination.channel]


def _has_new_foremost(head: Head, notes: Notes) -> bool:
    """Each foremost letter ends its queue's rest once. If that try fails too, the queue rests again."""
    return not head.foremost <= notes.hurried
