"""Entries of `stages` that load, but can never be the stage."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta

from bot.documents.problems import Gravity, Problem
from bot.families import family_of
from bot.language import listing, tr
from bot.model.clock import JST
from bot.model.kinds import Kind, Lasts
from bot.rules.calendar import midnight
from bot.rules.coverage import is_no_narrower
from bot.rules.selection import Selection
from bot.rules.stages import Entry, StageTable
from bot.rules.teams import Rule, Team

_DAY = timedelta(days=1)
_Span = tuple[datetime, datetime]


def stage_lints(team: Team, today: date) -> Iterator[Problem]:
    table = team.stages
    if table is None:
        return
    moments = _telling_moments(table, today)
    for position, entry in enumerate(table.entries):
        for text in _doubts(entry, table.entries[:position], moments):
            yield Problem(
                team.path, entry.line, tr("stage {stage}: {text}", stage=entry.name, text=text), Gravity.WARNING
            )


def _doubts(entry: Entry, above: Sequence[Entry], moments: Sequence[datetime]) -> Iterator[str]:
    events = _only_events(entry)
    if events and not (entry.since or entry.linger):
        yield tr(
            "{hazards} is an event and is never in force, so it can never bring this stage. Add `since` or `linger`.",
            hazards=listing(events),
        )
    possible = [moment for moment in moments if _span(entry, moment)]
    if not possible:
        yield tr("it can never be reached, since it is active at no time when it could hold. Check active and at.")
        return
    hiding: dict[Entry, None] = {}
    for rivals in dict.fromkeys(_as_wide(entry, above, moment) for moment in possible):
        found = _hiding(entry, rivals)
        if not found:
            return
        hiding |= dict.fromkeys(found)
    yield tr(
        "it can never be reached, since {stages} comes first and holds whenever it does. Move it up, or narrow that.",
        stages=listing(tr("{stage} (line {line})", stage=other.name, line=other.line) for other in hiding),
    )


def _only_events(entry: Entry) -> list[str]:
    kinds = [kind for rule in entry.rules for kind in rule.kinds]
    lasting = {kind.hazard for kind in kinds if kind.lasts is not Lasts.AS_AN_EVENT}
    return sorted({kind.hazard for kind in kinds} - lasting)


def _telling_moments(table: StageTable, today: date) -> list[datetime]:
    """Return each hour and each turning point, on one day of each sort that the coming year has."""
    windows = [window for entry in table.entries for window in entry.active]
    year = (today + timedelta(days=ahead) for ahead in range(366))
    days = {tuple((window.on(day), window.on(day - _DAY)) for window in windows): day for day in year}
    clocks = {timedelta(hours=hour) for hour in range(24)} | {_DAY - timedelta(minutes=1)}
    clocks |= {entry.at for entry in table.entries if entry.at is not None}
    clocks |= {end for window in windows for span in window.hours for end in span if end < _DAY}
    return [datetime.combine(day, time(), JST) + clock for day in days.values() for clock in sorted(clocks)]


def _span(entry: Entry, now: datetime) -> _Span | None:
    """Return the time in which an alert must have been in force for the entry to hold now."""
    if not entry.is_active(now):
        return None
    if entry.at is None:
        return entry.looks_back_to(now) if entry.remembers else now, now
    moment = midnight(now) + entry.at
    return (moment, moment) if moment <= now else None


def _as_wide(entry: Entry, above: Sequence[Entry], now: datetime) -> tuple[Entry, ...]:
    """Return the entries above that look at all of the time that this one does."""
    start, end = _span(entry, now) or (now, now)
    spans = ((other, _span(other, now)) for other in above)
    return tuple(other for other, span in spans if span and (not other.rules or (span[0] <= start and end <= span[1])))


def _hiding(entry: Entry, rivals: Sequence[Entry]) -> list[Entry]:
    """Return the rivals that between them take all that the entry does, or none if they leave it something."""
    always = [rival for rival in rivals if not rival.rules]
    if always:
        return always[:1]
    found = []
    for rule in entry.rules:
        near = [(rival, other) for rival in rivals for other in rival.rules if _has_its_places(other, rule)]
        same = [
            rival for rival, other in near if rule.selection.topics and rule.selection.topics <= other.selection.topics
        ]
        # A combination holds only while each of its parts does, so to hide one part is to hide it.
        by_part = (_taking(part, near) for part in rule.selection.all_of or [rule.selection])
        taking = same[:1] or next(filter(None, by_part), [])
        if not taking:
            return []
        found += taking
    return found


def _has_its_places(other: Rule, rule: Rule) -> bool:
    if rule.site_list:
        return set(rule.sites) <= set(other.sites)
    return rule.selection.every_town <= other.selection.every_town


def _taking(match: Selection, rivals: Sequence[tuple[Entry, Rule]]) -> list[Entry]:
    found = []
    for kind in match.kinds_needed:
        taker = next((rival for rival, rule in rivals if _takes(rule, match, kind)), None)
        if taker is None:
            return []
        found.append(taker)
    return found


def _takes(rule: Rule, match: Selection, kind: Kind) -> bool:
    if rule.selection.topics:
        return False
    milder = (step for step in family_of(kind).ladder(kind) if step.severity < kind.severity)
    return any(rule.selection.admits(step) and is_no_narrower(rule.selection, match, step) for step in (kind, *milder))
