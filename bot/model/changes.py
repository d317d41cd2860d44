"""The difference that a telegram makes to one topic in one area."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from bot.model.kinds import Lasts, Severity
from bot.model.reports import Alert, Details, Source


class ChangeType(StrEnum):
    ISSUED = "issued"
    RAISED = "raised"
    LOWERED = "lowered"
    LIFTED = "lifted"
    CONTINUED = "continued"
    EXPIRED = "expired"
    CANCELLED = "cancelled"
    UNWATCHED = "unwatched"  # Keiho has stopped following it: the rules changed, or JMA has long been silent.


@dataclass(frozen=True, slots=True)
class Change:
    type: ChangeType
    before: Alert | None
    after: Alert | None
    source: Source
    first_seen: bool = False  # Nothing was stored, so `before` is the telegram's own word.
    details: Details | None = None
    sibling: Alert | None = None  # Another topic has said this, which bears on whether the change is news.
    passed: bool = False  # `before` came and went while messages were held.
    was_until: datetime | None = None  # If the end time has moved, this is the one that was last told.

    @property
    def alert(self) -> Alert:
        """What is in force now, or else what has ended."""
        alert = self.after or self.before
        if alert is None:
            raise TypeError("a change has a before or an after")
        return alert

    @property
    def hazard(self) -> str:
        return self.alert.kind.hazard

    @property
    def key(self) -> str:
        """The key is equal for changes to the same town and topic."""
        return key_of(self.source.mode, self.alert.area_code, self.alert.topic)

    @property
    def urgency(self) -> Severity:
        """How bad the worse side of the change is."""
        return max(alert.urgency for alert in (self.before, self.after) if alert)

    @property
    def worsening(self) -> bool:
        return self.type in (ChangeType.ISSUED, ChangeType.RAISED)

    @property
    def arrival(self) -> bool:
        """It is new, or worse, to whoever is told."""
        return self.worsening or self.standing

    @property
    def standing(self) -> bool:
        """It was in force already when whoever is told came to it."""
        return self.type is ChangeType.CONTINUED and self.first_seen

    @property
    def issued_at(self) -> datetime:
        """A snapshot dates what is in force, but never an end."""
        if self.source.snapshot and self.after and self.after.as_of:
            return self.after.as_of
        return self.source.issued_at

    @property
    def ended_at(self) -> datetime:
        """The latest time at which `before` can have ended."""
        ran_out = self.type is ChangeType.EXPIRED and self.source.valid_until
        return ran_out or self.source.issued_at

    @property
    def valid_until(self) -> datetime | None:
        """The end that JMA has stated."""
        stated = self.alert.kind.lasts is Lasts.UNTIL_A_TIME and not self.source.end_is_ours
        return self.source.valid_until if stated else None

    @property
    def lasting(self) -> bool:
        """It stays until JMA lifts it."""
        return self.alert.kind.lasts is Lasts.UNTIL_LIFTED

    @property
    def present(self) -> bool:
        """It is a part of how things stand, unlike an event or a forecast."""
        return self.alert.kind.lasts in (Lasts.UNTIL_LIFTED, Lasts.UNTIL_A_TIME)

    @property
    def event(self) -> bool:
        return self.alert.kind.lasts is Lasts.AS_AN_EVENT

    @property
    def forecast(self) -> bool:
        return self.alert.kind.lasts is Lasts.AS_A_FORECAST

    @property
    def conclusive(self) -> bool:
        """This is False for an end that leaves unknown what remains."""
        withdrawn = self.type in (ChangeType.CANCELLED, ChangeType.UNWATCHED)
        return not (withdrawn or (self.source.partial and self.after is None))


def key_of(mode: str, area_code: str, topic: str) -> str:
    return f"{mode} {area_code} {topic}"


def standing(alert: Alert, source: Source, details: Details | None = None) -> Change:
    """Return an alert that is already in force as a change, which is the form that rules and messages take."""
    return Change(ChangeType.CONTINUED, alert, alert, source, first_seen=True, details=details)
