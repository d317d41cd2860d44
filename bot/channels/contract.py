"""What every channel does for the courier."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import timedelta
from enum import StrEnum
from functools import cached_property
from typing import Protocol

from bot.language import tr
from bot.model.destinations import Destination
from bot.model.letters import Letter, Parcel


class Verdict(StrEnum):
    RETRY = "retry"  # It did not arrive, and may next time.
    UNKNOWN = "unknown"  # No answer came, so it may have arrived.
    ERRED = "erred"  # The service says that it broke, which it may have done after posting.
    BLOCKED = "blocked"  # It cannot arrive until the operator fixes something, and is kept until then.
    REJECTED = "rejected"  # The answer does not say whether the letter or the settings are at fault.
    REFUSED = "refused"  # It will never arrive as it is.
    TOO_RICH = "too_rich"  # It may arrive as plain text.

    @property
    def may_have_arrived(self) -> bool:
        return self in (Verdict.UNKNOWN, Verdict.ERRED)

    @property
    def may_pass(self) -> bool:
        """Whether the trouble may end with nobody doing anything."""
        return self is Verdict.RETRY or self.may_have_arrived


class DeliveryError(Exception):
    def __init__(self, verdict: Verdict, reason: str, retry_after: float = 0, *, rest: float = 0) -> None:
        """Both waits are in seconds. The service has asked for `retry_after`, and `rest` is the sender's own choice."""
        super().__init__(reason)
        self.verdict = verdict
        self.retry_after = retry_after
        self.rest = rest

    @property
    def asks_to_wait(self) -> bool:
        """Nothing is broken, and the service has said when to come back."""
        return self.verdict is Verdict.RETRY and self.retry_after > 0


@dataclass(frozen=True, slots=True)
class Quota:
    """All the destinations whose quota has this name may make so many sends between them, in any such span."""

    name: str
    sends: int
    span: timedelta

    def room_kept(self, destinations: int) -> int:
        """Return how many sends are kept for foremost letters, given how many destinations may get one.

        A fifth always stays open to other news. Where the rest cannot serve every destination, the room shrinks as
        they grow in number: it would speed ever fewer of them, and slow a level 5 to them all.
        """
        most = self.sends - max(self.sends // 5, 1)
        return destinations if destinations <= most else most * most // destinations


@dataclass(frozen=True, slots=True)
class Finding:
    """What a check found of one credential or destination."""

    subject: str  # This is a key of the config, or a destination.
    error: DeliveryError | None = None
    tried: bool = True  # This is false if only a post could tell.


class Sender(Protocol):
    workers: int  # So many sends may be under way at once, to different destinations.
    pace: float  # Sends to one destination are this many seconds apart.

    def send(self, parcel: Parcel) -> str:
        """Deliver and return a receipt, which replies and edits get back. Raises DeliveryError."""
        ...


class BaseSender(ABC):
    """A Sender with all else that may be asked of it. Each default suits a service that has no such thing."""

    workers = 8
    pace = 0.0
    shares_a_limit = False  # A wait that one destination is told to keep may be meant for all.
    one_limit_for_all_calls = False  # A wait that a look-up is told to keep is meant for posts too.

    @cached_property
    def notes(self) -> dict[str, str]:
        """The sender keeps here what it learns from its service, and the courier saves that across restarts."""
        return {}

    @abstractmethod
    def send(self, parcel: Parcel) -> str:
        """Deliver and return a receipt, which replies and edits get back. Raises DeliveryError."""

    def find(self, parcel: Parcel) -> str | None:
        """Return the receipt of an earlier try, or None if none arrived. Raises DeliveryError if it cannot tell."""
        raise DeliveryError(Verdict.BLOCKED, tr("there is no look-up."))

    def size_of(self, letter: Letter) -> int:
        """Measure the letter as the service does. A letter over `Abilities.size` is paged."""
        return 0

    def quota(self, address: str) -> Quota | None:
        """Return the quota that this destination shares with others, if the service has published one."""
        return None

    def check(self, destinations: Collection[Destination]) -> Iterator[Finding]:
        """Try whatever can be tried without posting."""
        return (Finding(str(destination), tried=False) for destination in destinations)

    def try_listening(self) -> Iterator[Finding]:
        """Open and close the connection over which the service sends commands. Only `keiho send-test` asks this."""
        return iter(())

    def close(self) -> None:  # noqa: B027 (most have nothing to close)
        """Close the connections that it has kept open."""


class _Minimal(BaseSender):
    def __init__(self, sender: Sender) -> None:
        self._sender = sender
        self.workers, self.pace = sender.workers, sender.pace

    def send(self, parcel: Parcel) -> str:
        return self._sender.send(parcel)


def with_defaults(sender: Sender) -> BaseSender:
    return sender if isinstance(sender, BaseSender) else _Minimal(sender)
