"""From regions to towns. A town with two coasts has one alert, of the higher grade."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from bot.families.tsunami.kinds import NAME, Coast, Coasts, metres
from bot.families.tsunami.regions import regions
from bot.jma import areas
from bot.model.kinds import Kind, Severity
from bot.model.reports import CONTINUED, ISSUED, LIFTED, Alert


def for_towns(coasts: Iterable[Coast], events: tuple[str, ...]) -> tuple[Alert, ...]:
    by_town: dict[tuple[str, str], list[Coast]] = defaultdict(list)
    for coast in sorted(coasts, key=_rank, reverse=True):
        for town in _towns(coast):
            by_town[town].append(coast)
    alerts = (_alert(*town, own, events) for town, own in sorted(by_town.items()))
    return tuple(alert for alert in alerts if alert)


def _towns(coast: Coast) -> list[tuple[str, str]]:
    if region := regions().get(coast.code):
        return [(town, areas.places()[town].name) for town in region.towns]
    # Rules for all Japan hear of it. The bare code would be taken for a prefecture's.
    return [(f"coast{coast.code}", coast.name)]


def _rank(coast: Coast) -> tuple[int, float, int]:
    return _grade(coast.kind), metres(coast.height) or 0, _grade(coast.was)


def _grade(kind: Kind | None) -> int:
    return kind.severity if kind else 0


def _alert(code: str, name: str, coasts: Sequence[Coast], events: tuple[str, ...]) -> Alert | None:
    now, was = coasts[0].kind, max((coast.was for coast in coasts), key=_grade)
    kind = now or was
    if kind is None:
        return None
    shown = tuple(coast for coast in coasts if (coast.kind if now else coast.was))
    return Alert(
        code,
        name,
        kind,
        _status(was, now),
        NAME,
        previous=was if now else None,
        subject=shown[0].name,
        # Even an advisory means leaving the shore at once, so none waits for the morning.
        urgent_as=max(kind.severity, Severity.DANGER),
        facts=Coasts(shown, events),
    )


def _status(was: Kind | None, now: Kind | None) -> str:
    if now is None:
        return LIFTED
    if was is None or was.severity < now.severity:
        return ISSUED
    return CONTINUED if was.severity == now.severity else f"{was.severity.japanese}から{now.severity.japanese}"
