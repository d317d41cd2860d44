"""JMA's table sheet for one team: its towns by the kinds that are in force there."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache

from bot.families import HAZARDS, family_of
from bot.jma import areas
from bot.jma.areas import Level
from bot.jma.names import area_name
from bot.messages import sites
from bot.model.kinds import Kind, Lasts, Severity
from bot.model.reports import DOWNGRADES, ISSUED, REAL, Alert
from bot.model.words import Words
from bot.rules.gravity import comes_first
from bot.rules.teams import Team
from bot.state.sheets import ANYWHERE, Slot, State

_E, _D, _W, _A = Severity.EMERGENCY, Severity.DANGER, Severity.WARNING, Severity.ADVISORY

# The marks of JMA's table sheet (notice 372). It predates 危険警報, so ★ ☆ ◆ ◎ ⇓ are ours.
_ISSUED_AND_CONTINUED = {_A: "●○", _W: "●○", _D: "★☆", _E: "■□"}
DOWNGRADED = {(_W, _A): "▼", (_E, _W): "◇", (_E, _A): "▽", (_E, _D): "◆", (_D, _W): "◎", (_D, _A): "⇓"}
LIFTED = "解"
_HAPPENED = "●"
LEGEND = {
    "●": "発表", "○": "継続", "★": "危険警報発表", "☆": "危険警報継続", "■": "特別警報発表", "□": "特別警報継続",
    **{mark: f"{high.japanese}から{low.japanese}" for (high, low), mark in DOWNGRADED.items()},
    LIFTED: "解除",
}  # fmt: skip

_ALL_ROWS_UP_TO = 40  # beyond this, only the towns with something to show


@dataclass(frozen=True, slots=True)
class Column:
    name: str
    kind_code: str
    hazard: str
    severity: str


@dataclass(frozen=True, slots=True)
class TownRow:
    area_code: str
    area_name: str
    marks: tuple[str, ...]  # one per column
    sites: tuple[str, ...]
    possible_sites: tuple[str, ...]  # somewhere in the split city that the town is a part of


def watched_towns(team: Team) -> list[str]:
    """In the order of JMA's table."""
    order, watched = _town_order(), set[str]()
    for selection in (rule.selection for rule in team.rules):
        watched |= (order.keys() if selection.areas is None else selection.areas) - selection.except_areas
    return sorted(filter(order.__contains__, watched), key=order.__getitem__)


@cache
def _town_order() -> dict[str, int]:
    return {town.code: position for position, town in enumerate(areas.at_level(Level.TOWN))}


def table(
    team: Team, towns: list[str], state: State, now: datetime, words: Words, noteworthy: Collection[Alert]
) -> tuple[tuple[Column, ...], tuple[TownRow, ...]]:
    """Everything in force in the team's areas, whether or not its rules would tell of it."""
    marks: dict[str, dict[tuple[Kind, str], str]] = {town: {} for town in towns if len(towns) <= _ALL_ROWS_UP_TO}
    names, watched = {}, frozenset(towns)
    places: dict[tuple[Kind, str], tuple[object, ...]] = {}
    sights = [rule.selection.in_sight for rule in team.rules]
    in_sight = None if None in sights else frozenset[str]().union(*filter(None, sights))
    for code, slot in current_slots(towns, state, now):
        if in_sight is not None and in_sight.isdisjoint(areas.reach(code)):
            continue
        kind = slot.alert.kind if slot.alert else slot.lifted
        seen = (r.selection.sees(slot.alert) if slot.alert else r.selection.covers(code) for r in team.rules)
        if kind is None or kind.lasts is Lasts.AS_A_FORECAST or not any(seen):
            continue
        happened = kind.lasts is Lasts.AS_AN_EVENT
        wanted = (rule.selection.selects(slot.alert) for rule in team.rules)
        if (happened or kind.derived) and not (any(wanted) or slot.alert in noteworthy):
            continue  # A swarm would fill the table with tremors, and other teams' rules with their combinations.
        label = family_of(kind).name_of(slot.alert, words) if slot.alert else words.kind(kind)
        # A column is for a key, which may have several codes.
        column = replace(kind, code=kind.code if kind.key == kind.code else ""), label
        place = _worst_first(kind, slot.alert, label)
        places[column] = min(place, places.get(column, place))
        for town in sorted(areas.reach(code) & watched) or [code]:
            marks.setdefault(town, {})[column] = _HAPPENED if happened else _mark(slot)
            names[town] = slot.alert.area_name if slot.alert else code
    keys = sorted(places, key=places.__getitem__)
    columns = (Column(label, kind.code, kind.hazard, kind.severity.word) for kind, label in keys)
    labels = sites.in_each_town(team.sites)
    rows = (
        TownRow(
            code,
            _name(code, names, towns, words),
            tuple(marks[code].get(key, "") for key in keys),
            *labels.get(code, ((), ())),
        )
        for code in sorted(marks)
    )
    return tuple(columns), tuple(rows)


def _worst_first(kind: Kind, alert: Alert | None, label: str) -> tuple[object, ...]:
    """A warning that leaves only minutes goes first, and what has been lifted goes last."""
    is_first = alert is not None and comes_first(alert)
    rank = family_of(kind).rank(alert) if alert else 0
    return alert is None, not is_first, -kind.severity, list(HAZARDS).index(kind.hazard), -rank, label


def _name(code: str, fallback: dict[str, str], towns: list[str], words: Words) -> str:
    place = areas.places().get(code)
    several_prefectures = bool(towns) and towns[0][:2] != towns[-1][:2] and not words.english
    return area_name(code, (place.full_name if several_prefectures else place.name) if place else fallback[code], words)


def current_slots(towns: list[str], state: State, now: datetime) -> Iterator[tuple[str, Slot]]:
    """What is in force or has just been lifted in the issuing areas of these towns, and in any series."""
    for office in sorted({*map(areas.office_of, towns), ANYWHERE}):
        for key, sheet in state.of_office(office).items():
            for code, slot in sheet.slots.items() if key.mode == REAL else ():
                current = slot.source.valid_until is None or slot.source.valid_until > now
                just_lifted = (
                    slot.lifted and office != ANYWHERE and (now - slot.source.issued_at).total_seconds() < 6 * 3600
                )
                if current and (slot.alert or just_lifted):
                    yield code, slot


def _mark(slot: Slot) -> str:
    if slot.alert is None:
        return LIFTED
    if slot.alert.status in DOWNGRADES:
        return DOWNGRADED[DOWNGRADES[slot.alert.status]]
    return _ISSUED_AND_CONTINUED[slot.alert.kind.severity][slot.alert.status != ISSUED]
