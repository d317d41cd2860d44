"""What became of a message, in plain words."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime

from bot.language import later, tr, tr_count
from bot.messages.lateness import LATE_IN_OUTBOX
from bot.model.clock import JST
from bot.store.messages import Copy, Message
from bot.store.outbox import Fate
from bot.web.messages.discretion import Discretion


@dataclass(frozen=True, slots=True)
class Badge:
    label: str  # marked with `later`
    tone: str


_DELIVERED, _LATE = Badge(later("Delivered"), "good"), Badge(later("Delivered late"), "caution")
_FAILED, _RETRYING = Badge(later("Not delivered"), "bad"), Badge(later("Being retried"), "bad")
_WAITING, _HELD = Badge(later("On its way"), "info"), Badge(later("Held"), "caution")
_DISCARDED, _SUPERSEDED = Badge(later("Discarded"), ""), Badge(later("Superseded"), "")
_WORST_FIRST = (_FAILED, _RETRYING, _DISCARDED, _HELD, _WAITING, _SUPERSEDED, _LATE, _DELIVERED)
_BADGES = {
    Fate.SENT: _DELIVERED,
    Fate.FAILED: _FAILED,
    Fate.PENDING: _WAITING,
    Fate.SENDING: _WAITING,
    Fate.HELD: _HELD,
    Fate.SUMMARISED: _HELD,
    Fate.DISCARDED: _DISCARDED,
    Fate.FOLDED: _SUPERSEDED,
    Fate.REPLACED: _SUPERSEDED,
}


@dataclass(frozen=True, slots=True)
class Outcome:
    copy: Copy
    recipient: str
    badge: Badge
    sentences: list[str]
    error: str  # in the words of the service


def exact(moment: datetime) -> str:
    return f"{moment.astimezone(JST):%Y-%m-%d %H:%M:%S}"


def recipients(message: Message, discretion: Discretion) -> list[tuple[str, Copy]]:
    """Name each recipient. Those that need attention come first."""
    names = discretion.recipients([copy.destination for copy in message.copies])
    named = zip(names, message.copies, strict=True)
    return sorted(named, key=lambda pair: _WORST_FIRST.index(_badge(message, pair[1])))


def outcomes(message: Message, discretion: Discretion) -> list[Outcome]:
    return [
        Outcome(copy, name, _badge(message, copy), _sentences(message, copy), _error(copy, discretion))
        for name, copy in recipients(message, discretion)
    ]


def tally(message: Message) -> list[tuple[Badge, int]]:
    counts = Counter(_badge(message, copy) for copy in message.copies)
    return [(badge, counts[badge]) for badge in _WORST_FIRST if counts[badge]]


def last_arrival(message: Message) -> datetime | None:
    arrivals = (copy.finished_at for copy in message.copies if copy.fate is Fate.SENT and copy.finished_at)
    return max(arrivals, default=None)


def _badge(message: Message, copy: Copy) -> Badge:
    if copy.fate is Fate.PENDING and copy.error:
        return _RETRYING
    return _LATE if _minutes_late(message, copy) else _BADGES[copy.fate]


def _minutes_late(message: Message, copy: Copy) -> int:
    if copy.fate is not Fate.SENT or copy.finished_at is None:
        return 0
    delay = copy.finished_at - message.written_at
    return int(delay.total_seconds() // 60) if delay >= LATE_IN_OUTBOX else 0


def _error(copy: Copy, discretion: Discretion) -> str:
    is_a_hold = copy.fate in (Fate.HELD, Fate.SUMMARISED)
    return "" if is_a_hold else discretion.error(copy.error, copy.destination)


def _sentences(message: Message, copy: Copy) -> list[str]:
    sentences = [_fate(copy)]
    if minutes := _minutes_late(message, copy):
        sentences.append(tr("That is {count} minutes after it was written.", count=minutes))
    if copy.attempts > 1:
        sentences.append(tr_count("It was tried {count} time.", "It was tried {count} times.", copy.attempts))
    if copy.fate is not Fate.SENT and copy.pages_sent:
        sentences.append(tr("{sent} of its {count} parts arrived.", sent=copy.pages_sent, count=len(copy.ids)))
    if copy.fate is not Fate.SENT and copy.unsure:
        sentences.append(tr("A try got no answer, and may have arrived."))
    return sentences


def _fate(copy: Copy) -> str:
    if copy.fate is Fate.PENDING and copy.error:
        return tr("The next try is at {time} or later.", time=exact(copy.due_at))
    sentence = {
        Fate.SENT: later("It arrived at {time}."),
        Fate.PENDING: later("It is waiting for its turn."),
        Fate.SENDING: later("It is being sent."),
        Fate.FAILED: later("Keiho gave up at {time}."),
        Fate.DISCARDED: later("It was discarded at {time}."),
        Fate.HELD: later("It is held ({reason}), and will be summarised if it still matters."),
        Fate.SUMMARISED: later("It was held ({reason}) until {time}, and then summarised if it still mattered."),
        Fate.FOLDED: later("It could not go in time, and a later message took its place at {time}."),
        Fate.REPLACED: later("A newer edit took its place at {time}."),
    }[copy.fate]
    return tr(sentence, time=exact(copy.finished_at) if copy.finished_at else "", reason=tr(copy.error))
