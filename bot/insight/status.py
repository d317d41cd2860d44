"""How things stand, for `keiho status`, the status page and its JSON twin. It holds no secret or mail address."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache
from typing import cast

import sqlalchemy as sa
from pydantic import SerializerFunctionWrapHandler, model_serializer

from bot.families import FAMILIES, HAZARDS, family_of
from bot.insight import checkups, health
from bot.insight.explanation import without_addresses
from bot.insight.instructions import Instructions
from bot.insight.push import Socket
from bot.jma import areas
from bot.jma.areas import Level
from bot.jma.names import area_name
from bot.messages import sites
from bot.messages.words import WORDS
from bot.model.charts import Charts, Grid
from bot.model.destinations import Destination
from bot.model.family import Setting
from bot.model.kinds import Kind, Lasts, Severity
from bot.model.reports import DOWNGRADES, ISSUED, REAL, Alert
from bot.model.words import Words
from bot.pipeline.events import Noteworthy
from bot.pipeline.knowledge import Knowledge
from bot.pipeline.ledger import Ledger
from bot.pipeline.step import CHARTS
from bot.pipeline.troubles import TROUBLES
from bot.rules.teams import Team, blind_spots
from bot.state.sheets import ANYWHERE, Slot, State
from bot.store import entries, history, memory, outbox
from bot.store.outbox import Fate

_E, _D, _W, _A = Severity.EMERGENCY, Severity.DANGER, Severity.WARNING, Severity.ADVISORY

# The marks of JMA's table sheet (notice 372). It predates 危険警報, so ★ ☆ ◆ ◎ ⇓ are ours.
_ISSUED_AND_CONTINUED = {_A: "●○", _W: "●○", _D: "★☆", _E: "■□"}
_DOWNGRADED = {(_W, _A): "▼", (_E, _W): "◇", (_E, _A): "▽", (_E, _D): "◆", (_D, _W): "◎", (_D, _A): "⇓"}
_LIFTED = "解"
_HAPPENED = "●"
LEGEND = {
    "●": "発表", "○": "継続", "★": "危険警報発表", "☆": "危険警報継続", "■": "特別警報発表", "□": "特別警報継続",
    **{mark: f"{high.japanese}から{low.japanese}" for (high, low), mark in _DOWNGRADED.items()},
    _LIFTED: "解除",
}  # fmt: skip

_ALL_ROWS_UP_TO = 40  # beyond this, only the towns with something to show
_MESSAGES = 10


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


@dataclass(frozen=True, slots=True)
class RecentMessage:
    time: datetime
    destination: str
    subject: str
    state: str
    attempts: int


@dataclass(frozen=True, slots=True)
class TeamStatus:
    team: str
    language: str
    muted_until: datetime | None
    columns: tuple[Column, ...]
    rows: tuple[TownRow, ...]
    charts: dict[str, list[Grid]]  # by each family's `chart_variable`
    messages: tuple[RecentMessage, ...]
    complete: bool  # an empty table really means that nothing is in force
    blind_spots: tuple[str, ...]  # but for these, in words
    own_words: tuple[str, ...]  # each rule's `message` that is in effect, with what it is for
    unconfirmed: tuple[str, ...]  # what the table has in force on old data, each with the time of that data

    @model_serializer(mode="wrap")
    def _with_charts_by_name(self, serialize: SerializerFunctionWrapHandler) -> dict[str, object]:
        fields: dict[str, object] = serialize(self)
        charts = cast("dict[str, object]", fields.pop("charts"))
        return fields | charts


@dataclass(frozen=True, slots=True)
class Status:
    now: datetime
    data_as_of: datetime | None
    data_age_seconds: int | None
    stale: bool
    complete: bool  # for every team
    troubles: tuple[str, ...]
    undelivered: int
    telegrams_put_aside: int
    teams: tuple[TeamStatus, ...]
    checks: tuple[checkups.Check, ...]
    push: Socket | None


def status(connection: sa.Connection, teams: Iterable[Team], now: datetime, interval: float) -> Status:
    state, ledger = memory.load_state(connection), memory.load_ledger(connection)
    condition, muted, counts = (
        health.assess(connection, ledger, now, interval),
        memory.muted(connection, now),
        outbox.counts(connection),
    )
    knowledge, events = condition.knowledge, Noteworthy(state)
    shown = tuple(
        _team(connection, team, state, ledger, now, muted.get(team.name), knowledge, events) for team in teams
    )
    return Status(
        now,
        condition.seeing_at,
        condition.age_seconds(now),
        condition.stale,
        bool(shown) and all(team.complete for team in shown),
        tuple(without_addresses(trouble.worded()) for _, trouble in ledger.items(TROUBLES) if not trouble.passing),
        counts[Fate.PENDING] + counts[Fate.SENDING] + counts[Fate.FAILED],
        len(entries.set_aside(connection)),
        shown,
        checkups.latest(ledger),
        condition.socket,
    )


def _team(
    connection: sa.Connection,
    team: Team,
    state: State,
    ledger: Ledger,
    now: datetime,
    muted: datetime | None,
    knowledge: Knowledge,
    noteworthy: Noteworthy,
) -> TeamStatus:
    words = WORDS[team.language]
    towns = _towns(team)
    events = noteworthy.near(team.rules, None)
    columns, rows = _table(team, towns, state, now, words, {event.alert for event in events})
    charts: Charts = lambda type_, code: ledger.get(CHARTS, f"{type_} {code}")  # noqa: E731
    focus = [row.area_code for row in sorted(rows, key=lambda row: [not mark for mark in row.marks])] or towns
    setting = Setting(words, now, charts)
    instructions = Instructions(team, state, events, knowledge.freshness, setting)
    return TeamStatus(
        team.name,
        team.language,
        muted,
        columns,
        rows,
        {family.chart_variable: family.page_charts(focus, setting) for family in FAMILIES if family.chart_variable},
        tuple(_recent(*entry) for entry in history.latest(connection, team.name, _MESSAGES)),
        knowledge.proves(team.rules),
        tuple(words[key] for key in blind_spots(team.rules, charts, now)),
        tuple(instructions.own_words()),
        tuple(instructions.unconfirmed()),
    )


def _towns(team: Team) -> list[str]:
    """In the order of JMA's table."""
    order, watched = _town_order(), set[str]()
    for selection in (rule.selection for rule in team.rules):
        watched |= (order.keys() if selection.areas is None else selection.areas) - selection.except_areas
    return sorted(filter(order.__contains__, watched), key=order.__getitem__)


