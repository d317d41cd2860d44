"""What is news while a town's grade stays the same."""

import math
from collections.abc import Iterator
from datetime import timedelta
from enum import StrEnum

from bot.families.tsunami.kinds import (
    ADVISORY,
    WARNING,
    Coast,
    Station,
    at_its_grade,
    facts_of,
    grade,
    is_higher,
    is_nearby,
    metres,
    size,
)
from bot.model.changes import Change
from bot.model.reports import Alert

_CLASSES = (1, 3, 5, 10)  # These are the bounds of JMA's classes of height, in metres.
_TOP_OF_GRADE: dict[int, float] = {ADVISORY.severity: 1, WARNING.severity: 3}
_ROUNDING = timedelta(minutes=10)  # JMA gives times of arrival in steps of this length.


class Development(StrEnum):
    """Where several happen at once, the first of these heads the message. Each value is the key of a phrase."""

    ABOVE_FORECAST = "tsunami_above_forecast"
    HIGHER = "tsunami_higher"
    SECOND_COAST = "tsunami_second_coast"
    FIRST_WAVE = "tsunami_first_wave"
    SOONER = "tsunami_sooner"
    HEIGHT_REVISED = "tsunami_height_revised"
    STATIONS = "tsunami_stations_known"


def development(before: Alert | None, after: Alert | None) -> Development | None:
    """Find the chief thing that has happened between two alerts of one grade."""
    if before is None or after is None or before.kind.key != after.kind.key:
        return None
    found = set(_developments(before, after))
    return next((each for each in Development if each in found), None)


def of_change(change: Change) -> Development | None:
    return None if change.standing else development(change.before, change.after)


def brings_a_first_wave(change: Change) -> bool:
    if change.before is None or change.after is None:
        return False
    return Development.FIRST_WAVE in _developments(change.before, change.after)


def is_worse(before: Alert, after: Alert) -> bool:
    """The first wave under an advisory is told, but rings nobody: a wide one reaches its coasts one by one."""
    quiet = {Development.HEIGHT_REVISED, Development.STATIONS}
    if after.kind.severity < WARNING.severity:
        quiet.add(Development.FIRST_WAVE)
    return not quiet.issuperset(_developments(before, after))


def is_another_tsunami(before: Alert, after: Alert) -> bool:
    """It is not one if an earlier tsunami is merely what remains when a later one has ended."""
    old, new = facts_of(before), facts_of(after)
    if not (old.events and new.events and set(old.events).isdisjoint(new.events)):
        return False
    return not (old.began_at and new.began_at) or new.began_at > old.began_at


def _developments(before: Alert, after: Alert) -> Iterator[Development]:
    leading = at_its_grade(after)
    known = {coast.code: coast for coast in facts_of(before).coasts}
    for coast in facts_of(after).coasts:
        # A milder coast that is not even the town's own is nothing to it.
        if coast.code in leading or not is_nearby(after):
            yield from _on_coast(
                known.get(coast.code, Coast(coast.code, coast.name)), coast, leads=coast.code in leading
            )


def _on_coast(was: Coast, now: Coast, *, leads: bool) -> Iterator[Development]:
    if _has_risen_above_forecast(was, now):
        yield Development.ABOVE_FORECAST
    if now.highest and not was.highest:
        yield Development.FIRST_WAVE
    if not leads:
        return
    if grade(was.kind) < grade(now.kind):
        yield Development.SECOND_COAST
        return
    # An advisory's height can be blank at first, and is then always 1 m.
    if was.height and now.height and was.height != now.height:
        yield Development.HIGHER if is_higher(was.height, now.height) else Development.HEIGHT_REVISED
    if any(came_sooner(was, now)):
        yield Development.SOONER
    if now.stations and not was.stations:
        yield Development.STATIONS


def is_above_forecast(coast: Coast) -> bool:
    return _highest(coast) > _forecast(coast)


def _highest(coast: Coast) -> float:
    return size(coast.highest.height) if coast.highest else 0


def _forecast(coast: Coast) -> float:
    """With no figure, the top of the grade's class serves. 巨大 and １０ｍ超 have no top."""
    stated = None if coast.height.endswith("超") else metres(coast.height)
    return stated or _TOP_OF_GRADE.get(grade(coast.kind), math.inf)


def _has_risen_above_forecast(was: Coast, now: Coast) -> bool:
    """It is news as it passes the forecast, and again only as it passes into each further class."""
    bounds = (bound for bound in (_forecast(now), *_CLASSES) if bound >= _forecast(now))
    return any(_highest(was) <= bound < _highest(now) for bound in bounds)


def came_sooner(was: Coast, now: Coast) -> Iterator[Coast | Station]:
    """Yield the old forecast for the coast, and for each of the town's stations, that has been brought forward."""
    if _is_sooner(was, now, timedelta()):
        yield was
    known = {station.name: station for station in was.stations}
    for station in now.stations:
        # Each station is said to be reached in its turn, which is no news unless it is clearly early.
        if station.name in known and _is_sooner(known[station.name], station, _ROUNDING):
            yield known[station.name]


def _is_sooner(was: Coast | Station, now: Coast | Station, margin: timedelta) -> bool:
    """Once JMA has said ただちに or that it has arrived, no later word on the same arrival leaves less time."""
    if was.arrival:
        return False
    if not now.arrival:
        return bool(was.arrives_at and now.arrives_at and now.arrives_at < was.arrives_at)
    said_at = now.arrival_since
    return was.arrives_at is None or (said_at is not None and said_at + margin < was.arrives_at)
