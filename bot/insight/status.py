"""How things stand, for `keiho status`, the status page and its JSON twin. It holds no secret or mail address."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import cast

import sqlalchemy as sa
from pydantic import SerializerFunctionWrapHandler, model_serializer

from bot.families import FAMILIES
from bot.insight import checkups, health
from bot.insight.explanation import without_addresses
from bot.insight.instructions import Instructions
from bot.insight.push import Socket
from bot.insight.sheet import Column, TownRow, table, watched_towns
from bot.insight.stages import StageStatus, stage_statuses
from bot.messages.words import WORDS
from bot.model.charts import Charts, Grid
from bot.model.destinations import Destination
from bot.model.family import Setting
from bot.pipeline.events import Noteworthy
from bot.pipeline.knowledge import Knowledge
from bot.pipeline.ledger import Ledger
from bot.pipeline.stages import present
from bot.pipeline.step import CHARTS
from bot.pipeline.troubles import TROUBLES
from bot.rules.teams import Team, blind_spots
from bot.state.sheets import State
from bot.store import entries, history, memory, outbox
from bot.store.outbox import Fate

_MESSAGES = 10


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

    stages: tuple[StageStatus, ...] = ()  # The gravest comes first.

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
    towns = watched_towns(team)
    events = noteworthy.near(team.rules, None)
    columns, rows = table(team, towns, state, now, words, {event.alert for event in events})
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
        tuple(
            replace(stage, message=without_addresses(stage.message))
            for stage in stage_statuses(present(team, state, ledger, knowledge, now), setting)
        ),
    )


def _recent(heading: history.Heading, destination: str, fate: Fate, attempts: int) -> RecentMessage:
    channel = Destination.parse(destination).channel
    shown = channel.value if channel.description.personal else destination
    return RecentMessage(heading.created_at, shown, without_addresses(heading.subject), fate, attempts)
