"""How each telegram adds to what a town's alert already holds.

VTSE41 sets the grades and knows nothing of gauges. VTSE51 repeats the latest VTSE41, which we may have lost, so
whatever in it is worse than we knew is taken. Nothing milder is, since it may have been written before that VTSE41.
"""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime

from bot.families.tsunami import alerts
from bot.families.tsunami.kinds import LIFTING_CODES, Coast, Station, facts_of, grade, is_higher, worst_coast
from bot.model.reports import CANCELLATION, ISSUED, REPEATS_LAG, Alert, Source


def inherit(before: Alert, after: Alert) -> Alert:
    """Keep, in the alert of a new VTSE41, what the gauges have said of the same coasts."""
    old, new = facts_of(before), facts_of(after)
    known = {coast.code: coast for coast in old.coasts}
    overtaken = bool(old.observed_at and new.graded_at and old.observed_at > new.graded_at)
    coasts = {}
    for coast in new.coasts:
        was = known.get(coast.code, coast)
        kept = replace(coast, waves=was.waves, estimate=was.estimate, stations=was.stations)
        if was.arrival and coast.arrival:
            kept = replace(kept, arrival_since=was.arrival_since)
        # A VTSE41 that comes late must not undo what a later VTSE51 has said of the same grade.
        coasts[coast.code] = _worse_of(kept, was) if overtaken and grade(was.kind) == grade(coast.kind) else kept
    superseded = tuple(
        Coast(was.code, was.name, was.kind, height=was.height, last_code=was.last_code)
        for was in old.coasts
        if was.code not in coasts or _forecast(was) != _forecast(coasts[was.code])
    )
    facts = replace(
        old, coasts=tuple(coasts.values()), events=new.events, graded_at=new.graded_at, superseded=superseded
    )
    return replace(after, facts=facts if after.kind.key == before.kind.key else replace(facts, stood_at=None))


def stood_at(alert: Alert) -> datetime | None:
    return facts_of(alert).stood_at


def follows_a_lifting(alert: Alert) -> bool:
    return worst_coast(alert).last_code in LIFTING_CODES


def observed(
    source: Source, repeated: Mapping[tuple[str, str], Alert], caveats: tuple[str, ...], alert: Alert
) -> Alert:
    """Add a VTSE51 to an alert. `repeated` has that telegram's own alerts, by topic and town."""
    facts = facts_of(alert)
    repeat = repeated.get((alert.topic, alert.area_code))
    if facts.observed_at and facts.observed_at > source.sent_at:
        return _raised_by_an_older(alert, repeat, source.sent_at) if repeat else alert
    if source.info_type == CANCELLATION:
        bare = tuple(replace(coast, waves=(), stations=()) for coast in facts.coasts)
        return replace(alert, facts=replace(facts, coasts=bare, caveats=(), observed_at=source.sent_at))

    coasts = {coast.code: coast for coast in facts.coasts}
    for said in facts_of(repeat).coasts if repeat else ():
        held = coasts.get(said.code)
        outdated = _is_outdated(said, held, alert, source.sent_at)
        if held:
            coasts[said.code] = _with_readings(held if outdated else _worse_of(held, said), said)
        elif not outdated:
            coasts[said.code] = said
    facts = replace(
        facts,
        coasts=tuple(coasts.values()),
        events=tuple(dict.fromkeys((*facts.events, *source.event_id.split()))),
        caveats=tuple(dict.fromkeys((*facts.caveats, *caveats))),
        observed_at=source.sent_at,
        stood_at=_confirmed_at(alert, repeat, source.sent_at),
    )
    return alerts.for_town(alert.area_code, alert.area_name, alert.topic, facts) or alert


def _raised_by_an_older(alert: Alert, repeat: Alert, sent_at: datetime) -> Alert:
    """A VTSE51 that a later one has passed has old readings, but can still be the only clear word of a rise."""
    facts = facts_of(alert)
    coasts = {coast.code: coast for coast in facts.coasts}
    for said in facts_of(repeat).coasts:
        held = coasts.get(said.code)
        if held and grade(said.kind) > grade(held.kind) and not _is_outdated(said, held, alert, sent_at):
            coasts[said.code] = _worse_of(held, said)
    raised = replace(facts, coasts=tuple(coasts.values()))
    return alert if raised == facts else alerts.for_town(alert.area_code, alert.area_name, alert.topic, raised) or alert


def _confirmed_at(alert: Alert, repeat: Alert | None, sent_at: datetime) -> datetime | None:
    """A repeat may lag behind the grades, unless it shows a return to this grade by a VTSE41 that we have not read."""
    known = stood_at(alert)
    if repeat is None or repeat.kind.key != alert.kind.key:
        return known
    is_back = repeat.status == ISSUED and worst_coast(repeat).last_code != worst_coast(alert).last_code
    shown = sent_at if is_back else sent_at - REPEATS_LAG
    return max(shown, known or shown)


def estimated(source: Source, estimates: Mapping[str, str], alert: Alert) -> Alert:
    """Add a VTSE52 to an alert."""
    facts = facts_of(alert)
    if facts.estimated_at and facts.estimated_at > source.sent_at:
        return alert
    coasts = tuple(replace(coast, estimate=estimates.get(coast.code, "")) for coast in facts.coasts)
    return replace(alert, facts=replace(facts, coasts=coasts, estimated_at=source.sent_at))


def _forecast(coast: Coast) -> tuple[int, str]:
    return grade(coast.kind), coast.height


def _is_outdated(said: Coast, held: Coast | None, alert: Alert, sent_at: datetime) -> bool:
    """Say whether a VTSE51 repeats, for one coast, the VTSE41 before the one that the alert is from."""
    facts = facts_of(alert)
    if facts.graded_at and sent_at - facts.graded_at >= REPEATS_LAG:
        return False
    # JMA's LastKind shows whether the repeated telegram began from the grade that we hold.
    follows = grade(said.was) == grade(held.kind) if held else said.last_code in LIFTING_CODES
    old = next((coast for coast in facts.superseded if coast.code == said.code), None)
    if old is None:
        lowered_from = held.was if held else None
        return not follows and grade(held.kind if held else None) < grade(said.kind) <= grade(lowered_from)
    if grade(said.kind) > grade(old.kind):
        return False
    return not follows or (said.last_code, *_forecast(said)) == (old.last_code, *_forecast(old))


def _worse_of(held: Coast, said: Coast) -> Coast:
    if grade(said.kind) > grade(held.kind):
        held = replace(held, kind=said.kind, was=held.kind, height=said.height, last_code=said.last_code)
    elif grade(said.kind) == grade(held.kind) and (is_higher(held.height, said.height) or not held.height):
        held = replace(held, height=said.height)
    if said.arrival:
        since = held.arrival_since if held.arrival else said.arrival_since
        return replace(held, arrives_at=said.arrives_at, arrival=said.arrival, arrival_since=since)
    if said.arrives_at and not held.arrival:
        return replace(held, arrives_at=min(said.arrives_at, held.arrives_at or said.arrives_at))
    return held


def _with_readings(coast: Coast, said: Coast) -> Coast:
    """A VTSE51 of tide times has no waves, and takes back none that were seen."""
    known = {station.name: station for station in coast.stations}
    stations = tuple(_since_first_said(station, known.get(station.name)) for station in said.stations)
    return replace(coast, waves=said.waves or coast.waves, stations=stations or coast.stations)


def _since_first_said(station: Station, was: Station | None) -> Station:
    return replace(station, arrival_since=was.arrival_since) if was and was.arrival and station.arrival else station
