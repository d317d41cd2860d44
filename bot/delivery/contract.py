"""What every channel does for the courier."""

from enum import StrEnum
from typing import Protocol

from bot.model.letters import Parcel


class Verdict(StrEnum):
    RETRY = "retry"  # it did not arrive, and may next time
    UNKNOWN = "unknown"  # it may have arrived
    BLOCKED = "blocked"  # it cannot arrive until the operator fixes something; keep trying
    REFUSED = "refused"  # it will never arrive as it is
    TOO_RICH = "too_rich"  # it may arrive as plain text


class DeliveryError(Exception):
    def __init__(self, verdict: Verdict, reason: str, retry_after: float = 0) -> None:
        super().__init__(reason)
        self.verdict = verdict
        self.retry_after = retry_after


class Sender(Protocol):
    workers: int  # sends that may be under way at once, to different destinations
    pace: float  # seconds between sends to one destination

    def send(self, parcel: Parcel) -> str:
        """Deliver and return a receipt, which replies and edits get back. Raises DeliveryError."""
        ...
