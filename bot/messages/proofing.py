"""Try a template on every kind of change, since a mistake in a branch shows only when that branch runs."""

import time
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache
from itertools import product

from bot.documents.problems import Problem
from bot.families import FAMILIES
from bot.language import tr
from bot.messages import metering
from bot.messages.rendering import Renderer
from bot.messages.templates import Format
from bot.model import limits
from bot.model.changes import Change, standing
from bot.model.charts import Chart
from bot.model.clock import JST
from bot.model.destinations import Channel
from bot.model.letters import Purpose
from bot.rules.notices import Notice, Situation
from bot.rules.teams import Team
from bot.state.expiry import expire
from bot.state.merge import merge
from bot.state.sheets import State

# Each of these renders the text form too.
_ONE_OF_EACH_FORMAT = (
    next(channel for channel in Channel if channel.can.blocks),
    next(channel for channel in Channel if channel.can.html),
)
_NOW = datetime(2026, 7, 1, 9, tzinfo=JST)


def proofread(renderer: Renderer, template: str) -> list[Problem]:
    templates, deadline = renderer.templates, time.thread_time() + limits.PROOFREADING_SECONDS
    problems: dict[tuple[object, ...], Problem] = {}
    with metering.rationed(templates.proofreading):
        for notice, channel in product(_notices(), _ONE_OF_EACH_FORMAT):
            trial = replace(notice, template=template)
            if problem := renderer.render(trial, channel, _NOW, _chart).failure:
                problems.setdefault((problem.path, problem.line), problem)
            if time.thread_time() > deadline:
                path = templates.paths[templates.file_for(template, Format.TEXT)]
                message = tr(
                    "a few short messages took more than the limit of {seconds} seconds.",
                    seconds=f"{limits.PROOFREADING_SECONDS:g}",
                )
                return [*problems.values(), templates.set_aside(template, Problem(path, None, message))]
    return list(problems.values())


def _notices() -> Iterator[Notice]:
    changes = _changes()
    in_force = tuple(standing(change.after, change.source) for change in changes[:1] if change.after)
    calm = Situation((), (), proven=True, shared=False)
    for language in ("ja", "en"):
        notice = Notice(Team("example", (), language), Purpose.NEWS, rules=("example",))
        for change in changes:
            yield replace(notice, changes=(change,), situation=calm, ends=change.after is None)
        yield replace(notice, changes=changes)
        for purpose in (Purpose.WELCOME, Purpose.NEW_RULE, Purpose.SUMMARY, Purpose.REMINDER):
            yield replace(notice, purpose=purpose, changes=in_force)


@cache
def _changes() -> tuple[Change, ...]:
    state, changes = State(), []
    for report in (report for family in FAMILIES for report in family.example(_NOW)):
        edits, made = merge(state, report)
        state = state.with_edits(edits)
        changes += made
    _, expired = expire(state, _NOW + timedelta(days=1))
    return (*changes, *expired)


@cache
def _chart(type_: str, area_code: str) -> Chart | None:
    charts = (chart for family in FAMILIES for report in family.example(_NOW) for chart in report.charts)
    return next((chart for chart in charts if chart.type == type_), None)
