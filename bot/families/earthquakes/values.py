"""The value that a telegram gives each town, in the light of what was known of it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from bot.families.earthquakes.facts import Announcement, Quake, Says, Shaking, shaking
from bot.families.earthquakes.identity import strength
from bot.families.earthquakes.kinds import LOWER_FIVE, UNREPORTED, presumed_after, rank, stated_rank
from bot.model.kinds import Kind
from bot.model.reports import CORRECTION, Alert, Report

ByTown = Mapping[str, Alert]


def given_by(report: Report, announced: Announcement, known: ByTown, withdrawn: ByTown) -> dict[str, Alert]:
    listed = {alert.area_code: alert for alert in report.alerts}
    if announced.says is Says.TOWNS:
        highest, corrected = _highest_by_region(report.alerts), report.source.info_type == CORRECTION
        earlier = {**withdrawn, **known}
        omitted = (alert for town, alert in earlier.items() if town not in listed)
        values = {alert.area_code: _omitted(alert, highest, announced.quake, corrected=corrected) for alert in omitted}
        return values | {town: _listed(alert, known.get(town)) for town, alert in listed.items()}
    if announced.says is not Says.REGIONS or not known:
        return listed
    facts = [shaking(alert) for alert in known.values()]
    no_list_yet = all(one.provisional and not one.unlisted for one in facts)
    if facts[0].quake.event_id == announced.quake.event_id and no_list_yet:
        return listed
    return _stronger_than_known(listed, known)


def from_straggler(first_report: Iterable[Alert], known: ByTown, quake: Quake) -> dict[str, Alert]:
    """A 震度速報 that reaches us after a later list of towns speaks only for the towns which that omits."""
    highest = _highest_by_region(known.values())
    omitted = (alert for alert in first_report if alert.area_code not in known)
    return {alert.area_code: _omitted(alert, highest, quake) for alert in omitted}


def _stronger_than_known(listed: ByTown, known: ByTown) -> dict[str, Alert]:
    """Under another EventID, a region's value is news only if it is stronger.

    Once its towns have their own values, the next list will say more, and only what is dangerous cannot wait for that.
    """
    highest: dict[str, int] = {}
    for alert in known.values():
        region = shaking(alert).region
        floor = 0 if shaking(alert).provisional else rank(LOWER_FIVE) - 1
        highest[region] = max(rank(alert.kind), floor, highest.get(region, 0))
    return {town: alert for town, alert in listed.items() if rank(alert.kind) > highest.get(shaking(alert).region, 0)}


def _highest_by_region(alerts: Iterable[Alert]) -> dict[str, Kind]:
    measured = (alert for alert in alerts if not shaking(alert).assumed)
    return {shaking(alert).region: alert.kind for alert in sorted(measured, key=lambda alert: rank(alert.kind))}


def _listed(alert: Alert, earlier: Alert | None) -> Alert:
    return replace(alert, kind=presumed_after(earlier.kind)) if earlier and shaking(alert).assumed else alert


def _omitted(earlier: Alert, highest: Mapping[str, Kind], quake: Quake, *, corrected: bool = False) -> Alert:
    """The worst shaking can silence a town's stations, so a town keeps what it had unless JMA has ruled that out."""
    facts = shaking(earlier)
    regional = facts.provisional or facts.withdrawn
    if regional and facts.region in highest:
        stand_in = Shaking(quake, facts.region, provisional=True, unlisted=True)
        return replace(earlier, kind=highest[facts.region], facts=stand_in)
    too_strong = bool(quake.strongest) and stated_rank(earlier.kind) > strength(quake) and not facts.assumed
    if facts.withdrawn or corrected or too_strong or earlier.kind == UNREPORTED:
        return replace(earlier, kind=UNREPORTED, facts=Shaking(quake, facts.region))
    return replace(earlier, facts=replace(facts, unlisted=True))