@cache
def _town_order() -> dict[str, int]:
    return {town.code: position for position, town in enumerate(areas.at_level(Level.TOWN))}


def _recent(heading: history.Heading, destination: str, fate: Fate, attempts: int) -> RecentMessage:
    channel = Destination.parse(destination).channel
    shown = channel.value if channel.description.personal else destination
    return RecentMessage(heading.created_at, shown, without_addresses(heading.subject), fate, attempts)


def _table(
    team: Team, towns: list[str], state: State, now: datetime, words: Words, noteworthy: Collection[Alert]
) -> tuple[tuple[Column, ...], tuple[TownRow, ...]]:
    """Everything in force in the team's areas, whether or not its rules would tell of it."""
    marks: dict[str, dict[tuple[Kind, str], str]] = {town: {} for town in towns if len(towns) <= _ALL_ROWS_UP_TO}
    names = {}
    sights = [rule.selection.in_sight for rule in team.rules]
    in_sight = None if None in sights else frozenset[str]().union(*filter(None, sights))
    for code, slot in _slots(towns, state, now):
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
        for town in sorted(areas.reach(code).intersection(towns)) or [code]:
            marks.setdefault(town, {})[column] = _HAPPENED if happened else _mark(slot)
            names[town] = slot.alert.area_name if slot.alert else code
    keys = sorted({key for row in marks.values() for key in row}, key=_worst_first)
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


def _worst_first(column: tuple[Kind, str]) -> tuple[int, int, str]:
    kind, label = column
    return -kind.severity, list(HAZARDS).index(kind.hazard), label


def _name(code: str, fallback: dict[str, str], towns: list[str], words: Words) -> str:
    place = areas.places().get(code)
    several_prefectures = bool(towns) and towns[0][:2] != towns[-1][:2] and not words.english
    return area_name(code, (place.full_name if several_prefectures else place.name) if place else fallback[code], words)


def _slots(towns: list[str], state: State, now: datetime) -> Iterator[tuple[str, Slot]]:
    for office in {*map(areas.office_of, towns), ANYWHERE}:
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
        return _LIFTED
    if slot.alert.status in DOWNGRADES:
        return _DOWNGRADED[DOWNGRADES[slot.alert.status]]
    return _ISSUED_AND_CONTINUED[slot.alert.kind.severity][slot.alert.status != ISSUED]
