"""From regions to towns. A town has one alert for its own coasts, of the higher grade, and one for coasts nearby."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime

from bot.families.tsunami.kinds import NAME, NEARBY, Coast, Coasts, grade, size
from bot.families.tsunami.regions import regions, stations_of
from bot.jma import areas
from bot.model.kinds import Kind, Severity
from bot.model.reports import CONTINUED, ISSUED, LIFTED, Alert


def for_towns(coasts: Iterable[Coast], events: tuple[str, ...], sent_at: datetime) -> tuple[Alert, ...]:
    by_town: dict[tuple[str, str, str], list[Coast]] = defaultdict(list)
    for coast in coasts:
        for topic, code, name in _towns(coast):
            by_town[topic, code, name].append(_with_own_stations(coast, code))
    alerts = []
    for (topic, code, name), own in sorted(by_town.items()):
        facts = Coasts(tuple(own), events, began_at=sent_at, graded_at=sent_at)
        alerts.append(for_town(code, name, topic, facts))
    return tuple(alert for alert in alerts if alert)


def for_town(code: str, name: str, topic: str, facts: Coasts) -> Alert | None:
    """Make the alert that these coasts amount to, if any has or has just had a grade."""
    coasts = sorted(facts.coasts, key=_rank, reverse=True)
    now, was = coasts[0].kind, max((coast.was for coast in coasts), key=grade)
    kind = now or was
    if kind is None:
        return None
    shown = tuple(coast for coast in coasts if (coast.kind if now else coast.was))
    return Alert(
        code,
        name,
        kind,
        _status(was, now),
        topic,
        previous=was if now else None,
        subject=shown[0].name,
        # Even an advisory means leaving the shore at once, so none waits for the morning.
        urgent_as=max(kind.severity, Severity.DANGER),
        facts=replace(facts, coasts=shown),
    )


def _towns(coast: Coast) -> Iterator[tuple[str, str, str]]:
    region = regions().get(coast.code)
    if region is None:
        # Rules for all Japan hear of it. The bare code would be taken for a prefecture's.
        yield NAME, f"coast{coast.code}", coast.name
        return
    for topic, towns in ((NAME, region.towns), (NEARBY, region.near)):
        yield from ((topic, town, areas.places()[town].name) for town in towns)


def _with_own_stations(coast: Coast, town: str) -> Coast:
    if not coast.stations:
        return coast
    listed = {station.name: station for station in coast.stations}
    return replace(coast, stations=tuple(listed[name] for name in stations_of(town, coast.code, listed)))


def _rank(coast: Coast) -> tuple[int, float, int]:
    return grade(coast.kind), size(coast.height), grade(coast.was)


def _status(was: Kind | None, now: Kind | None) -> str:
    if now is None:
        return LIFTED
    if was is None or was.severity < now.severity:
        return ISSUED
    return CONTINUED if was.severity == now.severity else f"{was.severity.japanese}から{now.severity.japanese}"
