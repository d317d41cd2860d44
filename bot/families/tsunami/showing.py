"""A team can hear of one coast in several ways: as its own, as one nearby, and by name. A message says it once."""

from collections.abc import Sequence

from bot.families.tsunami.kinds import grade, is_nearby, worst_coast
from bot.families.tsunami.rules import OnCoasts
from bot.model.changes import Change


def once_each(changes: Sequence[Change], filters: Sequence[OnCoasts]) -> list[Change]:
    own = {change.alert.area_code: change for change in changes if not is_nearby(change.alert)}
    kept = [change for change in changes if not _is_covered(change, own.get(change.alert.area_code))]
    named = {name for one in filters for name in one.names}
    for coast in named:
        kept = _without_a_double(kept, coast, filters)
    return kept


def _without_a_double(changes: list[Change], coast: str, filters: Sequence[OnCoasts]) -> list[Change]:
    """A warning is told as the nearby coast's, which names the team's sites. An easing is told as the region's."""
    about = [change for change in changes if worst_coast(change.alert).name == coast]
    nearby = [change for change in about if is_nearby(change.alert)]
    by_name = [change for change in about if not is_nearby(change.alert) and _only_stands_in(change, filters)]
    if not (nearby and by_name) or len({change.after and change.after.kind.key for change in about}) > 1:
        return changes
    # A rule's words are shown with what it selects, so each rule that names the coast must select what is kept.
    towns = {change.alert.area_code for change in nearby}
    hears_both = all(towns & one.areas and not one.own_coasts_only for one in filters if coast in one.names)
    if not hears_both:
        return changes
    is_warning = about[0].after is not None and about[0].after.kind.is_warning
    doubles = {change.key for change in (by_name if is_warning else nearby)}
    return [change for change in changes if change.key not in doubles]


def _only_stands_in(change: Change, filters: Sequence[OnCoasts]) -> bool:
    """Say whether the town is in the message only because a rule names its coast."""
    return all(one.alone or (one.areas and change.alert.area_code not in one.areas) for one in filters)


def _is_covered(change: Change, own: Change | None) -> bool:
    """Say whether a nearby coast's change adds nothing to the change on the same town's own coast."""
    if own is None or not is_nearby(change.alert):
        return False
    stands = change.after is None or (own.after is not None and grade(own.after.kind) >= grade(change.after.kind))
    highest = max(alert.kind.severity for alert in (own.before, own.after) if alert)
    return stands and (change.before is None or change.before.kind.severity <= highest)
