"""Changes are combined here, or counted again from another starting point."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from bot.families import family_of
from bot.model.changes import Change, ChangeType, standing
from bot.model.kinds import Lasts
from bot.model.reports import CONTINUED, ISSUED, Alert, Source
from bot.state.order import follows_from
from bot.state.sheets import State

# Anything older reached us through downtime, and only the difference that it makes to today is news.
HISTORY_AFTER = timedelta(minutes=30)


def classify(before: Alert | None, after: Alert, sibling: Alert | None = None) -> ChangeType:
    return family_of(after.kind).classify(before, after, sibling)


def first_change(alert: Alert, source: Source, sibling: Alert | None) -> Change | None:
    """With nothing stored, the telegram's own Status and LastKind say what came before."""
    family = family_of(alert.kind)
    if alert.kind.lasts is Lasts.AS_A_FORECAST:  # It has neither, but a sibling may have told of the same days.
        return Change(family.classify(None, alert, sibling), None, alert, source, sibling=sibling)
    previous = family.came_from(alert)
    before = replace(alert, kind=previous) if previous else None
    if not alert.in_force:
        return None if source.snapshot else Change(ChangeType.LIFTED, before, None, source, first_seen=True)
    if alert.status == CONTINUED or (source.snapshot and alert.status != ISSUED):
        return standing(alert, source)
    if before and before.kind.severity == alert.kind.severity:
        before = None
    return Change(family.classify(before, alert, sibling), before, alert, source, first_seen=True, sibling=sibling)


def span(first: Change, last: Change) -> Change | None:
    """Return one change from before `first` to after `last`, or None if something came and went between them."""
    before = None if first.standing else first.before
    if last.after is None:
        return replace(last, before=before, first_seen=first.first_seen) if before else None
    type_ = classify(first.before, last.after, first.sibling)
    return replace(last, type=type_, before=first.before, first_seen=first.first_seen, sibling=first.sibling)


def counted_from(before: Alert, change: Change) -> Change:
    """Return the change as it looks to someone who last knew `before`."""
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


def without_retold_ends(changes: Sequence[Change], earlier: State) -> list[Change]:
    """A snapshot cannot date an end, so the telegrams of that end can come late and seem to follow it."""
    stories: dict[str, list[Change]] = defaultdict(list)
    for change in changes:
        stories[change.key].append(change)
    retold = {key for key, story in stories.items() if len(story) > 1 and _retells_an_end(story, earlier)}
    return [change for change in changes if change.key not in retold]


def _retells_an_end(story: Sequence[Change], earlier: State) -> bool:
    first, last = story[0], story[-1]
    slot = earlier.slot_of(first.alert, first.source.mode)
    if last.after or not (slot and slot.source.snapshot and slot.lifted and slot.alert is None):
        return False
    no_worse = all(change.alert.kind.severity <= slot.lifted.severity for change in story)
    return follows_from(first.alert, slot.lifted) and no_worse and last.source.sent_at < slot.source.sent_at
