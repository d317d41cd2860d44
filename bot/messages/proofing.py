"""Try a template on every kind of change, since a mistake in a branch shows only when that branch runs."""

import time
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import product

from bot.documents.problems import Problem
from bot.jma import kinds
from bot.jma.charts import Chart, ChartType, Period, Row, Table
from bot.jma.kinds import Hazard, Kind
from bot.jma.report import ISSUED, Alert, Details, Family, Source
from bot.messages import metering
from bot.messages.rendering import Renderer
from bot.messages.templates import Format
from bot.model import limits
from bot.model.clock import JST
from bot.model.destinations import Channel
from bot.model.letters import Purpose
from bot.rules.notices import Notice, Situation
from bot.rules.teams import Team
from bot.state.changes import Change, ChangeType, standing

_NOW = datetime(2026, 7, 1, 9, tzinfo=JST)
_TOWN = "1310100", "千代田区"


def proofread(renderer: Renderer, template: str) -> list[Problem]:
    templates, deadline = renderer.templates, time.thread_time() + limits.PROOFREADING_SECONDS
    problems: dict[tuple[object, ...], Problem] = {}
    with metering.rationed(templates.proofreading):
        for notice, channel in product(_notices(), (Channel.SLACK, Channel.EMAIL)):
            trial = replace(notice, template=template)
            if problem := renderer.render(trial, channel, _NOW, _chart).failure:
                problems.setdefault((problem.path, problem.line), problem)
            if time.thread_time() > deadline:
                path = templates.paths[templates.file_for(template, Format.TEXT)]
                message = f"a few short messages took more than the limit of {limits.PROOFREADING_SECONDS:g} seconds."
                return [*problems.values(), templates.set_aside(template, Problem(path, None, message))]
    return list(problems.values())


def _notices() -> Iterator[Notice]:
    changes = list(_changes())
    in_force = tuple(standing(change.after, change.source) for change in changes[:1] if change.after)
    calm = Situation((), (), proven=True, shared=False)
    for language in ("ja", "en"):
        notice = Notice(Team("example", (), language), Purpose.NEWS, rules=("example",))
        for change in changes:
            yield replace(notice, changes=(change,), situation=calm, ends=change.after is None)
        yield replace(notice, changes=tuple(changes))
        for purpose in (Purpose.WELCOME, Purpose.NEW_RULE, Purpose.SUMMARY, Purpose.REMINDER):
            yield replace(notice, purpose=purpose, changes=in_force)


def _changes() -> Iterator[Change]:
    low, high = kinds.WEATHER["03"], kinds.WEATHER["43"]
    steps: list[tuple[Family, ChangeType, Kind | None, Kind | None]] = [
        (Family.WARNING, ChangeType.ISSUED, None, low),
        (Family.WARNING, ChangeType.RAISED, low, high),
        (Family.WARNING, ChangeType.LOWERED, high, low),
        (Family.WARNING, ChangeType.CONTINUED, low, low),
        (Family.WARNING, ChangeType.LIFTED, low, None),
        *((Family.WARNING, ChangeType.ISSUED, None, kinds.WEATHER[code]) for code in ("14", "35")),
        (Family.RIVER, ChangeType.ISSUED, None, kinds.RIVER[low.severity]),
        (Family.RIVER, ChangeType.CANCELLED, kinds.RIVER[low.severity], None),
        (Family.TORNADO, ChangeType.ISSUED, None, kinds.TORNADO),
        (Family.TORNADO, ChangeType.RAISED, kinds.TORNADO, kinds.TORNADO),
        (Family.TORNADO, ChangeType.EXPIRED, kinds.TORNADO, None),
        (Family.BULLETIN, ChangeType.ISSUED, None, kinds.BULLETINS["記録雨"]),
        (Family.OUTLOOK, ChangeType.ISSUED, None, kinds.OUTLOOKS["高"]),
    ]
    for family, type_, *sides in steps:
        source = Source(
            "example", family, "東京都", "気象庁", _NOW, _NOW, "見出し", valid_until=_NOW + timedelta(hours=1)
        )
        topic = "rain/near" if family is Family.OUTLOOK else family.value
        before, after = (
            kind and Alert(*_TOWN, kind, ISSUED, topic, conditions=("突風",), subject="荒川") for kind in sides
        )
        if after and family is Family.TORNADO and type_ is ChangeType.RAISED:
            after = after._replace(sighted=True, sighted_here=True)
        yield Change(type_, before, after, source, details=Details(("期間",), ("雨量",), ("見通し",)))


def _chart(type_: ChartType, code: str) -> Chart:
    period = Period(_NOW, _NOW + timedelta(hours=3))
    rows = (Row("危険度", Hazard.RAIN, "", "", ("警報級",), (3,)), Row("雨量", Hazard.RAIN, "", "mm", ("50",)))
    return Chart(type_, code, _TOWN[1], _NOW, _NOW, (Table((period,), rows),))
