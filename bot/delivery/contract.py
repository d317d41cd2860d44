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
    RETRY = "retry"  # it did not arrive, and may next time
    UNKNOWN = "unknown"  # no answer came, so it may have arrived
    ERRED = "erred"  # the service says that it broke, which it may have done after posting
    BLOCKED = "blocked"  # it cannot arrive until the operator fixes something; keep trying
    REJECTED = "rejected"  # the answer does not say whether the letter or the settings are at fault
    REFUSED = "refused"  # it will never arrive as it is
    TOO_RICH = "too_rich"  # it may arrive as plain text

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
    """So many sends in any such span, for all the destinations whose quota has this name."""

    name: str
    sends: int
    span: timedelta


@dataclass(frozen=True, slots=True)
class Finding:
    """What a check found of one credential or destination."""

    subject: str  # a key of the config, or a destination
    error: DeliveryError | None = None
    tried: bool = True  # False if only a post could tell


class Sender(Protocol):
    workers: int  # sends that may be under way at once, to different destinations
    pace: float  # seconds between sends to one destination

    def send(self, parcel: Parcel) -> str:
        """Deliver and return a receipt, which replies and edits get back. Raises DeliveryError."""
        ...


class BaseSender(ABC):
    """A Sender with all else that may be asked of it. Each default suits a service that has no such thing."""

    workers = 8
    pace = 0.0
    shares_a_limit = False  # whether a wait that one destination is told to keep may be meant for all
    one_limit_for_all_calls = False  # whether a wait that a look-up is told to keep is meant for posts too

    @cached_property
    def notes(self) -> dict[str, str]:
        """What it has learned from its service. The courier keeps these across restarts."""
        return {}

    @abstractmethod
    def send(self, parcel: Parcel) -> str:
        """Deliver and return a receipt, which replies and edits get back. Raises DeliveryError."""

    def find(self, parcel: Parcel) -> str | None:
        """The receipt of an earlier try that arrived, or None if none did. Raises DeliveryError if it cannot tell."""
        raise DeliveryError(Verdict.BLOCKED, tr("there is no look-up."))

    def size_of(self, letter: Letter) -> int:
        """As the service counts it against `Abilities.size`."""
        return 0

    def quota(self, address: str) -> Quota | None:
        return None

    def check(self, destinations: Collection[Destination]) -> Iterator[Finding]:
        """Try whatever can be tried without posting."""
        return (Finding(str(destination), tried=False) for destination in destinations)

    def close(self) -> None:  # noqa: B027 (most have nothing to close)
        """Hang up."""


class _Minimal(BaseSender):
    def __init__(self, sender: Sender) -> None:
        self._sender = sender
        self.workers, self.pace = sender.workers, sender.pace

    def send(self, parcel: Parcel) -> str:
        return self._sender.send(parcel)


def with_defaults(sender: Sender) -> BaseSender:
    return sender if isinstance(sender, BaseSender) else _Minimal(sender)
