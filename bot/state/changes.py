"""The difference that a telegram makes to one topic in one area."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from enum import StrEnum

from bot.jma.kinds import Hazard, Severity
from bot.jma.report import Alert, Details, Family, Source
from bot.model.clock import JST

OVERFLOWING = "氾濫発生"


class ChangeType(StrEnum):
    ISSUED = "issued"
    RAISED = "raised"
    LOWERED = "lowered"
    LIFTED = "lifted"
    CONTINUED = "continued"
    EXPIRED = "expired"
    CANCELLED = "cancelled"
    UNWATCHED = "unwatched"  # by us: the rules have changed, or JMA has long been silent on it


@dataclass(frozen=True, slots=True)
class Change:
    type: ChangeType
    before: Alert | None
    after: Alert | None
    source: Source
    first_seen: bool = False  # nothing was stored, so `before` is the telegram's own word
    details: Details | None = None
    sibling: Alert | None = None  # for an outlook: what the other forecast range has said of the same hazard
    passed: bool = False  # `before` came and went while messages were held
    was_until: datetime | None = None  # the end that was last told, where it has moved

    @property
    def alert(self) -> Alert:
        """What is in force now, or else what has ended."""
        alert = self.after or self.before
        if alert is None:
            raise ValueError("a change has a before or an after")
        return alert

    @property
    def hazard(self) -> Hazard:
        return self.alert.kind.hazard

    @property
    def key(self) -> str:
        """Equal for changes to the same thing."""
        return f"{self.source.mode} {self.alert.area_code} {self.alert.topic}"

    @property
    def urgency(self) -> Severity:
        """How bad the worse side of the change is."""
        return max(urgency(alert) for alert in (self.before, self.after) if alert)

    @property
    def arrival(self) -> bool:
        """It is new, or worse, to whoever is told."""
        worse = self.type in (ChangeType.ISSUED, ChangeType.RAISED)
        return worse or self.standing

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
    def valid_until(self) -> datetime | None:
        """The end that JMA has stated."""
        return self.source.valid_until if self.hazard is Hazard.TORNADO else None

    @property
    def forecast(self) -> bool:
        """It is no part of the present situation."""
        return self.hazard is Hazard.OUTLOOK

    @property
    def conclusive(self) -> bool:
        """False for an end that leaves unknown what remains."""
        withdrawn = self.type in (ChangeType.CANCELLED, ChangeType.UNWATCHED)
        return not (withdrawn or (self.source.special_only and self.after is None))

    @property
    def lasting(self) -> bool:
        """It stays until JMA lifts it, unlike tornado advisories, bulletins and outlooks."""
        return self.source.family in (Family.WARNING, Family.RIVER)


def urgency(alert: Alert) -> Severity:
    # A tornado on the ground is only an advisory by name, and must not wait for the morning.
    return Severity.DANGER if alert.sighted else alert.kind.severity


def standing(alert: Alert, source: Source, details: Details | None = None) -> Change:
    """Something in force, in the form that rules and messages take: "already in force"."""
    return Change(ChangeType.CONTINUED, alert, alert, source, first_seen=True, details=details)


def classify(before: Alert | None, after: Alert | None, sibling: Alert | None = None) -> ChangeType:
    if after is None:
        return ChangeType.LIFTED
    if after.kind.hazard is Hazard.OUTLOOK:
        return _classify_outlook(before, after, sibling)
    if before is None:
        return ChangeType.ISSUED
    if after.kind.severity != before.kind.severity:
        return ChangeType.RAISED if after.kind.severity > before.kind.severity else ChangeType.LOWERED
    if after.kind.key != before.kind.key:
        return ChangeType.ISSUED  # A correction has put another kind in its place.
    worse = (
        after.sighted > before.sighted
        or after.sighted_here > before.sighted_here
        or (OVERFLOWING in after.conditions and OVERFLOWING not in before.conditions)
    )
    return ChangeType.RAISED if worse else ChangeType.CONTINUED


def _classify_outlook(before: Alert | None, after: Alert, sibling: Alert | None) -> ChangeType:
    known, now = outlook_days([before, sibling]), outlook_days([after])
    if any(high > known.get(day, high) for day, high in now.items()):
        return ChangeType.RAISED
    if now.keys() - known.keys():
        return ChangeType.ISSUED
    was = outlook_days([before])
    return ChangeType.LOWERED if any(high < was.get(day, high) for day, high in now.items()) else ChangeType.CONTINUED


def outlook_days(
    alerts: Iterable[Alert | None], ranks: frozenset[bool] = frozenset(), within: timedelta | None = None
) -> dict[date, bool]:
    """The days on which a warning is possible, and whether highly so.

    By day, because each reissue cuts the same days into other periods. `within` counts from an outlook's own issue.
    """
    days: dict[date, bool] = {}
    for alert in filter(None, alerts):
        for start, end, high in alert.chances:
            if (ranks and high not in ranks) or (within and alert.as_of and start >= alert.as_of + within):
                continue
            for day in {_day(start), _day(max(start, end - timedelta(seconds=1)))}:
                days[day] = high or days.get(day, False)
    return days


def _day(moment: datetime) -> date:
    return moment.astimezone(JST).date()


def span(first: Change, last: Change) -> Change | None:
    """One change from before `first` to after `last`; None if something came and went between."""
    before = None if first.standing else first.before
    if last.after is None:
        return replace(last, before=before, first_seen=first.first_seen) if before else None
    type_ = classify(first.before, last.after, first.sibling)
    return replace(last, type=type_, before=first.before, first_seen=first.first_seen, sibling=first.sibling)


def counted_from(before: Alert, change: Change) -> Change:
    """The change as it is to someone who last knew `before`."""
    type_ = classify(before, change.after, change.sibling) if change.after else change.type
    return replace(change, type=type_, before=before, first_seen=False)


def without_history(changes: Iterable[Change], horizon: datetime) -> list[Change]:
    """After downtime, keep of what happened before `horizon` only the difference it makes to today."""
    old: dict[str, Change] = {}
    kept: list[Change] = []
    for change in changes:
        earlier = old.pop(change.key, None)
        merged = span(earlier, change) if earlier else change
        if merged and change.source.sent_at < horizon:
            old[change.key] = merged
        elif merged:
            kept.append(merged)
    # The old end of something that we never knew of is not news.
    return [change for change in old.values() if change.after or not change.first_seen] + kept
